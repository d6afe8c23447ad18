namespace KbSynth.Runtime;

/// <summary>One way to answer a question, in a <see cref="Race{T}"/>.</summary>
/// <param name="Work">Gives null if it cannot answer.</param>
/// <param name="Share">The steps that it may take for each step of an entrant whose share is 1.</param>
/// <param name="EarlySteps">After so many steps its share falls to a quarter.</param>
internal sealed record Entrant<T>(Func<Budget, T?> Work, double Share = 1, long EarlySteps = long.MaxValue)
    where T : class
{
    public long TimeFor(long steps) => (long)((steps + (3 * Math.Max(0, steps - EarlySteps))) / Share);
}

/// <summary>
/// Runs several methods on one question, and takes the answer that costs least counted work. They advance in rounds, to the
/// same weighted count, and memory is handed out between rounds. So the winner depends on neither the load nor the cores.
/// </summary>
internal sealed partial class Race<T>
    where T : class
{
    /// <summary>The first entrant runs alone for this many steps, which settles most questions.</summary>
    private const long HeadStart = 1_000_000;

    private const long ShortestRound = 250_000;
    private const int RoundsPerDoubling = 8;

    private readonly object gate = new();
    private readonly Queue<Entrant<T>> waiting;
    private readonly List<Runner> running = [];
    private readonly List<Entrant<T>> crowdedOut = [];
    private readonly int threads;
    private readonly Budget budget;
    private long roundEnd;
    private LimitException? outOfMemory;

    private Race(IEnumerable<Entrant<T>> entrants, int threads, Budget budget) =>
        (waiting, this.threads, this.budget) = (new(entrants), budget.IsScheduled ? 1 : threads, budget);

    /// <summary>Null if no entrant can answer. The winner keeps its part of the budget, for its answer to go on with.</summary>
    /// <exception cref="LimitException">Time is up, or nobody answered and somebody ran out of memory.</exception>
    public static T? Run(IReadOnlyList<Entrant<T>> entrants, int threads, Budget budget)
    {
        if (entrants is [var only])
        {
            return only.Work(budget);
        }

        var race = new Race<T>(entrants, threads, budget);
        try
        {
            return race.Run();
        }
        finally
        {
            race.running.ForEach(runner => runner.Dispose());
        }
    }

    private T? Run()
    {
        while (Admit())
        {
            PlayRound();
            if (running.Where(runner => runner.IsDecisive).MinBy(runner => runner.Time) is { } winner)
            {
                running.Remove(winner);
                return winner.TakeAnswer();
            }

            // Only whole rounds are charged: how far the losers got in the last one is up to the operating system.
            budget.Spend(running.Sum(runner => runner.TakeUncharged()));
            foreach (var ended in running.FindAll(runner => runner.HasEnded))
            {
                outOfMemory ??= ended.Error as LimitException;
                Retire(ended);
            }

            MakeRoom();
        }

        return outOfMemory is null ? null : throw outOfMemory;
    }

    /// <summary>Starts those whose turn has come, and sets the end of the round. False if nobody is left.</summary>
    private bool Admit()
    {
        if (running.Exists(runner => runner.Time < roundEnd))
        {
            return true;
        }

        if (running.Count == 0 && waiting.TryDequeue(out var first))
        {
            running.Add(new Runner(this, first, roundEnd));
            roundEnd += HeadStart;
            return true;
        }

        if (running.Count == 0 && crowdedOut.Count > 0)
        {
            // It may need no more than the memory that the others held.
            running.Add(new Runner(this, crowdedOut[0], roundEnd));
            crowdedOut.RemoveAt(0);
        }

        while (waiting.TryDequeue(out var next))
        {
            running.Add(new Runner(this, next, roundEnd));
        }

        roundEnd += Math.Max(ShortestRound, roundEnd / RoundsPerDoubling);
        return running.Count > 0;
    }

    private void PlayRound()
    {
        long spare = (budget.Room - running.Sum(runner => runner.Wanted)) / running.Count;
        running.ForEach(runner => runner.Allowance = runner.Held + runner.Wanted + Math.Max(0, spare));
        var due = new Queue<Runner>(running.Where(runner => runner.Time < roundEnd));
        lock (gate)
        {
            while (due.Count > 0 || running.Exists(runner => runner.IsAwake))
            {
                if (running.Count(runner => runner.IsAwake) < threads && due.TryDequeue(out var next))
                {
                    next.Wake();
                }
                else
                {
                    Monitor.Wait(gate);
                }
            }
        }
    }

    /// <summary>Drops the greediest until all that the others wait for fits.</summary>
    private void MakeRoom()
    {
        while (running.Sum(runner => runner.Wanted) > Math.Max(0, budget.Room))
        {
            long all = budget.Room + running.Sum(runner => runner.Held);
            var hopeless = running.Find(runner => runner.Held + runner.Wanted > all);
            var greediest = hopeless ?? running.MaxBy(runner => (runner.Held + runner.Wanted) / runner.Entrant.Share)!;
            if (hopeless is null)
            {
                crowdedOut.Add(greediest.Entrant);
            }
            else
            {
                outOfMemory ??= budget.MemoryExhausted();
            }

            Retire(greediest);
        }
    }

    private void Retire(Runner runner)
    {
        running.Remove(runner);
        runner.Dispose();
    }
}
