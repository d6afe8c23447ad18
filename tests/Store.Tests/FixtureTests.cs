using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Records;
using KbSynth.Store.Sweeps;

namespace KbSynth.Tests.Store;

/// <summary>
/// Fixtures/version1.db was written by KbSynth 1.0.0 and is never made again: every later version must read it.
/// </summary>
public sealed class FixtureTests : StoreTest
{
    public FixtureTests() => File.Copy(Path.Combine(AppContext.BaseDirectory, "Fixtures", "version1.db"), DatabasePath);

    [Fact]
    public void Its_results_are_listed()
    {
        Assert.Equal(1L, Sql("PRAGMA user_version"));
        Assert.Equal(
            ["counter Realizable", "counter Unrealizable", "counter Unknown", "signals Realizable", "pair Realizable", "pair Unrealizable", "counter Realizable"],
            Stored().Select(result => $"{result.Problem.Source.Name} {result.Verdict}"));
        Assert.Equal(["n"], Stored()[1].Diagnosis!.VariablesToReveal!);
    }

    [Fact]
    public void The_migration_keeps_every_row_and_adds_defaults()
    {
        const string Rows = "SELECT group_concat(id || created || reason || constants || ifnull(point, '')) FROM results";
        object? before = Sql(Rows);
        var results = Stored();

        Assert.Equal(2L, Sql("PRAGMA user_version"));
        Assert.Equal(before, Sql(Rows));
        Assert.Null(Sql("PRAGMA foreign_key_check"));
        Assert.All(results, result => Assert.Equal(KnowledgeReading.PerfectRecall, result.Problem.Knowledge));
        Assert.All(results, result => Assert.True(result.Settings is { Methods: null, MaxStates: null, Minimal: false }));
    }

    [Fact]
    public void A_read_only_copy_is_read_and_left_as_it_is()
    {
        byte[] before = Bytes();
        File.SetAttributes(DatabasePath, FileAttributes.ReadOnly);

        Assert.Equal(7, Stored().Count);
        Assert.Equal(before, Bytes());
    }

    [Fact]
    public void Its_protocols_pass_the_checker()
    {
        using var budget = new Budget();
        var checks = Stored().Where(result => result.Protocol is not null).SelectMany(result =>
        {
            var problem = ProblemOf(result);
            return Checker.Check(
                problem,
                ProtocolDocument.Parse(result.Protocol!.Json, "fixture").Bind(problem, budget),
                problem.Spec,
                KnowledgeReading.PerfectRecall,
                budget);
        });
        Assert.Equal([true, true, true, true], checks.Select(check => check.Holds));
    }

    [Fact]
    public void Its_counter_strategy_and_runs_are_read()
    {
        var results = Stored();
        using var store = ResultStore.Open(DatabasePath);
        var simulation = Assert.Single(store.Simulations.Load([1]));

        Assert.Equal(
            [0, 0], CounterStrategyJson.Read(results[1].CounterStrategy!.Json, ProblemOf(results[1])).States[0].Observation);
        Assert.Equal(0, RunJson.Read(results[5].Counterexample!, ProblemOf(results[5])).LoopStart);
        Assert.Equal(
            [1, 1, 1], simulation.Failures.Select(failure => RunJson.Read(failure.Json, ProblemOf(simulation)).Steps[^1][0]));
        Assert.Equal("counter SEEN=2", Assert.Single(store.Slurm.Outstanding("night")).Label);
    }

    [Fact]
    public void Its_sweep_can_be_resumed_and_added_to()
    {
        var first = Stored()[0];
        var source = first.Problem.Source with { Constants = new Dictionary<string, long>() };
        var plan = new SweepPlan("night", [new(source)], [[new("SEEN", [0, 1, 2])]], [null], first.Settings);
        using var store = ResultStore.Open(DatabasePath);
        var attempts = store.Sweeps.Resume(plan.Name, [source]);

        Assert.Equal([2, 1, null], plan.Points().Select(point => attempts.GetValueOrDefault(point.Key)?.ResultId));
        Assert.Equal(8, Save(Result())[0].Id);
    }

    private static Problem ProblemOf(StoredRecord record)
    {
        using var budget = new Budget();
        return ProblemReader.Read(record.Problem.Source, budget);
    }
}
