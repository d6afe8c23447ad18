using KbSynth.Formats;

namespace KbSynth.Store.Records;

/// <summary>
/// A result, a protocol or an environment on its way through PowerShell's serializer. Clixml files keep it as JSON, so
/// its property names must last.
/// </summary>
internal sealed record Parcel
{
    public StoredResult? Result { get; init; }

    /// <summary>The store in which the result has its id.</summary>
    public string? Database { get; init; }

    public bool Reused { get; init; }

    public StoredMachine? Protocol { get; init; }

    public bool ProtocolIsMinimal { get; init; }

    /// <summary>The environment, or the one that the protocol was made for.</summary>
    public ProblemSource? Source { get; init; }
}
