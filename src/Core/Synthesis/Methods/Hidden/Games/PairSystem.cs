using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>
/// Two runs under the same actions, each with its own monitors: the twin plant of diagnosis (Jiang, Huang, Chandra and
/// Kumar, 2001). While they look the same, what the agent knows holds on both.
/// </summary>
internal sealed class PairSystem
{
    private readonly Substitution swap;
    private readonly Substitution merge;

    public PairSystem(ReducedModel model, IReadOnlyList<SpecItem> items)
    {
        Model = model;
        (swap, merge) = (new Substitution(Manager, []), new Substitution(Manager, []));
        int[] inputs = Array.ConvertAll(model.InputLevels, level => Pair(level, Space.Take(1, level)[0]));
        PairStates(model.Model.Levels(model.StateVariables));
        Atoms = new AtomBounds(model, Swap);
        Spec = new MonitoredSystem(model, items, Approximation.Weaker, Atoms);
        PairStates(Spec.MonitorUpdates.SelectMany(update => update.Levels));

        List<NextState> own = [.. model.Updates, .. Spec.MonitorUpdates];
        var twins = own.ConvertAll(update =>
            new NextState(Array.ConvertAll(update.Levels, Space.TwinOf), Manager.Pin(Swap(update.Relation))));
        Steps = new TransitionSystem(
            Space, [.. own, .. twins], [.. model.InputLevels, .. inputs], Manager.Pin(Both(model.Constraint)));
        var merged = own.ConvertAll(update => update with { Relation = Manager.Pin(Merge(update.Relation)) });
        OneRun = new TransitionSystem(Space, merged, model.InputLevels, model.Constraint);
        Alike = Both(model.States) & Manager.All(model.ObservedBits.Select(bit => bit.Iff(Swap(bit))));
    }

    public ReducedModel Model { get; }

    public AtomBounds Atoms { get; }

    /// <summary>The spec on the first run, whose knowledge also reads the second.</summary>
    public MonitoredSystem Spec { get; }

    public TransitionSystem Steps { get; }

    /// <summary>The first run, with the second taken to be the same.</summary>
    public TransitionSystem OneRun { get; }

    /// <summary>The pairs of states with the same observation.</summary>
    public Bdd Alike { get; }

    public Bdd Initial => Alike & Both(Spec.Initial);

    public BddManager Manager => Model.Manager;

    public Workspace Space => Model.Space;

    /// <summary>Exchanges the two runs.</summary>
    public Bdd Swap(Bdd f) => f.Substitute(swap);

    /// <summary>Takes the second run to be the first.</summary>
    public Bdd Merge(Bdd f) => f.Substitute(merge);

    public Bdd Both(Bdd f) => f & Swap(f);

    public Bdd Either(Bdd f) => f | Swap(f);

    /// <summary>The pairs and actions at which some inputs meet a condition.</summary>
    public Bdd ForSomeInputs(Bdd condition) =>
        Both(Model.ValidInputs).AndExists(condition, Space.Cube(Steps.InputLevels));

    private void PairStates(IEnumerable<int> levels)
    {
        foreach (int level in levels)
        {
            int[] primed = Space.Primed([level, Pair(level, Space.TwinOf(level))]);
            Pair(primed[0], primed[1]);
        }
    }

    private int Pair(int level, int twin)
    {
        swap.Extend(level, Manager.Literal(twin));
        swap.Extend(twin, Manager.Literal(level));
        merge.Extend(twin, Manager.Literal(level));
        return twin;
    }
}
