using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// Cuts runs off after a horizon. Nodes gain the time, and every step from the horizon leads to one sink. Nodes may
/// also record what was observed at each earlier time, so that knowledge under perfect recall is one
/// quantification (Huang and van der Meyden, 2013).
/// </summary>
internal sealed class Truncation
{
    private readonly Workspace space;
    private readonly List<(Variable Variable, int Time, Register Copy)> records = [];

    public Truncation(Workspace space, int horizon)
    {
        (this.space, Horizon) = (space, horizon);
        Time = space.NewCounter(horizon + 1, 0);
    }

    /// <param name="recorded">Variables of the runs, whose histories the nodes are to hold.</param>
    public Truncation(RunSystem runs, int horizon, List<Variable> recorded)
        : this(runs.Space, horizon)
    {
        RecordsHistory = true;

        // The diagrams follow the longer side: time by time on top, or else each record by its variable.
        bool isWide = recorded.Sum(variable => variable.Domain.BitCount) > 2 * horizon;
        Register Record(Variable variable) =>
            space.NewCounter(variable.Domain.Size - 1, isWide ? space.Model.Levels(variable).Max() : 0);
        Bdd nodes = runs.Initial;
        bool Varies(int level) => nodes.Intersects(Manager.Literal(level)) && nodes.Intersects(!Manager.Literal(level));
        for (int time = 0; time < horizon; time++)
        {
            // A value that all runs have at this time needs no record.
            nodes = time == 0 ? nodes : runs.Successors(nodes);
            records.AddRange(recorded.Where(variable => space.Model.Levels(variable).Any(Varies))
                .Select(variable => (variable, time, Record(variable))));
        }
    }

    public int Horizon { get; }

    public bool RecordsHistory { get; }

    private Register Time { get; }

    private BddManager Manager => space.Manager;

    private int[] Levels => [.. Time.Now, .. records.SelectMany(record => record.Copy.Now)];

    /// <summary>The added levels as they are at time 0.</summary>
    public Bdd Start => Manager.Literals(Levels.Select(level => (level, false)));

    /// <summary>The last time that a formula speaks of; null if there is none.</summary>
    public static long? HorizonOf(Expr formula)
    {
        var horizons = new Dictionary<Expr, long>();
        foreach (var node in formula.Subexpressions(node => node.IsModal).Where(node => node.IsModal))
        {
            if (node.IsStrategy || node.Op is Op.Eventually or Op.Always or Op.Until or Op.WeakUntil or Op.Release)
            {
                return null;
            }

            horizons[node] = node.Value + node.Operands.Max(horizons.GetValueOrDefault);
        }

        return horizons.GetValueOrDefault(formula);
    }

    /// <summary>The variables that some of the agents observe, and that can change.</summary>
    public static List<Variable> ChangingObservations(Problem problem, IEnumerable<int> agents)
    {
        var updated = problem.Updates.Select(update => update.Variable).ToHashSet();
        return
        [
            .. agents.Distinct().SelectMany(agent => problem.Agents[agent].Observed).Distinct()
                .Where(variable =>
                    updated.Contains(variable) || variable.Definition?.Variables().Any(updated.Contains) == true)
                .OrderBy(variable => variable.Index),
        ];
    }

    /// <summary>The added levels that follow from the history of these variables.</summary>
    public IEnumerable<int> SeenWith(IReadOnlySet<Variable> observed) =>
        Time.Now.Concat(
            records.Where(record => observed.Contains(record.Variable)).SelectMany(record => record.Copy.Now));

    /// <param name="levels">Those of a node of the whole runs.</param>
    public PartitionedStep Steps(int[] levels, IReadOnlyList<MachineRelation> machines)
    {
        Bdd[] Number(long value) => BitVector.Constant(Manager, value, Time.Now.Length);
        Bdd running = BitVector.Less(Manager, Time.Bits, Number(Horizon));
        Bdd tick = BitVector.Equal(Manager, Time.NextBits, BitVector.Add(Manager, Time.Bits, Number(1)));
        Bdd sink = Time.Becomes(Horizon + 1) & space.Prime(
            Manager.Literals(levels.Concat(Levels.Except(Time.Now)).Select(level => (level, false))));
        Bdd Keep(Variable variable, int time, Register copy) => BitVector.Equal(
            Manager,
            copy.NextBits,
            BitVector.Choose(
                Time.Is(time),
                Array.ConvertAll(space.Model.Levels(variable), level => Manager.Literal(level)),
                copy.Bits));

        return new PartitionedStep(
            space,
            [.. levels, .. Levels],
            [
                running.Ite(tick, sink),
                .. records.Select(record => !running | Keep(record.Variable, record.Time, record.Copy)),
                .. machines.Select(machine => running.Ite(machine.Moves, !Time.Is(Horizon) | machine.Allowed)),
                .. space.Model.StepParts.Select(part => !running | part),
            ]);
    }
}
