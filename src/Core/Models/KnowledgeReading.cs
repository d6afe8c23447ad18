namespace KbSynth.Models;

/// <summary>Which points an agent cannot tell apart.</summary>
internal enum KnowledgeReading
{
    /// <summary>Those with the same history of observations.</summary>
    PerfectRecall,

    /// <summary>Those with the same protocol state and allowed actions.</summary>
    ProtocolState,

    /// <summary>Those with the same present observation.</summary>
    Observation,

    /// <summary>Those with the same time and the same present observation.</summary>
    Clock,

    /// <summary>Those with the same history of observations, once immediate repeats are removed.</summary>
    Asynchronous,
}
