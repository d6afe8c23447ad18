using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// A Büchi automaton, in diagrams, for the runs that break a spec. Its state is one of the environment, with the
/// obligations of the negated spec's tableau and a counter that takes the tableau's eventualities in turn.
/// </summary>
internal sealed class ViolatingRuns
{
    private readonly Workspace space;
    private readonly RelationalProduct image;

    public ViolatingRuns(Workspace space, PresentKnowledge knowledge)
    {
        this.space = space;
        var (model, manager, formulas) = (space.Model, space.Manager, new PathFormulas());
        var (restriction, firstEdge) =
            new Tableau(space, formulas, model.Compile).Restrict(formulas.Normal(knowledge.Spec, false), once: false);
        var obligations = Obligation.WithLater(restriction.Obligations);
        List<Bdd> eventualities =
            [.. obligations.Select(obligation => obligation.Progress).OfType<Bdd>().DefaultIfEmpty(manager.True)];
        var (isFirst, accepts, turn) =
            (space.NewCounter(1, 0), space.NewCounter(1, 0), space.NewCounter(eventualities.Count - 1, 0));
        var turns = new List<(int, Bdd)>();
        Bdd onward = turn.Becomes(0) & accepts.Becomes(1);
        for (int waiting = eventualities.Count - 1; waiting >= 0; waiting--)
        {
            onward = eventualities[waiting].Ite(onward, turn.Becomes(waiting) & accepts.Becomes(0));
            turns.Add((waiting, onward));
        }

        int[] owed = [.. obligations.SelectMany(obligation => obligation.Register.Now)];
        int[] state = [.. model.StateLevels, .. owed, .. isFirst.Now, .. turn.Now];
        image = new RelationalProduct(
            manager,
            [
                (isFirst.Is(0) | firstEdge) & isFirst.Becomes(0),
                .. obligations.Select(obligation => obligation.Demand.Edge),
                Register.Cases(manager, turn.Now, turns),
                .. model.StepParts,
            ],
            [.. state, .. model.Levels([.. space.Problem.Choices, .. knowledge.Propositions])]);
        OwesNothing = manager.Pin(manager.Literals(owed.Select(level => (level, false))));
        (Start, Accepted) = (manager.Pin(OwesNothing & isFirst.Is(1) & turn.Is(0)), manager.Pin(accepts.Is(1)));
        Levels = space.Cube([.. state, .. accepts.Now]);
    }

    /// <summary>What holds at time 0, beside the environment's state.</summary>
    public Bdd Start { get; }

    /// <summary>After a step: the run has broken the spec, however it goes on.</summary>
    public Bdd OwesNothing { get; }

    /// <summary>The literal that marks the states that were entered by an accepting edge.</summary>
    public Bdd Accepted { get; }

    /// <summary>The cube of a state's levels and that mark.</summary>
    public Bdd Levels { get; }

    /// <summary>The marked states that follow, by the agent's action.</summary>
    public Bdd After(Bdd states, Bdd letter) => space.Unprime(image.Apply(states & letter));
}
