using KbSynth.Checking;
using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>
/// The safety part of a spec, played with the state in view. Where the attractor grows for long, as on a counter, the
/// steps that the environment can force are composed by iterative squaring (Burch, Clarke, McMillan and others, 1990).
/// </summary>
internal sealed class SafetyGame
{
    private const int RingsBeforeSquaring = 1024;
    private const int MostRelationNodes = 50_000;

    private readonly MonitoredSystem spec;
    private readonly Bdd starts;

    /// <param name="steps">The spec's own steps, or those of one of two runs.</param>
    public SafetyGame(MonitoredSystem spec, TransitionSystem steps, Bdd unsafeActions)
    {
        this.spec = spec;
        var cone = steps.Cone([unsafeActions, .. spec.Model.ObservedBits]);
        Bdd beyond = steps.Beyond(cone);
        starts = spec.Initial.Exists(beyond);
        Game = new OpenGame(cone, spec.Model.States.Exists(beyond), unsafeActions | !spec.Model.ValidActions);
        Lost = Manager.False;
        while (!IsLost && Grow())
        {
            if (Rings.Count == RingsBeforeSquaring)
            {
                Leap();
            }
        }
    }

    public OpenGame Game { get; }

    /// <summary>The first layers of the attractor. They hold all of it unless it is <see cref="IsDeep"/>.</summary>
    public List<Layer> Rings { get; } = [];

    public bool IsDeep => Rings.Count > RingsBeforeSquaring;

    /// <summary>
    /// States from which the environment can force an unsafe step: all, unless a start is among them.
    /// </summary>
    public Bdd Lost { get; private set; }

    public bool IsLost => Lost.Intersects(starts);

    /// <summary>The states and actions that are unsafe, or may lead to a lost state.</summary>
    public Bdd Banned => Game.Banned | Game.System.Sources(spec.Space.Prime(Lost));

    private BddManager Manager => spec.Manager;

    private bool Grow()
    {
        Bdd edges = spec.Space.Prime(Lost), more = Lost | Game.Forces(edges);
        if (more == Lost)
        {
            return false;
        }

        Lost = more;
        if (!IsDeep)
        {
            Rings.Add(new Ring(more, edges));
        }

        return true;
    }

    private void Leap()
    {
        var (space, system) = (spec.Space, Game.System);
        Bdd forced = system.Constraint;
        foreach (var update in system.Updates)
        {
            forced &= update.Relation;
            if (forced.Size() > MostRelationNodes)
            {
                return;
            }
        }

        forced = (Banned | forced.Exists(space.Cube(system.InputLevels))).ForAll(space.Actions);
        int[] now = system.StateLevels, next = space.Primed(now);
        int[] between = Array.ConvertAll(next, level => space.Take(1, level)[0]);
        var (ending, starting) =
            (Substitution.Renaming(Manager, next.Zip(between)), Substitution.Renaming(Manager, now.Zip(between)));
        Rings.Add(Rings[^1]);
        for (Bdd before = Manager.False; Lost != before && !IsLost && forced.Size() <= MostRelationNodes;)
        {
            before = Lost;
            Lost |= forced.AndExists(space.Prime(Lost), space.Cube(next));
            forced |= forced.Substitute(ending).AndExists(forced.Substitute(starting), space.Cube(between));
        }
    }
}
