using System.Management.Automation;
using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

/// <summary>Checks exactly whether a protocol meets a specification and implements its programs.</summary>
/// <remarks>
/// <para>The checker is independent of the solver, and takes any number of agents. It checks each item of the spec,
/// and then that each agent's knowledge-based program is implemented. With -Specification it checks those formulas
/// alone.</para> <para>The protocol is -Protocol, or else the one in the result, or else the agents' own protocols in
/// an ISPL file. A protocol that reads a hidden variable, has overlapping guards or lacks a reachable case is refused
/// with the reason.</para> <para>A strategy operator such as &lt;a&gt;F p asks what a group can enforce with the
/// actions that the protocol allows. Such formulas need no protocol: without one, every action is allowed. With
/// -Detailed, one that holds carries the group's strategy as its Protocol.</para> <para>If no formula fails but one
/// cannot be decided, the cmdlet writes an error and no bool. -Detailed shows the rest. -Verbose also counts the states
/// that the runs reach.</para>
/// </remarks>
/// <example>
/// <summary>Ask more of a synthesized protocol</summary>
/// <code>Invoke-Synthesis examples/toggle.kb.yaml | Test-KbProtocol -Specification 'G F on'</code>
/// </example>
/// <example>
/// <summary>See where a hand-written protocol fails</summary>
/// <code>
/// $check = Test-KbProtocol examples/toggle.kb.yaml -Protocol examples/toggle-idle.protocol.yaml -Detailed
/// $check.Counterexample.Steps
/// </code>
/// </example>
/// <example>
/// <summary>Check what the protocol's own state knows</summary>
/// <code>Invoke-Synthesis examples/toggle.kb.yaml -KeepKnowledge | Test-KbProtocol -Knowledge ProtocolState</code>
/// </example>
/// <example>
/// <summary>Ask whether an agent can win on what it sees, and get its strategy</summary>
/// <code>
/// (Test-KbProtocol examples/toggle.kb.yaml '&lt;operator&gt;F on' -Strategies PerfectRecall -Detailed).Protocol
/// </code>
/// </example>
[Cmdlet(VerbsDiagnostic.Test, "KbProtocol")]
[OutputType(typeof(bool), typeof(KbCheck))]
public sealed class TestKbProtocolCommand : ProblemCmdlet
{
    private const string FullInformation = "FullInformation";

    private KbProtocol? given;

    /// <summary>The protocol to check: a protocol, a result that has one, or the path of a protocol file.</summary>
    [Parameter]
    [ValidateNotNull]
    public object? Protocol { get; set; }

    /// <summary>
    /// What an agent's knowledge rests on: all its observations so far (PerfectRecall), their changes (Asynchronous),
    /// the time and its present observation (Clock), that alone (Observation), or its protocol state (ProtocolState).
    /// The default is the reading of the result or the file: PerfectRecall unless it says otherwise, and Observation
    /// for ISPL.
    /// </summary>
    [Parameter]
    [ValidateSet(
        nameof(KnowledgeReading.PerfectRecall),
        nameof(KnowledgeReading.Asynchronous),
        nameof(KnowledgeReading.Clock),
        nameof(KnowledgeReading.Observation),
        nameof(KnowledgeReading.ProtocolState))]
    public string? Knowledge { get; set; }

    /// <summary>
    /// What the members of a group may base their choices on, under a strategy operator: the whole state
    /// (FullInformation, the default), each one's present Observation, or all its observations so far (PerfectRecall).
    /// The last two are for a formula that starts with a strategy operator and has no other.
    /// </summary>
    [Parameter]
    [ValidateSet(FullInformation, nameof(KnowledgeReading.Observation), nameof(KnowledgeReading.PerfectRecall))]
    public string Strategies { get; set; } = FullInformation;

    /// <summary>Gives an object for each formula, with Formula, Holds and Counterexample, instead of a bool.</summary>
    [Parameter]
    public SwitchParameter Detailed { get; set; }

    private protected override void Process(Subject subject)
    {
        subject = subject.WithKnowledge(Knowledge);
        if (Protocol is not null)
        {
            subject = subject with { Protocol = given ??= ProtocolOf(Protocol) };
        }

        var environment = subject.Environment;
        var results = Run($"Checking {environment.Name}", budget => Check(subject, budget));
        if (MyInvocation.BoundParameters.TryGetValue("Verbose", out object? verbose)
            && LanguagePrimitives.IsTrue(verbose))
        {
            var states = Run($"Counting the states of {environment.Name}", budget =>
                Checker.CountStates(environment.Load(budget), ProtocolFor(subject, budget), budget));
            WriteVerbose($"{environment.Name}: The runs reach {states} states.");
        }

        if (results.Count == 0)
        {
            WriteWarnings(environment.Name, ["There is no spec and no program, so there is nothing to check."]);
        }

        if (Detailed)
        {
            WriteObject(results.Select(result => new KbCheck(environment, result)), enumerateCollection: true);
        }
        else
        {
            WriteObject(AllHold([.. results.Select(result => result.Check)]));
        }
    }

    private static bool AllHold(List<CheckResult> results)
    {
        bool noneFails = results.TrueForAll(result => result.Holds != false);
        return noneFails && results.Find(result => result.Holds is null) is { } open
            ? throw new KbException(
                "Undecided",
                $"'{open.Item.Text}' cannot be decided. {open.Reason} No other formula fails; -Detailed lists them.",
                open.Item.Location)
            : noneFails;
    }

    /// <summary>Whether the question is what the agents could do in the bare environment.</summary>
    private static bool IsFreePlay(Subject subject, Problem problem) =>
        subject is { Protocol: null, Result: null } && problem.Agents.All(agent => agent.Program is null)
        && problem.Spec.Any(item => item.Formula.Has(Traits.Strategy));

    private static Protocol ProtocolFor(Subject subject, Budget budget) =>
        subject.Environment.Load(budget) is var problem && IsFreePlay(subject, problem)
            ? StrategyChecker.FreePlay(problem)
            : subject.RequireProtocol(budget);

    private IReadOnlyList<StrategyResult> Check(Subject subject, Budget budget)
    {
        var problem = subject.Environment.Load(budget);
        List<SpecItem> items = [.. problem.Spec, .. Specification is null ? Programs.ItemsOf(problem) : []];
        items.RemoveAll(item => item.IsPrecondition && IsFreePlay(subject, problem));
        KnowledgeReading? information =
            Enum.TryParse(Strategies, ignoreCase: true, out KnowledgeReading reading) ? reading : null;
        return new StrategyChecker(problem, ProtocolFor(subject, budget), information, Detailed).Check(items, budget);
    }
}
