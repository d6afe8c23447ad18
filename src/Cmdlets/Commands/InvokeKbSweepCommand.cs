using System.Collections;
using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Reports;
using KbSynth.Store.Sweeps;

namespace KbSynth.Cmdlets;

/// <summary>Solves many problems in parallel: files, times a grid of constants, times specs.</summary>
/// <remarks>
/// <para>Each point gives one result, which is stored and written to the pipeline as soon as it is done. The time and
/// memory limits hold for each point. A point that reaches a limit is Unknown. So is one that fails, and it has an
/// ErrorId. Neither stops the others.</para>
/// <para>Run a named sweep again, after a crash or with a larger grid, and it solves only the points that are missing,
/// and those that ended at a limit which is now larger. The rest come from the store, marked Reused. A file that has
/// changed is solved anew.</para>
/// <para>With -Slurm the points run as job arrays on a cluster. Receive-KbSweep collects them later, Get-KbSweep shows
/// where they stand, and Stop-KbSweep cancels them.</para>
/// </remarks>
/// <example>
/// <summary>Find the value at which a problem becomes realizable</summary>
/// <code>Invoke-KbSweep examples/reactor.kb.yaml -Grid @{ CALM = 0..3 } -Name calm -TimeoutSeconds 10 -Report sweep.html</code>
/// </example>
/// <example>
/// <summary>Try several specs on several files</summary>
/// <code>Invoke-KbSweep examples/toggle*.kb.yaml -Specification 'G Kw on', 'F G Kw on' -NoStore</code>
/// </example>
/// <example run="false">
/// <summary>Submit to a cluster, and collect in the morning</summary>
/// <code>
/// Invoke-KbSweep examples/reactor.kb.yaml -Grid @{ CALM = 0..999 } -Name night -TimeoutSeconds 3600 -Slurm -Partition long -NoWait
/// Receive-KbSweep night
/// </code>
/// </example>
[Cmdlet(VerbsLifecycle.Invoke, "KbSweep", DefaultParameterSetName = LocalSet, SupportsShouldProcess = true)]
[OutputType(typeof(KbResult), typeof(KbSweep))]
public sealed partial class InvokeKbSweepCommand : LimitedCmdlet
{
    private const string LocalSet = "Local";

    private readonly List<SweepInput> inputs = [];

    /// <summary>Problem files. Wildcards are allowed. Files from Get-ChildItem, and environments, may be piped in.</summary>
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [Alias("InputObject")]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    public object[] Path { get; set; } = [];

    /// <summary>Problem files, taken exactly as written.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[] LiteralPath { get; set; } = [];

