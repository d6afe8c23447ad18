using System.Collections;
using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Models;

namespace KbSynth.Cmdlets;

/// <summary>Reads an environment and its specification from a file, text, a hashtable or lists of signals.</summary>
/// <remarks>
/// <para>A file is read by its extension: .tlsf as TLSF, .ispl as the language of MCMAS, .pddl as a planning problem,
/// and any other as a problem in YAML or JSON, in variable form or table form.
/// See about_KbSynth_FileFormat and about_KbSynth_Logic.</para>
/// <para>The problem is checked as it is read. A fault gives an error with the file, line, column and cause, and the
/// other files are still read. The environment keeps its text, so later changes to the file do not reach it.</para>
/// </remarks>
/// <example>
/// <summary>Read a file with other constants</summary>
/// <code>New-KbEnvironment examples/robot.kb.yaml -Constant @{ N = 20; LOW = 8; HIGH = 10 }</code>
/// </example>
/// <example>
/// <summary>Pose a problem of plain LTL synthesis</summary>
/// <code>New-KbEnvironment -InputSignal request -OutputSignal grant -Specification 'G (request -> F grant)' | Test-Realizable</code>
/// </example>
/// <example>
/// <summary>Define a problem in a script</summary>
/// <code>
/// $coin = New-KbEnvironment -Definition @{
///     variables = @{ heads = 'bool'; shown = 'bool' }
///     initial   = 'not shown'
///     agents    = @{ player = @{ observes = @('shown and heads'); actions = 'peek', 'pass' } }
///     next      = @{ shown = 'do(peek)' }
///     spec      = 'F Kw heads'
/// }
/// $coin.Agents
/// </code>
/// </example>
[Cmdlet(VerbsCommon.New, "KbEnvironment", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(KbEnvironment))]
public sealed class NewKbEnvironmentCommand : LimitedCmdlet
{
    private const string Signals = "Signals";

    /// <summary>The problem files. Wildcards are allowed.</summary>
    [Parameter(
        Mandatory = true,
        Position = 0,
        ValueFromPipeline = true,
        ValueFromPipelineByPropertyName = true,
        ParameterSetName = nameof(Path))]
    [SupportsWildcards]
    public string[] Path { get; set; } = [];

    /// <summary>The problem files, named exactly as typed. Files from Get-ChildItem bind here.</summary>
    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = nameof(LiteralPath))]
    [Alias("PSPath", "LP")]
    public string[] LiteralPath { get; set; } = [];

    /// <summary>The text of a problem in YAML or JSON, whole or as lines.</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Yaml))]
    [AllowEmptyString]
    public string[] Yaml { get; set; } = [];

    /// <summary>
    /// A problem as a hashtable with the keys of a problem file. Use [ordered] to fix the order of variables and agents.
    /// </summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = nameof(Definition))]
    public IDictionary? Definition { get; set; }

    /// <summary>The signals that the environment sets and the agent sees.</summary>
    [Parameter(ParameterSetName = Signals)]
    public string[]? InputSignal { get; set; }

    /// <summary>The signals that the agent sets.</summary>
    [Parameter(ParameterSetName = Signals)]
    public string[]? OutputSignal { get; set; }

    /// <summary>The signals that the environment sets unseen. With a TLSF file, those of its inputs to hide.</summary>
    [Parameter(ParameterSetName = Signals)]
    [Parameter(ParameterSetName = nameof(Path))]
    [Parameter(ParameterSetName = nameof(LiteralPath))]
    public string[]? HiddenSignal { get; set; }

    /// <summary>
    /// Whether the agent sees a step's inputs before it sets the outputs (Mealy) or only after (Moore). The default is a
    /// TLSF file's own, or else Mealy.
    /// </summary>
    [Parameter(ParameterSetName = Signals)]
    [Parameter(ParameterSetName = nameof(Path))]
    [Parameter(ParameterSetName = nameof(LiteralPath))]
    [ValidateSet(nameof(SignalSemantics.Mealy), nameof(SignalSemantics.Moore))]
    public string? Semantics { get; set; }

    /// <summary>
    /// The domain file of a PDDL problem. The default is the file beside the problem that defines the domain it names.
    /// </summary>
    [Parameter(ParameterSetName = nameof(Path))]
    [Parameter(ParameterSetName = nameof(LiteralPath))]
    [ValidateNotNullOrEmpty]
    public string? Domain { get; set; }

    /// <summary>The reading of knowledge, in place of the problem's own.</summary>
    [Parameter]
    [ValidateSet("PerfectRecall", "Asynchronous", "Clock", "Observation", "ProtocolState")]
    public string? Knowledge { get; set; }

    /// <summary>
    /// Reads the spec over finite traces: the one agent picks when the trace ends, X is weak and X[!] is strong.
    /// </summary>
    [Parameter]
    public SwitchParameter FiniteTraces { get; set; }

    /// <summary>
    /// Whole numbers or arrays for the problem's constants, or for a TLSF file's parameters, as in
    /// @{ N = 3; WEIGHT = 1, 2, 5 }.
    /// </summary>
    [Parameter]
    [ArgumentCompleter(typeof(ConstantCompleter))]
    public IDictionary? Constant { get; set; }

    /// <summary>Formulas that replace the problem's spec. Several mean their conjunction.</summary>
    [Parameter]
    [Alias("Spec")]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(SpecificationCompleter))]
    public string[]? Specification { get; set; }

    /// <summary>A name for a problem whose text gives none. The default is the file's name.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    protected override void ProcessRecord()
    {
        if (ParameterSetName is nameof(Path) or nameof(LiteralPath))
        {
            bool literal = ParameterSetName == nameof(LiteralPath);
            ForEachFile(literal ? LiteralPath : Path, literal, file => Read(ProblemSource.FromFile(file, DomainFile(Domain))));
        }
        else
        {
            Guard(Definition, () => Read(ParameterSetName switch
            {
                nameof(Yaml) => ProblemSource.FromYaml(string.Join('\n', Yaml)),
                nameof(Definition) => ProblemSource.FromDefinition(Definitions.ToJson(Definition!)),
                _ => new ProblemSource { Name = "signals", Path = Signals, Format = ProblemFormat.Signals },
            }));
        }
    }

    private void Read(ProblemSource text)
    {
        var environment = new KbEnvironment(text.WithConstants(GivenConstants.Read(Constant)) with
        {
            Name = Name ?? text.Name,
            Knowledge = Knowledge is null ? null : Enum.Parse<KnowledgeReading>(Knowledge, ignoreCase: true),
            FiniteTraces = FiniteTraces,
            InputSignals = [.. InputSignal ?? []],
            OutputSignals = [.. OutputSignal ?? []],
            HiddenSignals = [.. HiddenSignal ?? []],
            Semantics = Semantics is null ? null : Enum.Parse<SignalSemantics>(Semantics, ignoreCase: true),
            Specification = Specification?.ToArray(),
        });
        WriteWarnings(environment.Name, Run($"Reading {environment.Name}", environment.Load).Warnings);
        WriteObject(environment);
    }
}
