using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Store.Records;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

// What is asked at every point, as Invoke-Synthesis asks it. Each of these is part of a point's key.
public sealed partial class InvokeKbSweepCommand
{
    /// <summary>The reading of knowledge, in place of each problem's own.</summary>
    [Parameter]
    [ValidateSet("PerfectRecall", "Asynchronous", "Clock", "Observation", "ProtocolState")]
    public string? Knowledge { get; set; }

    /// <summary>
    /// Reads the specs over finite traces: the one agent picks when the trace ends, X is weak and X[!] is strong.
    /// </summary>
    [Parameter]
    public SwitchParameter FiniteTraces { get; set; }

    /// <summary>Admits only protocols that allow exactly one action after each history.</summary>
    [Parameter]
    public SwitchParameter Deterministic { get; set; }

    /// <summary>Gives protocols whose states determine every K-subformula of the spec.</summary>
    [Parameter]
    public SwitchParameter KeepKnowledge { get; set; }

    /// <summary>Gives each unrealizable result a Diagnosis.</summary>
    [Parameter]
    public SwitchParameter Explain { get; set; }

    /// <summary>Runs only these methods. A point to which one does not apply fails.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(MethodCompleter))]
    public string[]? Method { get; set; }

    /// <summary>Admits only protocols in which each agent's machine has at most this many states.</summary>
    [Parameter]
    [ValidateRange(1, 1_000_000)]
    public int? MaxStates { get; set; }

    /// <summary>Gives protocols whose largest machine is as small as can be.</summary>
    [Parameter]
    public SwitchParameter Minimal { get; set; }

    /// <summary>Has the checker confirm each refutation.</summary>
    [Parameter]
    public SwitchParameter Certify { get; set; }

    private SolveSettings Settings => new(Deterministic, KeepKnowledge, Explain, Timeout?.TotalSeconds, PointMemoryMB)
    {
        Methods = Method?.Select(name => Portfolio.Named(name).Name).ToList(),
        MaxStates = MaxStates,
        Minimal = Minimal,
        Certify = Certify,
    };

    private ProblemSource AsAsked(ProblemSource source) => source with
    {
        Knowledge = Knowledge is null ? source.Knowledge : Enum.Parse<KnowledgeReading>(Knowledge, ignoreCase: true),
        FiniteTraces = FiniteTraces || source.FiniteTraces,
    };
}
