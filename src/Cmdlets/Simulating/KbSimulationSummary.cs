namespace KbSynth;

/// <summary>The outcomes of a batch of random runs.</summary>
public sealed class KbSimulationSummary
{
    internal KbSimulationSummary(
        string name, long seed, (long Satisfied, long Violated, long Undecided) counts, KbSimulation? firstViolated)
    {
        (Name, Seed, FirstViolated) = (name, seed, firstViolated);
        (Satisfied, Violated, Undecided) = ((int)counts.Satisfied, (int)counts.Violated, (int)counts.Undecided);
    }

    public string Name { get; }

    public int Runs => Satisfied + Violated + Undecided;

    public int Satisfied { get; }

    public int Violated { get; }

    public int Undecided { get; }

    /// <summary>As -Seed, it gives these runs again.</summary>
    public long Seed { get; }

    public KbSimulation? FirstViolated { get; }

    public override string ToString() => $"{Name}: {Satisfied} satisfied, {Violated} violated, {Undecided} undecided";
}
