using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <param name="Do">A condition on the agent's controls alone.</param>
internal readonly record struct Row(Valuation Observation, Expr Do, int To);

/// <summary>A machine with a row for some of the observations in each state. State 0 is the initial one.</summary>
internal sealed record MachineTable(Agent Agent, IReadOnlyList<IReadOnlyList<Row>> States)
{
    private const int BytesPerRow = 200;

    /// <summary>Where a state goes on an observation that has no row. The agent then takes its first action.</summary>
    public Func<int, int> Otherwise { get; init; } = state => state;

    public Expr FirstAction => Valuation.First(Agent.Controls).Condition(Agent.Controls);

    /// <summary>The machine of an agent whose actions do not matter.</summary>
    public static MachineTable Idle(Agent agent) => new(agent, [[]]);

    /// <summary>Lists the memories that a strategy can reach.</summary>
    /// <param name="observations">Values of all of the problem's variables, of which the observed ones count.</param>
    /// <param name="step">Null where it does not matter what the agent does, then or later.</param>
    public static MachineTable Of<TMemory>(
        Agent agent,
        IReadOnlyList<long[]> observations,
        TMemory initial,
        Func<TMemory, long[], (Expr Do, TMemory Next)?> step,
        Budget budget)
        where TMemory : notnull
    {
        var memories = new Numbering<TMemory> { initial };
        var states = new List<IReadOnlyList<Row>>();
        while (states.Count < memories.Count)
        {
            var rows = new List<Row>();
            foreach (long[] observation in observations)
            {
                budget.Check();
                if (step(memories[states.Count], observation) is var (action, next))
                {
                    budget.Reserve(BytesPerRow);
                    rows.Add(new Row(Valuation.Of(agent.Observed, observation), action, memories.Add(next)));
                }
            }

            states.Add(rows);
        }

        return new MachineTable(agent, [.. states, []]) { Otherwise = _ => states.Count };
    }

    /// <summary>
    /// A machine that is quick to make and that the checker takes, though nobody would want to read it.
    /// </summary>
    public Machine Draft()
    {
        var transitions = new List<Transition>();
        foreach (var (rows, from) in States.Select((rows, from) => (rows, from)))
        {
            var listed = rows.Where(row => row.To != Otherwise(from) || row.Do != FirstAction)
                .GroupBy(row => (row.Do, row.To), row => row.Observation.Condition(Agent.Observed))
                .Select(alike => new Transition(from, Expr.Or(alike), alike.Key.Do, alike.Key.To)).ToList();
            Expr rest = Expr.Not(Expr.Or(listed.Select(transition => transition.When)));
            transitions.AddRange([.. listed, new Transition(from, rest, FirstAction, Otherwise(from))]);
        }

        return new Machine(Agent, [.. States.Select((_, state) => $"q{state}")], 0, transitions);
    }
}
