using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>The kind of joint protocol that is searched for.</summary>
/// <param name="States">
/// Those of each machine. Null lets the actions be any function of the reading's local state.
/// </param>
/// <param name="ActionSets">Whether an agent may allow several actions at once.</param>
internal sealed record ProtocolShape(int? States, bool ActionSets)
{
    /// <summary>For each agent, the one whose machine it runs. Null if each has its own.</summary>
    public IReadOnlyList<int>? Owners { get; init; }

    /// <summary>The owners whose machines have just one state.</summary>
    public IReadOnlyList<int> Memoryless { get; init; } = [];

    /// <summary>
    /// Whether a machine may keep more than the reading allows, as long as its actions do not show it. Otherwise its
    /// form ensures that they are a function of the local state.
    /// </summary>
    public bool IsFreeForm { get; init; }
}

/// <summary>
/// An agent's protocol as unknowns, which are made when first asked for. The outputs at a local state are the values
/// of the controls, or with action sets a bit for each action. A machine has its next state as one more.
/// </summary>
internal sealed class UnknownTable
{
    private readonly Terms terms;
    private readonly ProtocolShape shape;
    private readonly KnowledgeReading form;
    private readonly Domain[] outputs;
    private readonly Numbering<LocalState> listed = [];
    private readonly Dictionary<LocalState, Term?[]> rows = [];
    private readonly Term[]? ticks;

    public UnknownTable(Terms terms, Agent agent, ProtocolShape shape, KnowledgeReading reading)
    {
        (this.terms, this.shape, form) = (terms, shape, shape.IsFreeForm ? KnowledgeReading.PerfectRecall : reading);
        Actions = shape.ActionSets ? Valuation.All(agent.Controls, terms.Budget) : [];
        var choices = shape.ActionSets
            ? Actions.Select(_ => Domain.Bool)
            : agent.Controls.Select(control => control.Domain);
        outputs = [.. choices, Domain.Range(0, (shape.States ?? 1) - 1)];
        if (form == KnowledgeReading.Clock && shape.States is { } states)
        {
            ticks = [.. Enumerable.Range(0, states).Select(state => terms.Unknown(outputs[NextState], state))];
        }
    }

    /// <summary>With action sets, the actions that have a bit.</summary>
    public IReadOnlyList<Valuation> Actions { get; }

    /// <summary>The number of the last output.</summary>
    public int NextState => outputs.Length - 1;

    /// <summary>The local states that have unknowns.</summary>
    public IReadOnlyList<LocalState> Listed => listed;

    public Term Output(LocalState local, int output)
    {
        if (!rows.TryGetValue(local, out var row))
        {
            if (form == KnowledgeReading.Asynchronous && shape.States is { } states)
            {
                AddIgnoringRepeats(local.Observation, states);
            }
            else
            {
                Add(local);
            }

            row = rows[local];
        }

        return row[output] ??= terms.Unknown(outputs[output], Default(local, output));
    }

    /// <summary>
    /// The output in the solver's last model. Null if nothing has asked for it, so that it does not matter.
    /// </summary>
    public long? Chosen(LocalState local, int output) =>
        rows.GetValueOrDefault(local)?[output] is { } term ? terms.Read(term) : null;

    /// <summary>What an output is taken to be until the solver has picked it.</summary>
    public long Default(LocalState local, int output) => output switch
    {
        _ when output == NextState && ticks is not null => terms.Read(ticks[local.Memory]),
        _ when output == NextState => shape.States is null ? 0 : local.Memory,
        0 when shape.ActionSets => 1,
        _ => outputs[output].Low,
    };

    /// <summary>Has the solver try a random value for each unknown first.</summary>
    public void Shuffle(Random random)
    {
        foreach (var term in listed.SelectMany(local => rows[local]).OfType<Term>()
            .Where(term => term.Values.Length > 1))
        {
            int picked = random.Next(term.Values.Length);
            terms.Spend(term.Values.Length);
            for (int i = 0; i < term.Values.Length; i++)
            {
                terms.Solver.Prefer(term.Conditions[i].Is(i == picked));
            }
        }
    }

    private void Add(LocalState local)
    {
        listed.Add(local);
        rows[local] = new Term?[outputs.Length];
        rows[local][NextState] = ticks?[local.Memory];
        if (shape.ActionSets)
        {
            terms.Solver.Add([.. Actions.Select((_, action) => Output(local, action).Is(1))]);
        }
    }

    /// <summary>The state that an observation leads to does the same again on that observation, and stays.</summary>
    private void AddIgnoringRepeats(Valuation observation, int states)
    {
        LocalState[] locals = [.. Enumerable.Range(0, states).Select(state => new LocalState(state, observation))];
        Array.ForEach(locals, Add);
        foreach (var (from, to) in locals.SelectMany(from => locals.Where(to => to != from).Select(to => (from, to))))
        {
            Literal moves = Output(from, NextState).Is(to.Memory);
            for (int output = 0; output < outputs.Length; output++)
            {
                terms.Solver.Add(!moves, terms.Equal(Output(from, output), Output(to, output)));
            }
        }
    }
}
