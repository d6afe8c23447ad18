using System.Collections;
using System.Management.Automation;

namespace KbSynth.Cmdlets;

/// <summary>A cmdlet that takes environments or results from the pipeline.</summary>
public abstract class ProblemCmdlet : LimitedCmdlet
{
    private protected ProblemCmdlet()
    {
    }

    /// <summary>
    /// An environment from New-KbEnvironment, or a result, which carries its environment, spec and protocol.
    /// A problem file, its path or a hashtable will do too.
    /// </summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Environment", "Result", "Path")]
    public object[] InputObject { get; set; } = [];

    /// <summary>Formulas that replace the problem's spec. Several mean their conjunction.</summary>
    [Parameter(Position = 1)]
    [Alias("Spec")]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(SpecificationCompleter))]
    public string[]? Specification { get; set; }

    /// <summary>
    /// Whole numbers or arrays for the problem's constants, as in @{ N = 3; WEIGHT = 1, 2, 5 }. The others keep their
    /// values.
    /// </summary>
    [Parameter]
    [ArgumentCompleter(typeof(ConstantCompleter))]
    public IDictionary? Constant { get; set; }

    /// <summary>
    /// Reads the spec over finite traces: the one agent picks when the trace ends, X is weak and X[!] is strong.
    /// </summary>
    [Parameter]
    public SwitchParameter FiniteTraces { get; set; }

    protected override void ProcessRecord() => ForEachSubject(
        InputObject,
        Process,
        subject => subject.WithConstants(GivenConstants.Read(Constant))
            .WithFiniteTraces(FiniteTraces)
            .WithSpecification(Specification));

    /// <summary>
    /// Handles one item, whose constants and spec are already replaced. A fault that it throws becomes an error record.
    /// </summary>
    private protected abstract void Process(Subject subject);
}
