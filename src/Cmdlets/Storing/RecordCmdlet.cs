using System.Collections;
using System.Management.Automation;
using KbSynth.Store.Tables;

namespace KbSynth.Cmdlets;

/// <summary>A cmdlet that picks stored results or simulations. A record must pass every filter that is given.</summary>
public abstract class RecordCmdlet : StoreCmdlet
{
    private protected const string ResultSet = "Results";
    private const string SimulationSet = "Simulations";

    private protected RecordCmdlet()
    {
    }

    /// <summary>The problems' names. Wildcards are allowed, and case does not matter.</summary>
    [Parameter(ParameterSetName = ResultSet, Position = 0)]
    [Parameter(ParameterSetName = SimulationSet, Position = 0)]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ResultNameCompleter))]
    public string[]? Name { get; set; }

    /// <summary>The records' numbers in the store.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [Parameter(ParameterSetName = SimulationSet)]
    [ValidateNotNullOrEmpty]
    public long[]? Id { get; set; }

    /// <summary>The verdicts. A point that failed is Unknown, and has an ErrorId.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [ValidateNotNullOrEmpty]
    [ValidateSet("Realizable", "Unrealizable", "Unknown")]
    public string[]? Verdict { get; set; }

    /// <summary>The sweeps that the results belong to. Wildcards are allowed.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(SweepNameCompleter))]
    public string[]? Sweep { get; set; }

    /// <summary>Values that were given to constants, such as @{ N = 3..5 }. A file's own default values do not count.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [Parameter(ParameterSetName = SimulationSet)]
    [ValidateNotNullOrEmpty]
    public IDictionary? Constant { get; set; }

    /// <summary>Only what was made at this time or later.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [Parameter(ParameterSetName = SimulationSet)]
    [ValidateNotNull]
    public DateTime? After { get; set; }

    /// <summary>Only what was made before this time.</summary>
    [Parameter(ParameterSetName = ResultSet)]
    [Parameter(ParameterSetName = SimulationSet)]
    [ValidateNotNull]
    public DateTime? Before { get; set; }

    /// <summary>Picks the summaries that Start-KbSimulation stored, with their failing runs, instead of results.</summary>
    [Parameter(ParameterSetName = SimulationSet, Mandatory = true)]
    public SwitchParameter Simulation { get; set; }

    private protected RecordFilter Filter => new()
    {
        Ids = Id,
        Names = Name,
        Verdicts = Verdict?.Select(verdict => Enum.Parse<Synthesis.Verdict>(verdict, ignoreCase: true)).ToList(),
        Sweeps = Sweep,
        Constants = GivenConstants.ReadGrid(Constant),
        After = After,
        Before = Before,
    };
}
