using System.Collections;
using System.Management.Automation;
using KbSynth.Pictures;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

/// <summary>Draws an environment, a protocol, a counter-strategy or a run as SVG, DOT or one HTML file.</summary>
/// <remarks>
/// <para>An environment's reachable states are grouped by what an agent observes. A result is drawn as its protocol,
/// or else as its counter-strategy or counterexample. Graphviz is not needed.</para>
/// <para>A graph that is too large to read is cut to a neighbourhood, and the picture says so. -Around, -Depth and
/// -MaxStates choose that neighbourhood. Long labels are shortened, and their tooltips hold the whole text.</para>
/// </remarks>
/// <example>
/// <summary>Draw an environment</summary>
/// <code>New-KbEnvironment examples/toggle.kb.yaml | Export-KbGraph toggle.svg</code>
/// </example>
/// <example>
/// <summary>Draw a protocol, and a counter-strategy</summary>
/// <code>Invoke-Synthesis examples/reactor.kb.yaml | Export-KbGraph reactor.html
/// Invoke-Synthesis examples/toggle-any-start.kb.yaml | Export-KbGraph why-not.dot</code>
/// </example>
/// <example>
/// <summary>Look at one part of a larger environment</summary>
/// <code>New-KbEnvironment examples/robot.kb.yaml | Export-KbGraph goal.svg -Around 'position == 3 and not halted' -Depth 1</code>
/// </example>
[Cmdlet(VerbsData.Export, "KbGraph", DefaultParameterSetName = nameof(Path), SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportKbGraphCommand : LimitedCmdlet
{
    private int items;

    /// <summary>The file to write.</summary>
    [Parameter(Mandatory = true, Position = 0, ParameterSetName = nameof(Path))]
    public string Path { get; set; } = "";

    /// <summary>The same as -Path, which is also taken exactly as typed.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("LP")]
    public string? LiteralPath { get; set; }

    /// <summary>
    /// An environment or its file, a result, a protocol, a counter-strategy, a simulated run, or a counterexample.
    /// </summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public object? InputObject { get; set; }

    /// <summary>The default goes by the extension: .svg, .dot (or .gv) or .html.</summary>
    [Parameter]
    [ValidateSet("Svg", "Dot", "Html")]
    public string? Format { get; set; }

    /// <summary>
    /// The agent whose observations group an environment (by default the first), or whose part of a protocol alone is
    /// drawn.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Agent { get; set; }

    /// <summary>
    /// Where the picture begins: a condition on an environment's state, the name of a protocol's state, the number of a
    /// counter-strategy's state, or a time of a run.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Around { get; set; }

    /// <summary>Draws only the states that are at most this many steps from where the picture begins.</summary>
    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int? Depth { get; set; }

    /// <summary>The most states to draw, 30 by default. A graph that is dense with arrows is cut sooner.</summary>
    [Parameter]
    [ValidateRange(1, 2000)]
    public int MaxStates { get; set; } = Neighbourhood.ReadableStates;

    /// <summary>
    /// Draws every step of an environment as an arrow. Otherwise, where those would tangle, each state lists its steps.
    /// </summary>
    [Parameter]
    public SwitchParameter AllArrows { get; set; }

    /// <summary>Replaces the file if it exists, and makes its folder if that does not.</summary>
    [Parameter]
    public SwitchParameter Force { get; set; }

    private string Target => LiteralPath ?? Path;

    private string FormatName => (Format ?? System.IO.Path.GetExtension(Target).TrimStart('.')).ToUpperInvariant();

    protected override void ProcessRecord() => Guard(InputObject, () =>
    {
        object? item = PSValue.Unwrap(InputObject);
        if (item is string or FileSystemInfo or PathInfo or IDictionary)
        {
            ForEachSubject([item], subject => Export(subject.Environment));
        }
        else
        {
            Export(item);
        }
    });

    private static KbException NothingToDraw(string cause) => new("NothingToDraw", cause);

    private void Export(object? item)
    {
        var draw = DrawingOf(item);
        var write = Writer();

        // A thousand runs down the pipeline should not bring a thousand errors.
        if (++items > 1)
        {
            if (items == 2)
            {
                throw new KbException(
                    "SeveralGraphs",
                    $"A file holds one picture, so only the first input goes to '{Target}'. Export each to a file of its own.");
            }

            return;
        }

        Picture? picture = null;
        if (WriteFile(Target, Force, () => Run($"Drawing {Target}", budget => write(picture = draw(budget), budget))) is { } file)
        {
            if (picture!.IsCut && Around is null && Depth is null && !MyInvocation.BoundParameters.ContainsKey(nameof(MaxStates)))
            {
                WriteWarning($"{picture.Title} is too large to read, so it was cut to a neighbourhood. Choose another with -Around, -Depth and -MaxStates.");
            }

            WriteObject(InvokeProvider.Item.Get([file.FullName], force: true, literalPath: true), enumerateCollection: true);
        }
    }

    private Func<Picture, Budget, string> Writer() =>
        FormatName switch
        {
            "SVG" => SvgWriter.Standalone,
            "DOT" or "GV" => (picture, _) => DotWriter.Write(picture),
            "HTML" or "HTM" => HtmlWriter.Write,
            _ => throw new KbException(
                "UnknownFormat",
                $"The name '{Target}' does not show the format. Give -Format, or end it with one of: .svg, .dot, .html."),
        };

    private Func<Budget, Picture> DrawingOf(object? item)
    {
        var part = new Neighbourhood(Around, Depth ?? int.MaxValue, MaxStates);
        return item switch
        {
            KbEnvironment environment => budget => DrawEnvironment(environment, part, budget),
            KbProtocol protocol => budget => DrawProtocol(protocol, part, budget),
            KbCounterStrategy strategy => budget =>
                CounterStrategyPicture.Of(strategy.Environment.Load(budget), strategy.Model, part, budget),
            KbRun run => budget => RunPicture.Of(run.Environment.Load(budget), run.Model, part, budget),
            KbSimulation simulation => DrawingOf(new KbRun(
                simulation.Environment, simulation.Model
                    ?? throw NothingToDraw("The run kept no trace. Simulate it again without -NoTrace."))),
            KbCheck check => DrawingOf(
                check.Counterexample ?? (object?)check.Protocol
                    ?? throw NothingToDraw($"The check of '{check.Formula}' has no counterexample to draw.")),
            KbResult result =>
                DrawingOf(result.Protocol ?? result.CounterStrategy ?? (object?)result.Counterexample ?? throw NothingToDraw(
                $"The result for '{result.Name}' ({result.Verdict}) holds no protocol, counter-strategy or run. Its Environment can be drawn.")),
            _ => throw WrongInput(item, "an environment, a result, a protocol, a counter-strategy or a whole run"),
        };
    }

    private Picture DrawEnvironment(KbEnvironment environment, Neighbourhood part, Budget budget)
    {
        var problem = environment.Load(budget);
        var picture = EnvironmentPicture.Of(
            problem, Agent is null ? null : Chosen(problem.Agents, agent => agent.Name)[0], part, budget);

        // DOT is data for other tools, so it keeps every edge.
        return AllArrows || FormatName is "DOT" or "GV" ? picture : SpanningTree.IfTangled(picture);
    }

    private Picture DrawProtocol(KbProtocol protocol, Neighbourhood part, Budget budget) =>
        protocol.Environment?.Load(budget) is { } problem
            ? ProtocolPicture.Of(
                problem, Chosen(protocol.Bind(problem, budget).Machines, machine => machine.Agent.Name), part, budget)
            : ProtocolPicture.Of(protocol.Document, Chosen(protocol.Document.Machines, machine => machine.Agent.Text), part);

    private IReadOnlyList<T> Chosen<T>(IReadOnlyList<T> all, Func<T, string> nameOf) =>
        Agent is null ? all
        : all.Where(item => nameOf(item) == Agent).ToList() is { Count: > 0 } chosen ? chosen
        : throw new KbException(
            "AgentNotFound", $"There is no agent {Spelling.Quote(Agent)}.{Spelling.HintOrList(Agent, [.. all.Select(nameOf)])}");
}
