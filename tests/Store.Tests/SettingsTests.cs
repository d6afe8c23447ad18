using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Store;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;

namespace KbSynth.Tests.Store;

/// <summary>All that makes a question must reach the store, a Slurm task and a sweep's key.</summary>
public sealed class SettingsTests : StoreTest
{
    private static readonly ConstantValue Edges = new(0, "[[0, 1], [1, 0]]");

    private static readonly ProblemSource Full = Source().WithConstants([new("EDGE", Edges)]) with
    {
        Domain = new("domain.pddl", "(define (domain d))"),
        Knowledge = KnowledgeReading.Observation,
        FiniteTraces = true,
    };

    private static readonly SolveSettings All =
        Plain with { Methods = ["one", "two"], MaxStates = 3, Minimal = true, Certify = true };

    [Fact]
    public void A_stored_result_keeps_them()
    {
        var result = Result() with
        {
            Problem = StoredProblem.Of(Full, null),
            Settings = All,
            ProtocolIsMinimal = true,
            Certified = true,
        };
        Save(result);

        Assert.Equal(StoreJson.Write(result), StoreJson.Write(Stored()[0] with { Id = null, Created = result.Created }));
        Assert.Single(Stored(new() { Constants = [new("EDGE", [Edges])] }));
        Assert.Single(Stored(new() { Constants = [new("EDGE", [new(0, "[1]"), Edges])] }));
        Assert.Empty(Stored(new() { Constants = [new("EDGE", [new(0, "[1]"), 0])] }));
    }

    [Fact]
    public void A_task_file_keeps_them()
    {
        var point = StoreJson.Read<SweepPoint>(StoreJson.Write(new SweepPoint("night", "key", Full, All, null)));
        Assert.Equal(KeyOf(Full, All), KeyOf(point.Source, point.Settings));
    }

    [Fact]
    public void Each_makes_another_point()
    {
        string[] keys =
        [
            KeyOf(Full, All),
            KeyOf(Full.WithConstants([new("EDGE", new(0, "[[0, 1], [1, 1]]"))]), All),
            KeyOf(Full with { Domain = Full.Domain! with { Text = "(define (domain e))" } }, All),
            KeyOf(Full with { Knowledge = null }, All),
            KeyOf(Full with { FiniteTraces = false }, All),
            KeyOf(Full, All with { Methods = ["one"] }),
            KeyOf(Full, All with { MaxStates = 4 }),
            KeyOf(Full, All with { Minimal = false }),
            KeyOf(Full, All with { Certify = false }),
        ];
        Assert.Equal(keys, keys.Distinct());
        Assert.Equal(keys[0], KeyOf(Full, All with { Methods = ["two", "one"], MemoryLimitMB = 9 }));
    }

    [Fact]
    public void An_edited_domain_takes_its_results_out_of_the_sweep()
    {
        Save(Result() with { Problem = StoredProblem.Of(Full, null), Sweep = "night", Point = "key" });
        using var store = ResultStore.Open(DatabasePath);

        Assert.Single(store.Sweeps.Resume("night", [Full]));
        Assert.Empty(store.Sweeps.Resume("night", [Full with { Domain = new("domain.pddl", "; edited") }]));
    }

    [Fact]
    public void A_domain_goes_with_its_last_result()
    {
        var result = Result() with { Problem = StoredProblem.Of(Full, null) };
        Save(result, result);
        using var store = ResultStore.Open(DatabasePath);

        store.Results.Remove([1]);
        Assert.Equal(2L, Sql("SELECT count(*) FROM texts"));
        store.Results.Remove([2]);
        Assert.Equal(0L, Sql("SELECT count(*) FROM texts"));
    }

    private static string KeyOf(ProblemSource source, SolveSettings settings) =>
        new SweepPlan("night", [new(source)], [[]], [null], settings).Points()[0].Key;
}
