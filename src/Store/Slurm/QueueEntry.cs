using System.Text.RegularExpressions;

namespace KbSynth.Store.Slurm;

/// <summary>What squeue says of a task. It remembers one that has ended for some minutes.</summary>
/// <param name="Ended">When it ended or is expected to, if that is known.</param>
internal sealed partial record QueueEntry(string State, string Reason, DateTimeOffset? Ended)
{
    // NFS may answer from its cache of a folder for a minute.
    private static readonly TimeSpan FileDelay = TimeSpan.FromSeconds(90);

    public bool IsActive => State is not ("BOOT_FAIL" or "CANCELLED" or "COMPLETED" or "DEADLINE" or "FAILED"
        or "NODE_FAIL" or "OUT_OF_MEMORY" or "PREEMPTED" or "REVOKED" or "TIMEOUT");

    /// <summary>It has written its result, but so lately that this machine may not see the file yet.</summary>
    public bool HasJustSucceeded => State == "COMPLETED" && DateTimeOffset.UtcNow - Ended < FileDelay;

    /// <summary>It will not start unless somebody releases it or changes what it asks for.</summary>
    public bool IsBlocked => State is "SPECIAL_EXIT" or "REQUEUE_HOLD" or "RESV_DEL_HOLD"
        || (State == "PENDING" && LastingReason().IsMatch(Reason));

    /// <summary>Why it does not run, in Slurm's word; null if it does.</summary>
    public string? Delay => State switch
    {
        "RUNNING" or "COMPLETING" or "CONFIGURING" => null,
        "COMPLETED" => "finished, but its file has not shown yet",
        _ => Reason is "None" or "" ? State : Reason,
    };

    [GeneratedRegex(
        "[Hh]eld|JobHold|NeverSatisfied|BadConstraints|Invalid|NotAllowed|ReservationDeleted|MaxMemPerLimit"
        + "|^Partition(NodeLimit|TimeLimit|Config)|^QOSMin|^(QOS|Assoc)Max.*Per(Job|Node)")]
    private static partial Regex LastingReason();
}
