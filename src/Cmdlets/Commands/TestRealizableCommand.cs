using System.Management.Automation;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

/// <summary>Decides whether any protocol meets a specification.</summary>
/// <remarks>
/// <para>Both answers are proved. If a limit is reached first, or the problem is one that cannot be decided, the cmdlet
/// writes an error and no value: it never answers $false for want of time.</para>
/// <para>It builds no protocol and stores nothing, so it is quicker than Invoke-Synthesis.</para>
/// </remarks>
/// <example>
/// <summary>Decide a problem file</summary>
/// <code>Test-Realizable examples/toggle.kb.yaml</code>
/// </example>
/// <example>
/// <summary>Ask something else of the same environment</summary>
/// <code>New-KbEnvironment examples/toggle.kb.yaml | Test-Realizable -Specification 'G K on' -Detailed</code>
/// <para>The switch may time out unseen, so the result is Unrealizable, with the reason.</para>
/// </example>
[Cmdlet(VerbsDiagnostic.Test, "Realizable")]
[OutputType(typeof(bool), typeof(KbResult))]
public sealed class TestRealizableCommand : SolverCmdlet
{
    /// <summary>
    /// Gives a result with the reason and any counter-strategy instead of a bool. At a limit its verdict is Unknown.
    /// </summary>
    [Parameter]
    public SwitchParameter Detailed { get; set; }

    private protected override void Process(Subject subject)
    {
        subject = subject.WithKnowledge(Knowledge);
        bool detailed = Detailed || Explain;
        var options = Options with { VerdictOnly = true, Terse = !detailed };
        var outcome = Solve(subject.Environment, options);
        if (detailed)
        {
            WriteObject(ResultOf(subject.Environment, options, outcome));
        }
        else if (outcome.Verdict != Verdict.Unknown)
        {
            WriteObject(outcome.Verdict == Verdict.Realizable);
        }
        else
        {
            string message = $"{subject.Environment.Name}: {outcome.Reason}";
            throw outcome.Limit is { } limit ? ErrorRecords.LimitReached(limit, message) : new KbException("Undecided", message);
        }
    }
}
