using KbSynth.Checking;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Synthesis;

/// <summary>What the search for a joint program's implementation found.</summary>
internal abstract record JointFinding
{
    /// <param name="IsConfirmed">The checker has confirmed it. Otherwise it was read off a complete unfolding.</param>
    public sealed record Implemented(Protocol Protocol, bool IsConfirmed) : JointFinding;

    public sealed record Impossible(string Reason, Run Run) : JointFinding;

    /// <summary>The times that were built break the spec, whatever follows them.</summary>
    public sealed record Broken(CheckResult Failure) : JointFinding;

    public sealed record Open(string Reason) : JointFinding;
}
