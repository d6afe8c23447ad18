using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

/// <summary>A cmdlet that runs the synthesizer on each problem.</summary>
public abstract class SolverCmdlet : ProblemCmdlet
{
    private protected SolverCmdlet()
    {
    }

    /// <summary>Admits only protocols that allow exactly one action after each history.</summary>
    [Parameter]
    public SwitchParameter Deterministic { get; set; }

    /// <summary>
    /// Gives an unrealizable result a Diagnosis: a minimal set of spec items that conflict, whether the agent could win
    /// if it saw everything, and if so a minimal set of hidden variables to reveal. This solves several more problems.
    /// </summary>
    [Parameter]
    public SwitchParameter Explain { get; set; }

    /// <summary>
    /// Runs only these methods, in place of all that apply. Statistics.Method names the one that answered. One that
    /// does not apply is an error, and one that cannot settle the problem gives Unknown.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(MethodCompleter))]
    public string[]? Method { get; set; }

    /// <summary>
    /// What an agent's local state is: PerfectRecall, Asynchronous, Clock, Observation or ProtocolState. It says what K
    /// means, and what actions may depend on. The default is the problem's own, which is usually PerfectRecall.
    /// </summary>
    [Parameter]
    [ValidateSet("PerfectRecall", "Asynchronous", "Clock", "Observation", "ProtocolState")]
    public string? Knowledge { get; set; }

    /// <summary>Admits only protocols in which each agent's machine has at most this many states.</summary>
    [Parameter]
    [ValidateRange(1, 1_000_000)]
    public int? MaxStates { get; set; }

    private protected SynthesisOptions Options => new()
    {
        Deterministic = Deterministic,
        Explain = Explain,
        Methods = [.. (Method ?? []).Select(name => Portfolio.Named(name).Name)],
        MaxStates = MaxStates,
    };

    private protected KbResult ResultOf(KbEnvironment environment, SynthesisOptions options, SynthesisOutcome outcome) =>
        new(environment, SolveSettings.Of(options, Timeout, MemoryLimitMB), outcome);

    private protected SynthesisOutcome Solve(KbEnvironment environment, SynthesisOptions options)
    {
        var outcome = Run($"Solving {environment.Name}", budget => Solve(environment, options, budget));
        WriteWarnings(environment.Name, outcome.Warnings);
        if (outcome.Verdict == Verdict.Realizable && environment.Problem.Spec.All(item => item.IsPrecondition)
            && environment.Problem.Agents.All(agent => agent.Program is null))
        {
            WriteWarnings(environment.Name, ["There is no spec and no program, so any protocol will do."]);
        }

        return outcome;
    }

    private static SynthesisOutcome Solve(KbEnvironment environment, SynthesisOptions options, Budget budget)
    {
        try
        {
            return Synthesizer.Run(environment.Load(budget), options, budget);
        }
        catch (LimitException limit)
        {
            // The synthesizer reports its own limits, so this one was reached while the problem was read.
            return new(Verdict.Unknown, limit.Message, new("reading", budget.Elapsed, TimeSpan.Zero, budget.PeakBytes, 0, 0))
            {
                Limit = limit.Kind,
            };
        }
    }
}
