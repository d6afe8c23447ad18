using System.Management.Automation;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Simulator.Play;
using KbSynth.Simulator.Runs;

namespace KbSynth.Cmdlets;

/// <summary>Runs a protocol against a random environment and judges each run, or lets you play the game yourself.</summary>
/// <remarks>
/// <para>A run is Violated if it has a bad prefix, or closes a loop that would break the spec if it repeated for ever. It is
/// Satisfied if the spec holds on the last loop that it closed, or however it goes on. Otherwise it is Undecided. A
/// violation proves the protocol wrong; only Test-KbProtocol proves it right.</para>
/// <para>With -Serve the game is played in the browser, or by programs through a JSON API; with -Interactive at the prompt;
/// and with -AsSession from a script. You can be the environment, an agent or a spectator. An unrealizable result is
/// played against its counter-strategy.</para>
/// </remarks>
/// <example>
/// <summary>Try a synthesized protocol a thousand times</summary>
/// <code>Invoke-Synthesis examples/toggle.kb.yaml | Start-KbSimulation -Runs 1000 -Summary</code>
/// </example>
/// <example>
/// <summary>See how a wrong protocol fails</summary>
/// <code>
/// $runs = Start-KbSimulation examples/toggle.kb.yaml -Protocol examples/toggle-idle.protocol.yaml -Runs 10 -Seed 1
/// ($runs | Where-Object Outcome -eq Violated)[0].Trace
/// </code>
/// </example>
/// <example>
/// <summary>Play the environment from a script</summary>
/// <code>
/// $session = Invoke-Synthesis examples/robot.kb.yaml | Start-KbSimulation -AsSession
/// $session.Step(@{ drift = 1; noise = -1 })
/// $session.Undo()
/// </code>
/// </example>
/// <example run="false">
/// <summary>Play in the browser</summary>
/// <code>$session = Invoke-Synthesis examples/robot.kb.yaml | Start-KbSimulation -Serve</code>
/// </example>
/// <example run="false">
/// <summary>Learn at the prompt why no protocol exists</summary>
/// <code>Invoke-Synthesis examples/toggle-any-start.kb.yaml | Start-KbSimulation -Interactive</code>
/// </example>
[Cmdlet(VerbsLifecycle.Start, "KbSimulation", DefaultParameterSetName = BatchSet)]
[OutputType(typeof(KbSimulation), typeof(KbSimulationSummary), ParameterSetName = [BatchSet])]
[OutputType(typeof(KbSession), ParameterSetName = [ServeSet, SessionSet])]
public sealed partial class StartKbSimulationCommand : ProblemCmdlet
{
    private const string BatchSet = "Batch";
    private const string ServeSet = "Serve";
    private const string PromptSet = "Interactive";
    private const string SessionSet = "Session";

    private KbProtocol? given;

    /// <summary>The protocol to run: a protocol, a result that has one, or the path of a protocol file.</summary>
    [Parameter]
    [ValidateNotNull]
    public object? Protocol { get; set; }

    /// <summary>The number of runs. The default is 1.</summary>
    [Parameter(ParameterSetName = BatchSet)]
    [ValidateRange(1, int.MaxValue)]
    public int Runs { get; set; } = 1;

    /// <summary>The most steps of a run or a game. The default is 100, and a game has at most 2000.</summary>
    [Parameter]
    [ValidateRange(1, int.MaxValue)]
    public int Steps { get; set; } = 100;

    /// <summary>The seed of the first run or game; the others follow from it. The default is a random one.</summary>
    [Parameter]
    public long? Seed { get; set; }

    /// <summary>
    /// What an agent's knowledge rests on, as for Test-KbProtocol. The default is the reading of the result or the
    /// file.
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
    /// Gives one object that counts the outcomes and holds the first violated run, in place of every run.
    /// </summary>
    [Parameter(ParameterSetName = BatchSet)]
    public SwitchParameter Summary { get; set; }

