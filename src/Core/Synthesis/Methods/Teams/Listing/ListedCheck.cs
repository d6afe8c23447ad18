using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Looks for a run on which candidate machines break a formula, in their listed product with a Büchi automaton (Vardi
/// and Wolper, 1986). On a small system this takes a fraction of the time that diagrams need to get started.
/// </summary>
internal sealed class ListedCheck
{
    private const int FewestNodes = 32;

    private readonly FlaggedFormulas flagged;
    private readonly Refuters refuters;
    private readonly Dictionary<(long[] Step, long Flags, int State), (int To, bool IsAccepting)[]> moves = [];

    /// <param name="formula">One that <see cref="FlaggedFormulas.Fit"/>.</param>
    public ListedCheck(Problem problem, Expr formula, Budget budget)
    {
        flagged = new FlaggedFormulas([formula], problem.Variables.Count);
        refuters = new Refuters(flagged.Formulas, budget);
    }

    /// <summary>
    /// Null if the formula holds. Without knowledge the search is breadth first, for a short run. With it the product
    /// can be vast, and a search that goes deep first closes a cycle sooner.
    /// </summary>
    public Run? Refute(ListedSystem system)
    {
        var beliefs = new ListedBeliefs(system, flagged);
        var nodes = new Numbering<(int Node, int State)>();
        var product = new LassoSearch<long[]>(system.Environment.Initial.Count);
        var pending = new PriorityQueue<int, (int Age, bool IsIdle, int Number)>();
        bool goesDeep = flagged.Groups.Count > 0;
        int Visit(int node, int state, bool isProgress)
        {
            int count = nodes.Count, number = nodes.Add((node, state));
            if (number == count)
            {
                pending.Enqueue(number, goesDeep ? (-product.Expanded, !isProgress, -number) : (0, false, number));
            }

            return number;
        }

        Enumerable.Range(0, system.Environment.Initial.Count).ToList()
            .ForEach(node => Visit(node, refuters.Starts[0], false));
        for (int nextLook = FewestNodes; pending.TryDequeue(out int from, out _);)
        {
            var (node, state) = nodes[from];
            long flags = beliefs.FlagsAt(node);
            product.Expand(from);
            foreach (var (step, values, to) in beliefs.EdgesOf(node))
            {
                system.Terms.Spend(3);
                foreach (var (next, isAccepting) in Moves(step, flags, state, system.Terms))
                {
                    if (next == refuters.Finished)
                    {
                        return new Run([.. product.PathTo(from), values], null);
                    }

                    product.AddEdge(Visit(to, next, next != state), values, isAccepting);
                }
            }

            if (pending.Count == 0 || product.Expanded == nextLook)
            {
                nextLook = 2 * product.Expanded;
                system.Terms.Spend(4 * product.Expanded);
                if (product.Find() is var (stem, loop))
                {
                    return new Run([.. stem, .. loop], stem.Count);
                }
            }
        }

        return null;
    }

    private (int To, bool IsAccepting)[] Moves(ListedStep step, long flags, int state, Terms terms)
    {
        if (!moves.TryGetValue((step.Values, flags, state), out var found))
        {
            terms.Spend(20 + refuters.Edges.Count);
            terms.Budget.Reserve(100);
            moves[(step.Values, flags, state)] = found =
            [
                .. from edge in refuters.Edges
                   where edge.From == state && flagged.Holds(edge.Guard, step.Values, flags)
                   select (edge.To, edge.IsAccepting),
            ];
        }

        return found;
    }
}
