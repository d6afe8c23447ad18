using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;
using KbSynth.Synthesis;

namespace KbSynth.Tests.Store;

public sealed class SweepTests : StoreTest
{
    private static readonly SweepPlan One = new("night", [new(Source())], [[]], [null], Plain);

    [Fact]
    public void A_plan_has_each_combination_once()
    {
        var plan = One with
        {
            Grids = [[new("N", [1, 2]), new("SEEN", [0, 1])], [new("SEEN", [1]), new("N", [2, 3])]],
            Specs = [["a"], ["a"]],
        };
        Assert.Equal(
            ["N=1 SEEN=0", "N=1 SEEN=1", "N=2 SEEN=0", "N=2 SEEN=1", "N=3 SEEN=1"],
            plan.Points().Select(point => StoredProblem.Describe(point.Source.Constants)));
    }

    [Fact]
    public void A_key_covers_text_constants_spec_and_options()
    {
        SweepPlan[] plans =
        [
            One,
            Over(Source() with { Text = $"{Counter}\n" }),
            Over(Source(n: 3)),
            Over(Source("other")),
            Over(Source() with { HiddenSignals = ["h"] }),
            One with { Specs = [["a", "b"]] },
            One with { Specs = [["a; b"]] },
            One with { Settings = Plain with { Deterministic = true } },
            One with { Settings = Plain with { KeepKnowledge = true } },
            One with { Settings = Plain with { Explain = true } },
        ];
        Assert.Distinct(plans.Select(KeyOf));
    }

    [Fact]
    public void A_key_ignores_limits_and_the_folder_except_between_twins()
    {
        var moved = Source() with { Path = "elsewhere" };
        Assert.Equal(KeyOf(One), KeyOf(Over(moved) with { Settings = Plain with { TimeoutSeconds = 1, MemoryLimitMB = 1 } }));
        Assert.Equal(2, Over(Source(), moved, Source(), moved).Points().Count);
    }

    [Fact]
    public void A_vast_grid_is_refused_before_it_is_built()
    {
        var axes = "ABCDEFGH".Select(name => KeyValuePair.Create($"{name}", new ConstantValue[1000]));
        var plan = One with { Grids = [[.. axes]] };
        Assert.Equal("SweepTooLarge", Assert.Throws<KbException>(() => plan.Points()).ErrorId);
    }

    [Fact]
    public void Bad_points_are_stored_among_the_good()
    {
        var plan = One with
        {
            Grids = [[new("SEEN", [0, 1])], [new("ABSENT", [1])]],
            Inputs = [new(Source()), SweepInput.FromFile(Path.Combine(Folder, "gone.kb.yaml"))],
        };
        var finished = RunAll(plan, DatabasePath);

        Assert.Equal(finished.Select(point => point.Result.Id).Order(), Stored().Select(result => result.Id));
        Assert.Equal(
            [Verdict.Realizable, Verdict.Unrealizable],
            Stored().Where(result => result.ErrorId is null).Select(result => result.Verdict).Order());
        Assert.Equal(4, Stored(new() { Verdicts = [Verdict.Unknown] }).Count(result => result.ErrorId is not null));
    }

    [Fact]
    public void A_result_that_cannot_be_stored_is_still_given()
    {
        File.WriteAllText(DatabasePath, "not a database");
        var point = Assert.Single(RunAll(One, DatabasePath));
        Assert.Equal((Verdict.Realizable, null), (point.Result.Verdict, point.Result.Id));
        Assert.Contains("corrupt", point.NotStored, StringComparison.Ordinal);
    }

    [Fact]
    public void The_estimate_follows_the_slower_of_the_overall_and_the_recent_pace()
    {
        var progress = new SweepProgress(110);
        Assert.Null(progress.Remaining(TimeSpan.FromSeconds(1)));
        Enumerable.Range(1, 80).ToList().ForEach(second => progress.Finish(TimeSpan.FromSeconds(second)));
        Assert.Equal(TimeSpan.FromSeconds(30), progress.Remaining(TimeSpan.FromSeconds(80)));
        Enumerable.Range(1, 20).ToList().ForEach(point => progress.Finish(TimeSpan.FromSeconds(80 + (point * 10))));
        Assert.Equal(TimeSpan.FromSeconds(100), progress.Remaining(TimeSpan.FromSeconds(280)));
    }

    private static SweepPlan Over(params ProblemSource[] sources) =>
        One with { Inputs = [.. sources.Select(source => new SweepInput(source))] };

    private static string KeyOf(SweepPlan plan) => plan.Points()[0].Key;

    private static List<Finished> RunAll(SweepPlan plan, string database)
    {
        using var sweep = new LocalSweep(plan.Points(), workers: 2, database);
        return [.. sweep.Results(TimeSpan.FromSeconds(1), default).OfType<Finished>()];
    }
}
