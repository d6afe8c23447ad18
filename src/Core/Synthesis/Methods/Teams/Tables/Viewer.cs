using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>What an agent goes by: its present observation, and a number for what it remembers from before.</summary>
internal readonly record struct LocalState(int Memory, Valuation Observation);

/// <summary>What has been observed along a run, as terms. Equal traces of one viewer are one object.</summary>
internal sealed class Trace(int number, int time, Trace? before, Term[] observed)
{
    public int Number => number;

    public int Time => time;

    /// <summary>Null at time 0, and where the past does not matter.</summary>
    public Trace? Before => before;

    public Term[] Observed => observed;

    public List<LocalCase>? Cases { get; set; }
}

/// <summary>A local state that a trace may stand for. No two cases of a trace hold together.</summary>
/// <param name="State">Its number in <see cref="Viewer.States"/>.</param>
/// <param name="Assumed">The values that terms have in this case, so that one seen again is not split again.</param>
internal readonly record struct LocalCase(int State, Literal When, Assumption? Assumed);

internal sealed record Assumption(Term Term, long Value, Assumption? Earlier);

/// <summary>
/// Follows the local state of an agent, or of a group that pools its observations. Under recall the memory is one more
/// than the number of the local state before, and with a clock it is the time.
/// </summary>
/// <param name="machineState">If given, the memory is instead the state that a machine goes to after a trace.</param>
internal sealed class Viewer(
    Terms terms, IReadOnlyList<Variable> observed, KnowledgeReading reading, Func<Trace, Term>? machineState = null)
{
    private const int BytesPerCase = 150;

    private readonly Dictionary<IntSequence, Trace> traces = [];

    public Numbering<LocalState> States { get; } = [];

    /// <summary>The cases that have been asked for.</summary>
    public IEnumerable<LocalCase> AllCases => traces.Values.SelectMany(trace => trace.Cases ?? []);

    public Trace After(Trace? before, Term[] state)
    {
        int time = before is null || reading == KnowledgeReading.Observation ? 0 : before.Time + 1;
        before = reading is KnowledgeReading.Observation or KnowledgeReading.Clock ? null : before;
        var seen = new Term[observed.Count];
        int[] key = new int[seen.Length + 2];
        (key[^2], key[^1]) = (time, before?.Number ?? -1);
        for (int i = 0; i < seen.Length; i++)
        {
            key[i] = (seen[i] = state[observed[i].Index]).Number;
        }

        terms.Spend(3 + (seen.Length / 4));
        if (!traces.TryGetValue(new IntSequence(key), out var trace))
        {
            terms.Budget.Reserve(BytesPerCase + (12 * seen.Length));
            traces[new IntSequence(key)] = trace = new Trace(traces.Count, time, before, seen);
        }

        return trace;
    }

    public List<LocalCase> CasesOf(Trace trace)
    {
        if (trace.Cases is not null)
        {
            return trace.Cases;
        }

        var cases = new List<LocalCase>();
        long[] values = new long[trace.Observed.Length];
        void Split(int memory, int place, Literal when, Assumption? assumed)
        {
            if (when == Literal.False)
            {
                return;
            }

            for (; place < values.Length; place++)
            {
                var term = trace.Observed[place];
                if (ValueOf(term, assumed) is not { } value)
                {
                    for (int i = 0; i < term.Values.Length; i++)
                    {
                        terms.Spend(6);
                        Literal both = terms.Gates.And(when, term.Conditions[i]);
                        Split(memory, place, both, new Assumption(term, term.Values[i], assumed));
                    }

                    return;
                }

                values[place] = value;
            }

            terms.Spend(4 + (values.Length / 2));
            cases.Add(new LocalCase(NumberOf(memory, new Valuation([.. values])), when, assumed));
        }

        foreach (var (memory, when, assumed) in Memories(trace))
        {
            Split(memory, 0, when, assumed);
        }

        terms.Budget.Reserve((long)BytesPerCase * cases.Count);
        return trace.Cases = cases;
    }

    private static long? ValueOf(Term term, Assumption? assumed)
    {
        if (term.Values is [var only])
        {
            return only;
        }

        while (assumed is not null && assumed.Term != term)
        {
            assumed = assumed.Earlier;
        }

        return assumed?.Value;
    }

    private IEnumerable<(int Memory, Literal When, Assumption? Assumed)> Memories(Trace trace)
    {
        if (trace.Before is null)
        {
            return [(trace.Time, Literal.True, null)];
        }

        if (machineState?.Invoke(trace.Before) is { } state)
        {
            return state.Values.Zip(state.Conditions, (value, when) => ((int)value, when, (Assumption?)null));
        }

        return CasesOf(trace.Before).Select(earlier => (earlier.State + 1, earlier.When, earlier.Assumed));
    }

    private int NumberOf(int memory, Valuation observation) =>
        reading == KnowledgeReading.Asynchronous && memory > 0 && States[memory - 1].Observation == observation
            ? memory - 1
            : States.Add(new LocalState(memory, observation));
}
