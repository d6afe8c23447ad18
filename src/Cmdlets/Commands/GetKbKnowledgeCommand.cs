using System.Management.Automation;
using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

/// <summary>Follows an observation history, and tells at each step what the agent knows and may do.</summary>
/// <remarks>
/// <para>Each step gives the states that the agent thinks possible, which of its K-formulas in the spec
/// and the programs hold, and the actions that the protocol allows. Use -Specification to ask about other
/// formulas.</para>
/// <para>An impossible history is an error that names the step. Without a protocol the agents may do anything, and only
/// knowledge of the present state is told.</para>
/// </remarks>
/// <example>
/// <summary>Follow the light of the toggle</summary>
/// <code>Invoke-Synthesis examples/toggle.kb.yaml | Get-KbKnowledge -Observation 'light', 'not light', @{ light =
/// $false }</code> </example> <example>
/// <summary>Read the acceptable tree</summary>
/// <code>
/// $steps = Invoke-Synthesis examples/toggle.kb.yaml | Get-KbKnowledge -Observation $true, $false -KnowledgeSet
/// $steps[1].KnowledgeSet
/// </code>
/// </example>
[Cmdlet(VerbsCommon.Get, "KbKnowledge")]
[OutputType(typeof(KbKnowledge))]
public sealed class GetKbKnowledgeCommand : ProblemCmdlet
{
    /// <summary>
    /// The history, from time 0. A step is a hashtable of observed values, a condition such as 'sensor == 2 and not
    /// halted', or bare values in the order of 'observes'; it may leave out what has only one possible value. A
    /// simulated run, a counterexample, or their steps will do too.
    /// </summary>
    [Parameter(Mandatory = true)]
    [Alias("History")]
    [AllowNull]
    [AllowEmptyString]
    public object?[]? Observation { get; set; }

    /// <summary>The agents to follow. It is needed only where there are several and the history is not a run.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? Agent { get; set; }

    /// <summary>
    /// The protocol that is followed: a protocol, a result that has one, or the path of a protocol file.
    /// </summary>
    [Parameter]
    [ValidateNotNull]
    public object? Protocol { get; set; }

    /// <summary>
    /// What an agent's knowledge rests on: all its observations so far (PerfectRecall), their changes (Asynchronous),
    /// the time and its present observation (Clock), that alone (Observation), or its protocol state (ProtocolState).
    /// The default is the reading of the result or the file.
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
    /// Adds the knowledge set of van der Meyden and Vardi: the pairs of an atom of the spec and a possible state.
    /// </summary>
    [Parameter]
    public SwitchParameter KnowledgeSet { get; set; }

    /// <summary>The most states to list at a step, and with each atom. The default is 64.</summary>
    [Parameter]
    [ValidateRange(0, 1_000_000)]
    public int MaxStates { get; set; } = 64;

    private protected override void Process(Subject subject)
    {
        subject = subject.WithKnowledge(Knowledge);
        subject = Protocol is null ? subject : subject with { Protocol = ProtocolOf(Protocol) };
        var history = ObservationReader.Steps(Observation ?? [null]);
        var steps = Run($"Following {subject.Environment.Name}", budget => Follow(subject, history, budget));
        if (steps.TrueForAll(step => step.ProtocolState is null) && subject.Protocol is null)
        {
            WriteWarnings(subject.Environment.Name, ["There is no protocol, so any action counts as possible."]);
        }

        WriteObject(steps, enumerateCollection: true);
    }

    private static IEnumerable<string> Actions(Problem problem, Agent agent, Expr allowed) =>
        agent.Actions?.Where((_, action) =>
            allowed == Expr.True || allowed.Flatten(Op.Or).Contains(Expr.Is(agent.Controls[0], action)))
            ?? [problem.Print(allowed)];

    private List<KbKnowledge> Follow(Subject subject, List<object?> history, Budget budget)
    {
        var problem = subject.Environment.Load(budget);
        var protocol = KnowledgeSet ? subject.RequireProtocol(budget) : subject.FindProtocol(budget);
        var agents = AgentsOf(problem, history);
        var spec = Expr.And(problem.Spec.Where(item => item.Unsupported is null).Concat(Programs.ItemsOf(problem))
            .Select(item => item.Formula));

        // A formula that the tracker is made for costs the beliefs of all runs.
        var labelled = agents.SelectMany(agent => KnowledgeKeeper.FormulasOf(problem, agent))
            .Where(formula => !KnowledgeTracker.IsReadOffBelief(formula));
        var tracker = KnowledgeSet
            ? new KnowledgeTracker(problem, protocol, [spec], budget, problem.DefaultKnowledge, stepsForLabels: long.MaxValue)
            : new KnowledgeTracker(problem, protocol, labelled, budget, problem.DefaultKnowledge);
        IEnumerable<KbKnowledge> StepsOf(Agent agent)
        {
            var formulas = KnowledgeKeeper.FormulasOf(problem, agent)
                .ConvertAll(formula => (Formula: formula, Text: problem.Print(formula)));
            var beliefs = ObservedHistory.Follow(
                problem, tracker, agent, history.Select(new ObservationReader(problem, agent).Read));
            return beliefs.Select((belief, time) =>
            {
                var truths = formulas.ToLookup(pair => tracker.Knows(belief, pair.Formula), pair => pair.Text);
                var move = protocol is null ? null : tracker.Move(belief);
                return new KbKnowledge(problem, belief, time, MaxStates)
                {
                    Known = new(truths[true]),
                    NotKnown = new(truths[false]),
                    AllowedActions = new(move is { Allowed: var allowed } ? Actions(problem, agent, allowed) : []),
                    ProtocolState = move is { To: var state } ? protocol!.Machines[agent.Index].States[state] : null,
                    KnowledgeSet = KnowledgeSet ? new(Pairs(problem, spec, tracker.KnowledgeSet(belief, spec))) : null,
                };
            });
        }

        return [.. agents.SelectMany(StepsOf)];
    }

    private IEnumerable<KbKnowledgePair> Pairs(Problem problem, Expr spec, IEnumerable<KnowledgeAtom> atoms)
    {
        var subformulas =
            KnowledgeTracker.Subformulas(spec).Select(formula => (Formula: formula, Text: problem.Print(formula)))
            .DistinctBy(pair => pair.Text).ToList();
        return from atom in atoms
               let truths = new KbValues(
                   subformulas.Select(pair =>
                       KeyValuePair.Create<string, object>(pair.Text, atom.True.Contains(pair.Formula))))
               from state in atom.States.States(MaxStates)
               select new KbKnowledgePair(truths, KbKnowledge.StateOf(problem, state));
    }

    private IReadOnlyList<Agent> AgentsOf(Problem problem, List<object?> history)
    {
        string choices = string.Join(", ", problem.Agents.Select(agent => agent.Name));
        Agent Named(string name) => problem.Agents.FirstOrDefault(agent => agent.Name == name)
            ?? problem.Agents.FirstOrDefault(agent => agent.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new KbException("UnknownAgent", $"There is no agent '{name}'. The agents are {choices}.");
        return Agent is not null ? [.. Agent.Select(Named).Distinct()]
            : problem.Agents.Count == 1 || history.TrueForAll(step => step is KbValues) ? problem.Agents
            : throw new KbException("AgentRequired", $"Say with -Agent whose history this is: {choices}.");
    }
}
