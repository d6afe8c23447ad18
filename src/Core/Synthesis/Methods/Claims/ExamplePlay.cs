using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Tells one play of a counter-strategy: the longest if all end, and otherwise one that repeats.</summary>
internal sealed class ExamplePlay
{
    private const int MostStepsShown = 4;
    private const long StepsForTheCause = 3_000_000;

    private readonly Problem problem;
    private readonly Budget budget;
    private readonly List<(CounterState State, CounterMove? Move)> play = [];
    private readonly int? loopStart;

    public ExamplePlay(Problem problem, CounterStrategy strategy, Budget budget)
    {
        (this.problem, this.budget) = (problem, budget);
        int[] lengths = Lengths(strategy.States);
        var times = new Dictionary<int, int>();
        int? current = 0;
        while (current is { } here && times.TryAdd(here, play.Count))
        {
            var move = strategy.States[here].Moves?.MaxBy(move => move.To is { } to ? lengths[to] : -1);
            play.Add((strategy.States[here], move));
            current = move?.To;
        }

        loopStart = current is { } repeated ? times[repeated] : null;
    }

    private Agent Agent => problem.Agents[0];

    private SymbolicModel Model => field ??= new SymbolicModel(problem, budget);

    public string Tell()
    {
        var last = play[^1].State;
        if (last.Moves is null)
        {
            return Wording.GeneralReason;
        }

        if (play.Count == 1 && last.Moves.Count == 0)
        {
            return last.Note == Wording.Contradiction ? last.Note : $"At time 0 {Shows(0)}. {last.Note}";
        }

        var steps = Enumerable.Range(0, play.Count).Where(time => time < MostStepsShown - 1 || time == play.Count - 1)
            .Select(time => (time == play.Count - 1 && time >= MostStepsShown ? "and so on until " : "") + Step(time));
        string example = $"For example, {string.Join("; ", steps)}.";
        if (loopStart is not null)
        {
            return $"The environment can steer every play so that the spec fails. {example} "
                + $"From there the play repeats from time {loopStart} for ever, which breaks {Cause()}";
        }

        // Under Moore semantics, what the agent is shown is the input of the step before.
        bool isEarlier = problem.Signals == SignalSemantics.Moore && last.Moves.Count == 0;
        int end = play.Count - (isEarlier ? 2 : 1);
        return $"Whatever the agent does, the environment can make the spec fail by time {end}. "
            + $"{example} {(last.Moves.Count == 0 ? last.Note : "That breaks the spec.")}";
    }

    /// <summary>The longest play from each state, or the largest number where a loop or a cut can be reached.</summary>
    private static int[] Lengths(IReadOnlyList<CounterState> states)
    {
        var sources = states
            .SelectMany((state, from) => (state.Moves ?? []).Select(move => (From: from, move.To)))
            .ToLookup(arrow => arrow.To, arrow => arrow.From);
        int[] open = [.. states.Select(state => state.Moves?.Count(move => move.To is not null) ?? 1)];
        int[] lengths = new int[states.Count];
        var ready = new Queue<int>(Enumerable.Range(0, states.Count).Where(state => open[state] == 0));
        while (ready.TryDequeue(out int state))
        {
            foreach (int source in sources[state])
            {
                lengths[source] = Math.Max(lengths[source], lengths[state] + 1);
                if (--open[source] == 0)
                {
                    ready.Enqueue(source);
                }
            }
        }

        return [.. lengths.Select((length, state) => open[state] > 0 ? int.MaxValue : length)];
    }

    private string Shows(int time) => Agent.Observed.Count == 0
        ? "the agent sees nothing"
        : $"the environment shows {Wording.Values(problem, Agent.Observed, play[time].State.Observation)}";

    private string Step(int time)
    {
        if (play[time].Move is not { } move)
        {
            return $"at time {time} {Shows(time)}";
        }

        string answer = move.Do == Expr.True ? ""
            : move.IsSet ? $", and the agent allows only {Wording.Quote(problem.Print(move.Do))}"
            : $", and the agent picks {Wording.Values(problem, Agent.Controls, OneAction(move))}";
        return $"at time {time} {Shows(time)}{answer}"
            + (move.Claims is null ? "" : $", counting on {Wording.Quote(move.Claims)}");
    }

    /// <summary>One of the actions makes a clearer example than the condition that covers them all.</summary>
    private long[] OneAction(CounterMove move)
    {
        long[] values = Model.Decode((Model.Compile(move.Do) & Model.Valid(Agent.Controls)).FirstSolution());
        return [.. Agent.Controls.Select(control => values[control.Index])];
    }

    /// <summary>
    /// The item that a play with a loop breaks, and how. The checker finds that on the runs that fit the play.
    /// </summary>
    private string Cause()
    {
        List<SpecItem> items = [.. problem.Spec, .. Programs.ItemsOf(problem)];

        // These depend on runs that leave the play.
        bool LooksAside(Expr f) => f.IsQuantifier && (f.Has(Traits.Temporal) || problem.Fairness.Count > 0);
        items.RemoveAll(item => item.Formula.Subexpressions().Exists(LooksAside));
        using var part = budget.Part();
        CheckResult? failed = null;
        if (items.Count > 0 && !problem.FiniteTraces && problem.Agents.Count == 1)
        {
            part.TryWithin(StepsForTheCause, () => failed = Checker
                .Check(problem with { MayDeadlock = true }, Follower(), items, problem.DefaultKnowledge, part)
                .FirstOrDefault(result => result.Holds == false));
        }

        return failed is not null ? $"{Wording.Quote(failed.Item.Text)}. {failed.Reason}"
            : play.Exists(step => step.Move?.Claims is not null) ? "the spec or what the agent counted on."
            : "the spec.";
    }

    /// <summary>A protocol that follows the play, and ends a run that leaves it.</summary>
    private Protocol Follower()
    {
        IEnumerable<Transition> From((CounterState State, CounterMove? Move) step, int time)
        {
            Expr shown = Expr.And(Agent.Observed.Zip(step.State.Observation, Expr.Is));
            Expr answer = step.Move!.IsSet ? step.Move.Do : Expr.And(Agent.Controls.Zip(OneAction(step.Move), Expr.Is));
            return
            [
                new Transition(time, shown, answer, time + 1 < play.Count ? time + 1 : loopStart!.Value),
                new Transition(time, Expr.Not(shown), Expr.False, time),
            ];
        }

        return new Protocol(
            [new Machine(Agent, [.. play.Select((_, time) => $"q{time}")], 0, [.. play.SelectMany(From)])]);
    }
}
