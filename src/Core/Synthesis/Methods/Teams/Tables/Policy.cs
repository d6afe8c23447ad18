using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// One agent that acts by an <see cref="UnknownTable"/>: what it does after a trace, and what a model says.
/// </summary>
internal sealed class Policy
{
    private readonly Terms terms;
    private readonly ProtocolShape shape;
    private readonly KnowledgeReading reading;
    private readonly Dictionary<(Trace, int), Term> outputs = [];

    public Policy(Terms terms, Agent agent, UnknownTable table, ProtocolShape shape, KnowledgeReading reading)
    {
        (this.terms, Agent, Table, this.shape, this.reading) = (terms, agent, table, shape, reading);
        Viewer = shape.States switch
        {
            null => new Viewer(terms, agent.Observed, reading),
            1 => new Viewer(terms, agent.Observed, KnowledgeReading.Observation),
            _ => new Viewer(terms, agent.Observed, KnowledgeReading.PerfectRecall, StateAfter),
        };
    }

    public Agent Agent { get; }

    public UnknownTable Table { get; }

    public Viewer Viewer { get; }

    /// <summary>Those of its machine, if it has one.</summary>
    public int? States => shape.States;

    /// <summary>The state of the machine once it has read the trace.</summary>
    public Term StateAfter(Trace? trace) => trace is null ? terms.Constant(0) : Output(trace, Table.NextState);

    /// <summary>The value of a control, where the agent takes single actions.</summary>
    public Term Control(Trace trace, Variable control) =>
        Output(trace, Agent.Controls.TakeWhile(c => c != control).Count());

    public Literal Allows(Trace trace, Valuation action) => shape.ActionSets
        ? Output(trace, Table.Actions.TakeWhile(other => other != action).Count()).Is(1)
        : terms.Gates.And([.. action.Values.Select((value, control) => Output(trace, control).Is(value))]);

    /// <summary>An output in the last model.</summary>
    public long Read(LocalState local, int output) => Table.Chosen(local, output) ?? Table.Default(local, output);

    /// <summary>The allowed actions and the next state in the last model.</summary>
    public (List<Valuation> Actions, int Next) ReadRow(LocalState local) => (
        shape.ActionSets
            ? [.. Table.Actions.Where((_, bit) => Read(local, bit) == 1)]
            : [new Valuation([.. Agent.Controls.Select((_, output) => Read(local, output))])],
        (int)Read(local, Table.NextState));

    /// <summary>The machine of the last model.</summary>
    /// <param name="agent">The agent, perhaps without its last controls.</param>
    public MachineTable ReadMachine(Agent agent)
    {
        if (shape.States is not { } states)
        {
            return ReadHistories(agent, Enumerable.Range(0, Viewer.States.Count), isPartial: false);
        }

        int Next(LocalState local) => (int)Read(local, Table.NextState);
        var rows = Table.Listed.ToLookup(
            local => local.Memory, local => new Row(local.Observation, ReadActions(agent, local, false), Next(local)));
        int[] otherwise =
            [.. Enumerable.Range(0, states).Select(q => (int)Table.Default(new(q, default), Table.NextState))];
        return new MachineTable(agent, [.. Enumerable.Range(0, states).Select(state => rows[state].ToList())])
        {
            Otherwise = state => otherwise[state],
        };
    }

    /// <summary>
    /// Under recall: only the rows that the encoded runs use in the last model, and only what they read.
    /// </summary>
    public MachineTable ReadUsedRows()
    {
        var listed = Table.Listed.ToHashSet();
        var used = new SortedSet<int>();
        foreach (var found in Viewer.AllCases.Where(c =>
            terms.Solver[c.When] && listed.Contains(Viewer.States[c.State])))
        {
            for (int local = found.State; local >= 0 && used.Add(local);)
            {
                local = Viewer.States[local].Memory - 1;
            }
        }

        return ReadHistories(Agent, used, isPartial: !shape.ActionSets);
    }

    private Term Output(Trace trace, int output)
    {
        if (!outputs.TryGetValue((trace, output), out var term))
        {
            var cases = Viewer.CasesOf(trace).ConvertAll(c => (c.When, Table.Output(Viewer.States[c.State], output)));
            outputs[(trace, output)] = term = terms.Choose(cases);
        }

        return term;
    }

    /// <summary>A state for each memory, and a last one for all that comes after.</summary>
    private MachineTable ReadHistories(Agent agent, IEnumerable<int> locals, bool isPartial)
    {
        var memories = new Numbering<int> { 0 };
        var rows = new List<(int From, Row Row)>();
        foreach (int number in locals)
        {
            var local = Viewer.States[number];
            int from = memories.Add(local.Memory), to = memories.Add(reading switch
            {
                KnowledgeReading.Observation => 0,
                KnowledgeReading.Clock => local.Memory + 1,
                _ => number + 1,
            });
            var row = new Row(local.Observation, ReadActions(agent, local, isPartial), to);
            rows.AddRange(reading == KnowledgeReading.Asynchronous ? [(from, row), (to, row)] : [(from, row)]);
        }

        int last = memories.Count;
        var times = memories.Select((memory, state) => (memory, state)).ToDictionary();
        int Otherwise(int state) => reading switch
        {
            KnowledgeReading.Observation => state,
            KnowledgeReading.Clock when state < last => times.GetValueOrDefault(memories[state] + 1, last),
            _ => last,
        };
        var byState = rows.ToLookup(pair => pair.From, pair => pair.Row);
        return new MachineTable(agent, [.. Enumerable.Range(0, last + 1).Select(state => byState[state].ToList())])
        {
            Otherwise = Otherwise,
        };
    }

    private Expr ReadActions(Agent agent, LocalState local, bool isPartial) => shape.ActionSets
        ? Expr.Or(ReadRow(local).Actions.Select(action => action.Condition(agent.Controls)))
        : Expr.And(agent.Controls.Select((control, output) =>
            isPartial && Table.Chosen(local, output) is null ? Expr.True : Expr.Is(control, Read(local, output))));
}
