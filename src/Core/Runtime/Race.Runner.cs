using System.Runtime.ExceptionServices;

namespace KbSynth.Runtime;

internal sealed partial class Race<T>
{
    // The weighted count of the earliest end so far. Whoever passes it has lost, and need not finish the round.
    private long earliestEnd = long.MaxValue;

    /// <summary>An entrant on its thread, which sleeps inside its budget between turns.</summary>
    private sealed class Runner : IScheduler, IDisposable
    {
        private readonly Race<T> race;
        private readonly long start;
        private readonly Budget part;
        private Task? thread;
        private T? answer;
        private long charged;
        private bool isDismissed;

        public Runner(Race<T> race, Entrant<T> entrant, long start)
        {
            (this.race, Entrant, this.start) = (race, entrant, start);
            part = race.budget.Part();
            part.Scheduler = this;
        }

        public Entrant<T> Entrant { get; }

        /// <summary>The weighted count that it has reached.</summary>
        public long Time => start + Entrant.TimeFor(part.Steps);

        public long Held => part.ReservedBytes;

        /// <summary>The most that it may hold in this round.</summary>
        public long Allowance { get; set; }

        /// <summary>The further memory that it waits for.</summary>
        public long Wanted { get; private set; }

        public bool IsAwake { get; private set; }

        public bool HasEnded { get; private set; }

        public Exception? Error { get; private set; }

        /// <summary>Whether it ends the race, with an answer or with an error that is not its own want of memory.</summary>
        public bool IsDecisive => answer is not null || Error is not (null or LimitException { Kind: LimitKind.Memory });

        /// <summary>The caller holds the gate.</summary>
        public void Wake()
        {
            if (Time <= race.earliestEnd)
            {
                IsAwake = true;
                thread ??= DeepStack.Start(Work);
                Monitor.PulseAll(race.gate);
            }
        }

        public long TakeUncharged()
        {
            long steps = part.Steps - charged;
            charged += steps;
            return steps;
        }

        public T TakeAnswer()
        {
            if (Error is not null)
            {
                Dispose();
                ExceptionDispatchInfo.Throw(Error);
            }

            part.Scheduler = null;
            race.budget.Spend(TakeUncharged());
            return answer!;
        }

        public void OnSpent()
        {
            if (Time >= race.roundEnd || Time > Volatile.Read(ref race.earliestEnd) || isDismissed)
            {
                Sleep();
            }
        }

        public void OnReserving(long bytes)
        {
            if (Held + bytes > Allowance)
            {
                Wanted = bytes;
                Sleep();
                Wanted = 0;
            }
        }

        public void Dispose()
        {
            lock (race.gate)
            {
                isDismissed = true;
                Monitor.PulseAll(race.gate);
            }

            thread?.Wait();
            part.Dispose();
        }

        private bool Work()
        {
            T? result = null;
            Exception? failure = null;
            try
            {
                result = Entrant.Work(part);
            }
            catch (Exception error)
            {
                failure = error;
            }

            lock (race.gate)
            {
                (answer, Error, HasEnded, IsAwake, Wanted) = (result, failure, true, false, 0);
                if (IsDecisive && !isDismissed)
                {
                    // The user's own limit stops everyone at once.
                    bool isStop = failure is LimitException or OperationCanceledException;
                    Volatile.Write(ref race.earliestEnd, isStop ? -1 : Math.Min(race.earliestEnd, Time));
                }

                Monitor.PulseAll(race.gate);
            }

            return true;
        }

        private void Sleep()
        {
            lock (race.gate)
            {
                IsAwake = false;
                Monitor.PulseAll(race.gate);
                while (!IsAwake && !isDismissed)
                {
                    Monitor.Wait(race.gate);
                }
            }

            if (isDismissed)
            {
                throw new OperationCanceledException();
            }
        }
    }
}
