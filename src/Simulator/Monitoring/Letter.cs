namespace KbSynth.Simulator.Monitoring;

/// <summary>The truth of a monitor's atoms at one step; null where it is not determined. Equal letters are one object.</summary>
internal sealed class Letter(int id, bool?[] truths)
{
    public int Id { get; } = id;

    /// <summary>The truth of an atom or a negated atom.</summary>
    public bool? this[NnfFormula literal] =>
        literal.Kind == NnfKind.Atom ? truths[literal.Number] : !truths[literal.Number];
}
