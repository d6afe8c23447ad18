using System.Management.Automation;

namespace KbSynth.Cmdlets;

/// <summary>Builds a small protocol that meets a specification, or shows that none exists.</summary>
/// <remarks>
/// <para>A Realizable result has a Protocol, and is Verified once the independent checker has confirmed it. An
/// Unrealizable result has a Reason in words and, for one agent, a CounterStrategy that defeats every protocol. An
/// Unknown result says which limit was reached.</para>
/// <para>If an agent has a knowledge-based program, the protocol implements it and also meets the spec.</para>
/// <para>Each result is stored with its problem, so that Get-KbResult can return it later. A result pipes into
/// Test-KbProtocol, Start-KbSimulation, Get-KbKnowledge, Export-KbProtocol and Export-KbGraph.</para>
/// </remarks>
/// <example>
/// <summary>Synthesize a protocol and look at it</summary>
/// <code>
/// $result = New-KbEnvironment examples/toggle.kb.yaml | Invoke-Synthesis
/// $result.Protocol.Transitions
/// </code>
/// </example>
/// <example>
/// <summary>Find out why there is no protocol</summary>
/// <code>
/// $result = New-KbEnvironment examples/reactor.kb.yaml -Constant @{ CALM = 0 } | Invoke-Synthesis -Explain
/// $result.Diagnosis
/// $result.CounterStrategy.Play('probe', 'pump', 'probe')
/// </code>
/// <para>Play answers the counter-strategy with the given actions, and shows what it replies.</para>
/// </example>
/// <example>
/// <summary>Label the states with what is known there</summary>
/// <code>(Invoke-Synthesis examples/toggle.kb.yaml -KeepKnowledge).Protocol.Transitions</code>
/// </example>
/// <example>
/// <summary>Solve several files, each under a limit</summary>
/// <code>Get-ChildItem examples/r*.kb.yaml | Invoke-Synthesis -TimeoutSeconds 10 -NoStore</code>
/// </example>
[Cmdlet(VerbsLifecycle.Invoke, "Synthesis")]
[OutputType(typeof(KbResult))]
public sealed class InvokeSynthesisCommand : SolverCmdlet
{
    /// <summary>
    /// Gives a protocol whose states determine every K-subformula of the spec, and labels each state with what is known
    /// there.
    /// </summary>
    [Parameter]
    public SwitchParameter KeepKnowledge { get; set; }

    /// <summary>
    /// Gives a protocol whose largest machine is as small as can be, and sets Protocol.IsMinimal once that is proved. At
    /// a limit it gives the best one found.
    /// </summary>
    [Parameter]
    public SwitchParameter Minimal { get; set; }

    /// <summary>
    /// Builds the whole counter-strategy of an unrealizable problem, has the checker confirm it, and sets
    /// CounterStrategy.Verified. Where that cannot be done, the verdict stands and a warning says why.
    /// </summary>
    [Parameter]
    public SwitchParameter Certify { get; set; }

    /// <summary>
    /// The SQLite file that keeps the result. The default is $env:KBSYNTH_DATABASE, or else a file in the user's data
    /// folder.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Database { get; set; }

    /// <summary>Does not store the result.</summary>
    [Parameter]
    public SwitchParameter NoStore { get; set; }

    private protected override void Process(Subject subject)
    {
        subject = subject.WithKnowledge(Knowledge);
        var options = Options with { KeepKnowledge = KeepKnowledge, Minimal = Minimal, Certify = Certify };
        var outcome = Solve(subject.Environment, options);
        var result = ResultOf(subject.Environment, options, outcome);
        if (!NoStore)
        {
            SaveResult(Database, result, outcome);
        }

        WriteObject(result);
    }
}
