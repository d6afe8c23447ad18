namespace KbSynth.Store.Sqlite;

/// <summary>How long to wait for a lock whose holder writes nothing.</summary>
/// <param name="TimeLeft">What remains of the user's time limit, if there is one.</param>
internal readonly record struct Waiting(CancellationToken Cancellation, TimeSpan? TimeLeft = null)
{
    private const double LeastSeconds = 2;
    private const double MostSeconds = 30;

    public TimeSpan Patience =>
        TimeSpan.FromSeconds(Math.Clamp(TimeLeft?.TotalSeconds ?? MostSeconds, LeastSeconds, MostSeconds));
}
