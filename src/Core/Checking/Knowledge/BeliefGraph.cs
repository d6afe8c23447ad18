using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// A group's beliefs, listed one by one. Each is the set of nodes that are possible before the group looks, so
/// observations that leave no trace add no beliefs. Belief 0 is the initial one.
/// </summary>
internal sealed class BeliefGraph(RunSystem system, Bdd start)
{
    // Beyond these, listing beliefs one by one is slower than handling them all at once.
    private const int FewSuccessors = 12;
    private const int FewBeliefs = 1 << 18;

    public Numbering<Bdd> Beliefs { get; } = [start];

    /// <summary>For each belief, the classes of what may be seen, each with the belief that follows.</summary>
    public List<List<(Bdd Seen, int To)>> Edges { get; } = [];

    /// <param name="onlyIfFew">
    /// Whether to give up, with null, where a <see cref="BeliefTable"/> would do better.
    /// </param>
    /// <param name="unnoticed">
    /// Steps that leave the belief as it is, so that each belief must be closed under them.
    /// </param>
    public static BeliefGraph? Explore(
        RunSystem system, int[] visible, Action onProgress, bool onlyIfFew, Bdd? unnoticed = null)
    {
        Bdd stays = system.Moves & (unnoticed ?? system.Manager.False), moves = system.Moves & !stays;
        Bdd Closed(Bdd nodes) =>
            stays.IsFalse ? nodes : RunSystem.Closure(nodes, added => system.Successors(added, stays));
        var graph = new BeliefGraph(system, Closed(system.Initial));
        Bdd hidden = system.Manager.Cube(system.Levels.Except(visible)),
            next = system.Space.Prime(system.Manager.Cube(system.Levels));
        var region = system.Manager.OpenRegion();
        while (graph.Edges.Count < graph.Beliefs.Count)
        {
            onProgress();
            Bdd steps = graph.Beliefs[graph.Edges.Count].AndExists(moves, hidden);
            var successors = PeelFew(steps, visible, next) ?? (onlyIfFew ? null : steps.DistinctCofactors(visible));
            if (successors is null || (onlyIfFew && graph.Beliefs.Count > FewBeliefs))
            {
                return null;
            }

            graph.Edges.Add(successors.ConvertAll(successor =>
                (successor.Assignments, graph.Beliefs.Add(Closed(system.Space.Unprime(successor.Cofactor))))));
            if (region.IsCrowded)
            {
                region.Collect(graph.Beliefs.Concat(graph.Edges.SelectMany(edges => edges.Select(edge => edge.Seen))));
            }
        }

        return graph;
    }

    /// <summary>The graph as an <see cref="Observer"/> holds it.</summary>
    public (Register Belief, Bdd Points, Bdd Update) Encode()
    {
        var manager = system.Manager;
        var belief = system.Space.NewIndex(Domain.BitsFor(Beliefs.Count - 1));
        var updates = Edges.Select((edges, from) =>
            (from, Register.Cases(manager, belief.Next, edges.Select(edge => (edge.To, edge.Seen)))));
        return (
            belief,
            Register.Cases(manager, belief.Now, Beliefs.Select((nodes, number) => (number, nodes))),
            Register.Cases(manager, belief.Now, updates));
    }

    /// <summary>
    /// Takes one view at a time, together with all that lead to the same nodes. Null if there are many such classes.
    /// </summary>
    private static List<(Bdd Assignments, Bdd Cofactor)>? PeelFew(Bdd steps, int[] visible, Bdd next)
    {
        var classes = new List<(Bdd, Bdd)>();
        for (Bdd views = steps.Exists(next); !views.IsFalse; views &= !classes[^1].Item1)
        {
            if (classes.Count == FewSuccessors)
            {
                return null;
            }

            Bdd nodes = steps.Cofactor(views.FirstMinterm(visible)), within = views & !steps.AndExists(!nodes, next);
            classes.Add((within & !(within & nodes).AndExists(!steps, next), nodes));
        }

        return classes;
    }
}
