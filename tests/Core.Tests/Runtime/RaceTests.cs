using KbSynth.Runtime;

namespace KbSynth.Tests.Runtime;

public sealed class RaceTests
{
    private const long Turn = 100_000;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_method_that_never_ends_or_runs_out_of_memory_gives_way(int threads)
    {
        using var budget = new Budget(memoryLimitMB: 10);
        static string Endless(Budget part)
        {
            while (true)
            {
                part.Check();
            }
        }

        var greedy = Costing("greedy", turns: 2, megabytesPerTurn: 8);
        Assert.Equal("modest", Race<string>.Run([greedy, new(Endless), new(_ => null), Costing("modest", 1)], threads, budget));
        Assert.Equal(0, budget.ReservedBytes);
        Assert.Equal(
            LimitKind.Memory, Assert.Throws<LimitException>(() => Race<string>.Run([greedy, greedy], threads, budget)).Kind);
        Assert.Null(Race<string>.Run([new(_ => null), new(_ => null)], threads, budget));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(8)]
    public void The_least_weighted_work_wins_however_slow_it_is_by_the_clock(int threads)
    {
        using var budget = new Budget();
        Entrant<string>[] entrants =
            [Costing("first", 1000), Costing("quick", 31), Costing("slow", 30, sleep: 1), Costing("poor", 16) with { Share = 0.5 }];
        Assert.Equal("slow", Race<string>.Run(entrants, threads, budget));

        using var alone = new Budget();
        Race<string>.Run(entrants, 1, alone);
        Assert.Equal(alone.Steps, budget.Steps);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void One_that_was_crowded_out_gets_all_the_memory_once_the_others_have_failed(int threads)
    {
        using var budget = new Budget(memoryLimitMB: 100);
        var failing = new Entrant<string>(part =>
        {
            part.Reserve(30 << 20);
            Costing("", 500).Work(part);
            return null;
        });
        Assert.Equal("large", Race<string>.Run([failing, Costing("large", 90, megabytesPerTurn: 1)], threads, budget));
        Assert.InRange(budget.PeakBytes, 90 << 20, 100 << 20);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_race_within_a_race_pays_for_all_its_entrants(int threads)
    {
        var nested = new Entrant<string>(part => Race<string>.Run([Costing("a", 1000), Costing("b", 100)], threads, part));
        using var budget = new Budget();
        Assert.Equal("plain", Race<string>.Run([nested, Costing("plain", 150)], threads, budget));
        Assert.Equal("b", Race<string>.Run([nested, Costing("plain", 300)], threads, budget));
    }

    [Fact]
    public void Cancellation_ends_every_entrant()
    {
        using var stop = new CancellationTokenSource();
        using var budget = new Budget(cancellation: stop.Token);
        var cancelling = new Entrant<string>(_ =>
        {
            stop.Cancel();
            return null;
        });
        Assert.Throws<OperationCanceledException>(() => Race<string>.Run([Costing("long", int.MaxValue), cancelling], 2, budget));
    }

    [Fact]
    public void With_one_thread_no_two_methods_run_at_once()
    {
        using var budget = new Budget();
        int inside = 0, overlaps = 0;
        var entrant = new Entrant<string>(part =>
        {
            for (int turn = 0; turn < 40; turn++, part.Spend(Turn))
            {
                overlaps += Interlocked.Increment(ref inside) - 1;
                Thread.Sleep(1);
                Interlocked.Decrement(ref inside);
            }

            return "done";
        });

        Race<string>.Run([entrant, entrant], 1, budget);
        Assert.Equal(0, overlaps);
    }

    [Theory]
    [InlineData(17, "fading")]
    [InlineData(18, "steady")]
    public void A_step_past_the_early_ones_counts_four_times(int turns, string winner)
    {
        using var budget = new Budget();
        Entrant<string>[] entrants =
            [Costing("first", 1000), Costing("fading", turns) with { EarlySteps = 10 * Turn }, Costing("steady", 40)];
        Assert.Equal(winner, Race<string>.Run(entrants, threads: 2, budget));
    }

    private static Entrant<string> Costing(string answer, int turns, long megabytesPerTurn = 0, int sleep = 0) => new(part =>
    {
        for (int turn = 0; turn < turns; turn++)
        {
            Thread.Sleep(sleep);
            part.Reserve(megabytesPerTurn << 20);
            part.Spend(Turn);
            part.Check();
        }

        return answer;
    });
}