    /// <summary>Keeps no traces, so that a run of any length takes little memory. A run's Seed brings its trace back.</summary>
    [Parameter(ParameterSetName = BatchSet)]
    public SwitchParameter NoTrace { get; set; }

    /// <summary>
    /// Where the summary and the first failing runs are stored. The default is the result's own database, or else the
    /// default one.
    /// </summary>
    [Parameter(ParameterSetName = BatchSet)]
    [ValidateNotNullOrEmpty]
    public string? Database { get; set; }

    /// <summary>Stores nothing.</summary>
    [Parameter(ParameterSetName = BatchSet)]
    public SwitchParameter NoStore { get; set; }

    /// <summary>
    /// Starts a game server on 127.0.0.1, opens the browser, and gives a session at once. Stop-KbSimulation ends it.
    /// </summary>
    [Parameter(Mandatory = true, ParameterSetName = ServeSet)]
    public SwitchParameter Serve { get; set; }

    /// <summary>The server's port. The default is a free one.</summary>
    [Parameter(ParameterSetName = ServeSet)]
    [ValidateRange(0, ushort.MaxValue)]
    public int Port { get; set; }

    /// <summary>Does not open the browser.</summary>
    [Parameter(ParameterSetName = ServeSet)]
    public SwitchParameter NoBrowser { get; set; }

    /// <summary>Plays the game at the prompt. Type help there for the commands.</summary>
    [Parameter(Mandatory = true, ParameterSetName = PromptSet)]
    public SwitchParameter Interactive { get; set; }

    /// <summary>Gives a session to step from a script, with no server.</summary>
    [Parameter(Mandatory = true, ParameterSetName = SessionSet)]
    public SwitchParameter AsSession { get; set; }

    /// <summary>
    /// Your seat: environment, spectator, agent, or an agent's name. The default is the environment if there is a protocol
    /// to play against, and otherwise the agent.
    /// </summary>
    [Parameter(ParameterSetName = ServeSet)]
    [Parameter(ParameterSetName = PromptSet)]
    [Parameter(ParameterSetName = SessionSet)]
    [ValidateNotNullOrEmpty]
    public string? Seat { get; set; }

    /// <summary>Who plays the environment if you do not. The default is the counter-strategy where there is one.</summary>
    [Parameter(ParameterSetName = ServeSet)]
    [Parameter(ParameterSetName = PromptSet)]
    [Parameter(ParameterSetName = SessionSet)]
    [ValidateSet(GameRequest.RandomOpponent, GameRequest.CounterOpponent)]
    public string? Opponent { get; set; }

    /// <summary>The path of a saved run. The game starts at its time 0, with all its steps ahead.</summary>
    [Parameter(ParameterSetName = ServeSet)]
    [Parameter(ParameterSetName = PromptSet)]
    [Parameter(ParameterSetName = SessionSet)]
    [ValidateNotNullOrEmpty]
    public string? Replay { get; set; }

    private protected override void Process(Subject subject)
    {
        if (Protocol is not null)
        {
            subject = subject with { Protocol = given ??= ProtocolOf(Protocol) };
        }

        subject = subject.WithKnowledge(Knowledge);
        if (Serve || Interactive || AsSession)
        {
            Play(subject);
        }
        else
        {
            RunBatch(subject);
        }
    }

    // As in Test-KbProtocol, formulas that were given are judged alone.
    private World WorldOf(Subject subject, Protocol? protocol, Budget budget)
    {
        var problem = subject.Environment.Load(budget);
        if (Specification is null && InputObject.Select(PSValue.Unwrap).OfType<KbCheck>()
            .FirstOrDefault(check => check.Protocol == subject.Protocol) is { } checkedStrategy)
        {
            problem = problem.WithGoalOf(checkedStrategy.Formula);
        }

        return new World(problem, protocol, problem.DefaultKnowledge, withPrograms: Specification is null, budget);
    }
}