    /// <summary>
    /// Values for constants, such as @{ N = 3..9; H = 2, 4 }. Every combination is a point. Several grids add up.
    /// Write the values of a constant array as text: @{ WEIGHT = '[1, 2]', '[2, 1]' }.
    /// </summary>
    [Parameter(Position = 1)]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(ConstantCompleter))]
    public IDictionary[] Grid { get; set; } = [];

    /// <summary>Whole numbers or arrays for constants that are the same at every point.</summary>
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Constant { get; set; }

    /// <summary>
    /// Specs to try in place of each file's own. Each is a point of its own; a nested list is one spec, the conjunction of
    /// its formulas.
    /// </summary>
    [Parameter]
    [Alias("Spec")]
    [ValidateNotNullOrEmpty]
    public object[]? Specification { get; set; }

    /// <summary>The sweep's name in the store, by which it is resumed. Without one, a new name is made.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(SweepNameCompleter))]
    public string? Name { get; set; }

    /// <summary>
    /// The most points that run at once. The default is the number of cores, or with -Slurm as many as the cluster will
    /// run.
    /// </summary>
    [Parameter]
    [ValidateRange(1, 4096)]
    public int? ThrottleLimit { get; set; }

    /// <summary>
    /// The domain file of the PDDL problems. The default is the file beside each that defines the domain it names.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Domain { get; set; }

    /// <summary>
    /// The SQLite file that keeps the sweep. The default is $env:KBSYNTH_DATABASE, or else a file in the user's data
    /// folder.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Database { get; set; }

    /// <summary>Stores nothing and reuses nothing.</summary>
    [Parameter(ParameterSetName = LocalSet)]
    public SwitchParameter NoStore { get; set; }

    /// <summary>
    /// A file to write at the end, as Export-KbReport does: .html, or .csv. A named sweep replaces its own earlier report.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Report { get; set; }

    /// <summary>Lets -Report replace any other file, and make a folder that does not.</summary>
    [Parameter]
    public SwitchParameter Force { get; set; }

    protected override void ProcessRecord()
    {
        foreach (object? item in Path.Select(PSValue.Unwrap))
        {
            if (item is string or FileSystemInfo or PathInfo)
            {
                ForEachFile([PathOf(item)], literal: item is not string, AddFile);
            }
            else
            {
                ForEachSubject([item], subject => Add(subject.Environment));
            }
        }
    }

    protected override void EndProcessing() => Guard(Name, () =>
    {
        if (Path.Length + LiteralPath.Length == 0 && !MyInvocation.ExpectingInput)
        {
            throw new KbException("NoProblems", "Name the problem files with -Path or -LiteralPath, or pipe them in.");
        }

        ForEachFile(LiteralPath, literal: true, AddFile);
        var plan = Plan();
        var points = plan.Points(Cancellation);
        CheckReport();
        if (points.Count > 0
            && ShouldProcess(
                $"{plan.Name}, {Plural.Count(points.Count, "point")}", Slurm ? "Submit sweep to Slurm" : "Run sweep"))
        {
            Action<SweepPlan, List<SweepPoint>> run = Slurm ? RunOnSlurm : RunHere;
            run(plan, points);
        }
    });

    private void AddFile(string file) => Add(SweepInput.FromFile(file, DomainFile(Domain)));

    // With no file, only its own name tells a problem from another.
    private void Add(KbEnvironment environment) =>
        Add(new SweepInput(environment.Path is null ? environment.NamedSource : environment.Source));

    private void Add(SweepInput input) => inputs.Add(input with { Source = AsAsked(input.Source) });

    // A report that cannot be written should not come to light only in the morning.
    private void CheckReport()
    {
        if (Report is not null && NoWait)
        {
            throw new KbException(
                "InvalidArguments", "With -NoWait there are no results for -Report yet. Use Export-KbReport later.");
        }

        if (Report is not null)
        {
            CheckReportPath(Report, MayReplace(Report));
        }
    }

    // Repeating a named sweep must work, and the new report holds what its old one did.
    private bool MayReplace(string report) =>
        Force || (Name is not null && ReportFile.IsOfSweep(GetUnresolvedProviderPathFromPSPath(report), Name));

    private SweepPlan Plan()
    {
        var shared = GivenConstants.Read(Constant)
            .ConvertAll(constant => KeyValuePair.Create(constant.Key, (ConstantValue[])[constant.Value]));
        var grids = Grid.Select(GivenConstants.ReadGrid).DefaultIfEmpty([]).ToList();
        if (grids.SelectMany(grid => grid).FirstOrDefault(axis => shared.Exists(constant => constant.Key == axis.Key)).Key
            is { } varied)
        {
            throw new KbException("InvalidConstant", $"'{varied}' is given several values. Name it in -Grid alone.");
        }

        return new SweepPlan(
            Name ?? SweepPlan.NewName(),
            inputs,
            [.. grids.Select(grid => grid.Concat(shared).ToList())],
            Specification is null ? [null] : [.. Specification.Select(spec => PSValue.Items(spec).Select(PSValue.Text).ToList())],
            Settings);
    }

    private void RunHere(SweepPlan plan, List<SweepPoint> points)
    {
        var output = new SweepOutput(this, plan.Name);
        var missing = points;
        string? database = null;
        void ResumeFromStore()
        {
            using var store = ResultStore.Open(DatabasePath(Database), Cancellation);
            missing = Resume(store, plan, points, output);
            database = store.Path;
        }

        if (!NoStore && !Guard(Database, ResumeFromStore))
        {
            WriteWarning($"{plan.Name}: The sweep goes on, but its results are not stored.");
        }

        var progress = new SweepProgress(missing.Count);
        using (var sweep = new LocalSweep(missing, ThrottleLimit ?? Environment.ProcessorCount, database))
        {
            foreach (var finished in sweep.Results(SweepOutput.ProgressInterval, Cancellation))
            {
                if (finished is not null)
                {
                    progress.Finish(progress.Elapsed);
                    output.Write(finished, database);
                }

                output.Show(progress);
            }
        }

        output.EndProgress();
        WriteReportIfAsked(plan, output);
    }

    /// <summary>Writes the stored results that still stand, and gives the points that have none.</summary>
    /// <param name="output">Null to write nothing.</param>
    private List<SweepPoint> Resume(ResultStore store, SweepPlan plan, List<SweepPoint> points, SweepOutput? output)
    {
        var attempts = store.Sweeps.Resume(plan.Name, inputs.Select(input => input.Source));
        var byStanding = points.ToLookup(point =>
            attempts.TryGetValue(point.Key, out var attempt) && !attempt.IsWorthRepeating(plan.Settings));
        var unwritten = byStanding[true].Where(point => output?.HasWritten(point.Key) == false);
        foreach (var stored in store.Results.Load(unwritten.Select(point => attempts[point.Key].ResultId)))
        {
            output!.Write(stored, store.Path, reused: true);
        }

        return [.. byStanding[false]];
    }

    private void WriteReportIfAsked(SweepPlan plan, SweepOutput output)
    {
        if (Report is not null)
        {
            Guard(Report, () => WriteReport(Report, MayReplace(Report), output.Rows, plan.Name));
        }
    }
}
