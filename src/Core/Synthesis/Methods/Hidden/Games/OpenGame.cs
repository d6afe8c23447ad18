using KbSynth.Checking;
using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>
/// A way for the environment to win: to meet each assumption infinitely often, on edges that miss the goal.
/// </summary>
/// <param name="Item">The position in the spec of the item that this breaks.</param>
internal sealed record Threat(int Item, Recurrence Recurrence);

/// <summary>
/// A part of the environment's winning region. A play goes on from the first layer that holds its state.
/// </summary>
internal abstract record Layer(Bdd States);

/// <summary>Whatever the agent does, the environment can take one of these edges.</summary>
internal sealed record Ring(Bdd States, Bdd Edges) : Layer(States);

/// <summary>The environment carries out a threat, by heading for each of its assumptions in turn.</summary>
internal sealed record Dominion(Bdd States, Threat Threat, IReadOnlyList<(Bdd Arrival, List<Layer> Layers)> Phases)
    : Layer(States);

/// <summary>
/// A game of perfect information on a transition system, solved for the environment, which moves second. Its threats
/// form a Rabin condition, whose fixpoint is that of Piterman and Pnueli (2006). Cutting off its nesting leaves out
/// some of the environment's wins, and adds none.
/// </summary>
/// <param name="states">A play stays within these, or the environment has lost.</param>
/// <param name="banned">The states and actions on which the agent loses at once.</param>
internal sealed class OpenGame(TransitionSystem system, Bdd states, Bdd banned)
{
    public TransitionSystem System => system;

    public Bdd Banned => banned;

    /// <summary>The threats that added to a region at the outermost level.</summary>
    public List<Threat> Used { get; } = [];

    private BddManager Manager => system.Manager;

    /// <summary>The states at which the environment can answer every action with one of these edges.</summary>
    public Bdd Forces(Bdd edges) => states & (banned | system.Sources(edges)).ForAll(system.Space.Actions);

    /// <summary>States from which the environment wins. The search ends once it holds a start.</summary>
    /// <param name="depth">How many threats the environment may keep up at once.</param>
    /// <param name="layers">If given, takes the strategy.</param>
    public Bdd Solve(IReadOnlyList<Threat> threats, int depth, Bdd starts, List<Layer>? layers) =>
        Win(threats, depth, new Goal(Manager.True, Manager.False, starts.Intersects), layers, Used);

    /// <summary>Threats with the same assumptions gain nothing from being kept up together.</summary>
    public static bool Combine(Threat a, Threat b) => !a.Recurrence.Assumptions.SequenceEqual(b.Recurrence.Assumptions);

    private Bdd Win(IReadOnlyList<Threat> threats, int depth, Goal goal, List<Layer>? layers, List<Threat>? used)
    {
        Bdd won = Attract(Manager.False, goal, layers);
        for (int next = 0, idle = 0; depth > 0 && idle < threats.Count && !goal.IsEnough(won); next++)
        {
            var threat = threats[next % threats.Count];
            var others = depth > 1 ? threats.Where(other => Combine(threat, other)).ToList() : [];
            var inner = goal with { Stay = goal.Stay & !threat.Recurrence.Goal, Escape = goal.Towards(won, system) };
            var dominion = CarryOut(threat, others, depth - 1, inner, layers is not null);
            idle++;
            if (!dominion.States.IsSubsetOf(won))
            {
                layers?.Add(dominion);
                used?.Add(threat);
                (won, idle) = (Attract(won | dominion.States, goal, layers), 0);
            }
        }

        return won;
    }

    private Dominion CarryOut(Threat threat, List<Threat> others, int depth, Goal goal, bool keepsStrategy)
    {
        List<Bdd> sweep = [.. threat.Recurrence.Assumptions.DefaultIfEmpty(Manager.True)];
        var region = Manager.OpenRegion();
        for (Bdd kept = states; ; sweep.Reverse())
        {
            Bdd before = kept;
            var phases = new List<(Bdd, List<Layer>)>();
            foreach (Bdd assumption in sweep)
            {
                Bdd arrival = goal.Stay & assumption & system.Space.Prime(kept);
                List<Layer> layers = [];
                var phase = new Goal(goal.Stay, goal.Escape | arrival, kept.IsSubsetOf);
                if (assumption.IsTrue && others.Count == 0)
                {
                    // Every step arrives, so the attractor has one ring.
                    kept &= Forces(phase.Escape);
                    layers.Add(new Ring(kept, phase.Escape));
                }
                else
                {
                    kept &= Win(others, depth, phase, keepsStrategy ? layers : null, null);
                }

                phases.Add((arrival, layers));
            }

            if (kept == before)
            {
                return new Dominion(kept, threat, phases);
            }

            if (region.IsCrowded)
            {
                region.Collect([kept]);
            }
        }
    }

    private Bdd Attract(Bdd won, Goal goal, List<Layer>? layers)
    {
        var region = Manager.OpenRegion();
        while (!goal.IsEnough(won))
        {
            Bdd edges = goal.Towards(won, system), more = won | Forces(edges);
            if (more == won)
            {
                break;
            }

            layers?.Add(new Ring(more, edges));
            won = more;
            if (layers is null && region.IsCrowded)
            {
                region.Collect([won]);
            }
        }

        return won;
    }

    /// <param name="Stay">
    /// The edges that the environment must keep to, until it takes one of <paramref name="Escape"/>.
    /// </param>
    /// <param name="IsEnough">Whether a larger region would be of no use.</param>
    private sealed record Goal(Bdd Stay, Bdd Escape, Predicate<Bdd> IsEnough)
    {
        public Bdd Towards(Bdd region, TransitionSystem system) => Escape | (Stay & system.Space.Prime(region));
    }
}
