namespace KbSynth.Runtime;

/// <summary>
/// Decides when the work under a <see cref="Budget"/> may go on. Its calls run on the working thread, and may
/// block.
/// </summary>
internal interface IScheduler
{
    void OnSpent();

    void OnReserving(long bytes);
}
