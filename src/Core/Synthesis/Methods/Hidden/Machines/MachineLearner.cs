using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Counterexample-guided synthesis (Solar-Lezama and others, 2006) of machines with 1, 2, 3 and more states. A SAT
/// solver guesses a table over <see cref="ObservationClasses"/>, and the checker answers with a failing run, which
/// rules out every machine that would follow it. No belief is built, so hidden fairness needs no Safra trees.
/// </summary>
internal sealed class MachineLearner
{
    public const int MostActions = 64;
    public const int MostStates = 8;

    private const int LongestTrial = 200;
    private const int FewCounterexamples = 300;
    private const long FewStepsToGuess = 4_000_000;

    private readonly MonitoredSystem spec;
    private readonly List<ObservationClass> classes;
    private readonly List<Bdd> actions;
    private readonly Register memory;
    private readonly List<FailingWord> words = [];
    private readonly Random dice = new(0);

    // The most work that a search has needed to find a counterexample.
    private long longestTurn;

    private MachineLearner(MonitoredSystem spec, Question question)
    {
        this.spec = spec;
        classes = ObservationClasses.Of(Model, question.Spec);
        actions = [.. Model.ValidActions.Minterms(spec.Space.ActionLevels)];
        memory = spec.Space.NewCounter(MostStates - 1, 0);
    }

    public int Counterexamples => words.Count;

    public BddManager Manager => spec.Manager;

    private ReducedModel Model => spec.Model;

    public static bool HasFewActions(Question question) =>
        question.Problem.Controls.Aggregate(1.0, (count, control) => count * control.Domain.Size) <= MostActions;

    /// <summary>Null if the spec asks for more than monitors can show.</summary>
    public static MachineLearner? For(Question question, Budget budget)
    {
        var model = new ReducedModel(new Workspace(question.Problem, budget));
        var atoms = new AtomBounds(model);
        var spec = new MonitoredSystem(model, question.Items, Approximation.Stronger, atoms);
        return spec.IsHopeless || atoms.NeedsRecall ? null : new MachineLearner(spec, question);
    }

    /// <param name="goesOn">Otherwise it stops once the machine is plainly not one that a person would write.</param>
    public Machine? Find(int mostStates, bool goesOn)
    {
        long guessing = goesOn ? long.MaxValue / 2 : FewStepsToGuess;
        bool IsWorthIt() => guessing > 0 && (goesOn || words.Count < FewCounterexamples);
        TableEntry[][]? Guess(MachineGuesser guesser)
        {
            TableEntry[][]? table = null;
            long before = Manager.Budget.Steps;
            Manager.Budget.TryWithin(guessing, () => table = guesser.Guess());
            guessing -= Manager.Budget.Steps - before;
            return table;
        }

        var region = Manager.OpenRegion();
        for (int states = 1; states <= Math.Min(mostStates, MostStates) && IsWorthIt(); states++)
        {
            Manager.Budget.Activity = $"Looking for a machine of {Plural.Count(states, "state")}";
            using var guesser = new MachineGuesser(states, classes, actions.Count, Manager.Budget);
            words.ForEach(guesser.Avoid);
            while (IsWorthIt() && Guess(guesser) is { } table)
            {
                var system = new ClosedSystem(spec.Steps, [memory], MovesOf(table));
                Bdd unused = !Manager.Any(table.Select((_, state) => memory.Is(state)));
                var search = new TwoWaySearch(spec, system, memory.Is(0), unused);
                if ((FromOneStart(system) ?? search.FindCounterexample(longestTurn)) is not { } trace)
                {
                    return Write(table, search.Reachable ?? Manager.True);
                }

                longestTurn = Math.Max(longestTurn, search.Turn);
                words.Add(new FailingWord([.. trace.Steps.Select(LetterOf)], trace.LoopStart));
                guesser.Avoid(words[^1]);
                if (region.IsCrowded)
                {
                    region.Collect([]);
                }
            }
        }

        return null;
    }

    /// <summary>Where the environment's say is all in the first state, most guesses fail on any one run.</summary>
    private Trace? FromOneStart(ClosedSystem system) => Model.InputLevels.Length > 0 ? null
        : new TwoWaySearch(
            spec, system, memory.Is(0) & spec.Initial.RandomMinterm(spec.Steps.StateLevels, dice), Manager.False)
            .FindShortCounterexample(LongestTrial);

    private Bdd MovesOf(TableEntry[][] table) => Model.Inline(Manager.Any(table.SelectMany((row, state) =>
        row.Zip(classes, (entry, part) =>
            memory.Is(state) & memory.Becomes(entry.To) & actions[entry.Action] & part.Observations))));

    private Letter LetterOf(TraceStep step) => new(
        classes.FindIndex(part => part.States.Intersects(step.State)),
        actions.Select((action, number) => action.Intersects(step.Actions) ? 1UL << number : 0)
            .Aggregate((a, b) => a | b));

    private Machine Write(TableEntry[][] table, Bdd reachable)
    {
        IReadOnlyList<SymbolicEdge> Edges(TableEntry[] row, int state) =>
        [
            .. from pair in row.Zip(classes)
               where reachable.Intersects(memory.Is(state) & pair.Second.States)
               let when = pair.Second.Observations
               select new SymbolicEdge(when, when & actions[pair.First.Action], pair.First.To),
        ];
        var machine = new SymbolicMachine([.. table.Select(Edges)], AnyActionServes: true);
        var agent = Model.Problem.Agents[0];
        return MachineWriter.Write(Model.Model, agent, Minimizer.Minimize(Model.Model, agent, machine));
    }
}
