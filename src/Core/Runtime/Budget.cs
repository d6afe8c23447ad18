using System.Diagnostics;
using System.Globalization;

namespace KbSynth.Runtime;

internal enum LimitKind
{
    Time,
    Memory,
}

internal sealed class LimitException(LimitKind kind, string message) : Exception(message)
{
    public LimitKind Kind { get; } = kind;
}

/// <summary>Work that need not end has used up its <see cref="Budget.MostSteps"/>.</summary>
internal sealed class StepsSpentException : Exception;

/// <summary>The time, memory and cancellation of one piece of work. Every long loop calls <see cref="Check"/>.</summary>
internal sealed class Budget : IDisposable
{
    private const long Megabyte = 1 << 20;
    private const int StepsPerCheck = 16;
    private const int HeapCheckMilliseconds = 50;

    private static int openBudgets;

    private readonly Budget? parent;
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly long heapAtStart;
    private readonly CancellationToken cancellation;
    private readonly long deadline;
    private long reserved;
    private long peak;
    private long steps;
    private long nextHeapCheck;
    private int disposed;
    private volatile string activity = "";

    public Budget(TimeSpan? timeout = null, int? memoryLimitMB = null, CancellationToken cancellation = default)
    {
        this.cancellation = cancellation;
        Timeout = timeout;
        MemoryLimitMB = memoryLimitMB ?? DefaultMemoryLimitMB;
        deadline = timeout is { } span ? started + (long)(Math.Min(span.TotalSeconds, 1e9) * Stopwatch.Frequency) : long.MaxValue;
        heapAtStart = GC.GetTotalMemory(false);
        Interlocked.Increment(ref openBudgets);
    }

    private Budget(Budget parent) => (this.parent, Timeout, MemoryLimitMB) = (parent, parent.Timeout, parent.MemoryLimitMB);

    /// <summary>Half of the machine's memory, and at most 4 GB.</summary>
    public static int DefaultMemoryLimitMB { get; } =
        (int)Math.Clamp(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 / Megabyte, 256, 4096);

    public TimeSpan? Timeout { get; }

    public int MemoryLimitMB { get; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>The most memory that the work's own tables held at one time.</summary>
    public long PeakBytes => Interlocked.Read(ref peak);

    /// <summary>
    /// The counted work of this budget and its parts, which does not depend on the clock. A step is one miss of the diagram
    /// cache, or other work of about 50 ns.
    /// </summary>
    public long Steps => Interlocked.Read(ref steps);

    public long MostSteps { get; set; } = long.MaxValue;

    /// <summary>Runs whenever work is spent, on the working thread: even in the middle of a diagram operation.</summary>
    public Action? OnSpend { get; set; }

    public long ReservedBytes => Interlocked.Read(ref reserved);

    /// <summary>The memory that is left. What rivals in a race hold does not count, since the race can take it back.</summary>
    public long Room => parent is null || Scheduler is not null ? (MemoryLimitMB * Megabyte) - ReservedBytes : parent.Room;

    /// <summary>While it is set, it and not the parent hears of each step.</summary>
    public IScheduler? Scheduler { get; set; }

    public bool IsScheduled => Scheduler is not null || parent?.IsScheduled == true;

    /// <summary>What the work is doing now, for a progress bar on another thread.</summary>
    public string Activity
    {
        get => parent?.Activity ?? activity;
        set
        {
            if (parent is null)
            {
                activity = value;
            }
            else
            {
                parent.Activity = value;
            }
        }
    }

    /// <summary>A part of this work, with counts of its own. Disposing it gives its memory back.</summary>
    public Budget Part() => new(this);

    /// <summary>Throws at a limit or on cancellation. It counts as a few steps, for the turn of the loop that calls it.</summary>
    public void Check()
    {
        Count(StepsPerCheck, enforce: false);
        Poll();
    }

    /// <exception cref="StepsSpentException">This work, or work that it is part of, has used up its steps.</exception>
    public void Spend(long work) => Count(work, enforce: true);

    /// <summary>
    /// Runs work that spends this very budget, and stops it after so many steps. False if it was stopped, which may be
    /// at any diagram operation.
    /// </summary>
    public bool TryWithin(long mostSteps, Action work)
    {
        long outer = MostSteps, own = Math.Min(outer, Steps + mostSteps);
        MostSteps = own;
        try
        {
            Spend(0);
            work();
            return true;
        }
        catch (StepsSpentException) when (own < outer && Steps > own)
        {
            return false;
        }
        finally
        {
            MostSteps = outer;
        }
    }

    /// <summary>Accounts for memory before it is taken. A negative amount gives it back.</summary>
    public void Reserve(long bytes)
    {
        if (bytes > 0)
        {
            Scheduler?.OnReserving(bytes);
            if (parent is null && bytes > Room)
            {
                throw MemoryExhausted();
            }
        }

        parent?.Reserve(bytes);
        long total = Interlocked.Add(ref reserved, bytes);
        if (total > peak)
        {
            peak = total;
        }
    }

    public LimitException MemoryExhausted() => new(LimitKind.Memory, $"The memory limit of {MemoryLimitMB} MB was reached.");

    public void Dispose()
    {
        if (Interlocked.Exchange(ref disposed, 1) == 1)
        {
            return;
        }

        if (parent is null)
        {
            Interlocked.Decrement(ref openBudgets);
        }
        else
        {
            parent.Reserve(-Interlocked.Exchange(ref reserved, 0));
        }
    }

    private void Count(long work, bool enforce)
    {
        long total = Interlocked.Add(ref steps, work);
        if (Scheduler is { } scheduler)
        {
            scheduler.OnSpent();
        }
        else
        {
            parent?.Count(work, enforce);
        }

        if (enforce && total > MostSteps)
        {
            throw new StepsSpentException();
        }

        if (enforce)
        {
            OnSpend?.Invoke();
        }
    }

    private void Poll()
    {
        if (parent is not null)
        {
            parent.Poll();
            return;
        }

        cancellation.ThrowIfCancellationRequested();
        long now = Stopwatch.GetTimestamp();
        if (now > deadline)
        {
            throw new LimitException(
                LimitKind.Time,
                string.Create(
                    CultureInfo.InvariantCulture, $"The time limit of {Timeout!.Value.TotalSeconds:0.###} s was reached."));
        }

        if (now > nextHeapCheck)
        {
            nextHeapCheck = now + (HeapCheckMilliseconds * Stopwatch.Frequency / 1000);
            CheckHeap();
        }
    }

    // A backstop for small objects that nobody reserves. The heap is shared, so it must allow for parallel work.
    private void CheckHeap()
    {
        long allowed = heapAtStart + (Math.Max(1, openBudgets) * (long)Math.Max(MemoryLimitMB, 128) * Megabyte);
        if (GC.GetTotalMemory(false) > allowed && GC.GetTotalMemory(true) > allowed)
        {
            throw MemoryExhausted();
        }
    }
}
