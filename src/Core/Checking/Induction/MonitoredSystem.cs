using KbSynth.Diagrams;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// An environment with the monitors of a spec. Nothing here is freed by a region that is opened later.
/// </summary>
internal sealed class MonitoredSystem
{
    private readonly Monitors monitors;

    /// <param name="atoms">In place of the plain bounds on one run.</param>
    public MonitoredSystem(
        ReducedModel model, IReadOnlyList<SpecItem> items, Approximation side, AtomBounds? atoms = null)
    {
        (Model, Items) = (model, items);
        monitors = new Monitors(model.Space, atoms ?? new AtomBounds(model));
        Requirements = [.. items.Select(item => monitors.Of(item.Formula, side))];
        Initial = model.Initial & monitors.Initial;
        Bdd safe = Manager.All(Requirements.Select(requirement => requirement.Safe));
        Unsafe = model.ValidInputs.AndExists(!safe, Manager.Cube(model.InputLevels));
    }

    public ReducedModel Model { get; }

    public Workspace Space => Model.Space;

    public BddManager Manager => Model.Manager;

    public IReadOnlyList<SpecItem> Items { get; }

    /// <summary>One for each item.</summary>
    public IReadOnlyList<Requirement> Requirements { get; }

    public IEnumerable<Recurrence> Recurrences => Requirements.SelectMany(requirement => requirement.Recurrences);

    public IReadOnlyList<NextState> MonitorUpdates => monitors.Updates;

    public Bdd Initial { get; }

    /// <summary>The states and actions on which some input breaks a safety condition.</summary>
    public Bdd Unsafe { get; }

    /// <summary>Every run fails at once, as it does where a stronger approximation gave up on a part.</summary>
    public bool IsHopeless => Initial.IsSubsetOf(Unsafe);

    public TransitionSystem Steps => field ??=
        new TransitionSystem(Space, [.. Model.Updates, .. monitors.Updates], Model.InputLevels, Model.Constraint);
}
