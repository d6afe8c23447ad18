namespace KbSynth.Logic.Language;

/// <summary>Where an expression stands, which decides what it may speak of.</summary>
/// <param name="Name">For messages: "'initial'", "a spec".</param>
internal sealed record Place(string Name, Traits Allowed)
{
    public static Place Constant { get; } = new("a constant expression", Traits.None);

    public static Place Initial { get; } = new("'initial'", Traits.State);

    public static Place Observes { get; } = new("'observes'", Traits.State);

    public static Place Allow { get; } = new("'allow'", Traits.State | Traits.Choice | Traits.Control);

    public static Place Fair { get; } = new("'fair'", Allow.Allowed | Traits.Past);

    public static Place Next { get; } = new("'next'", Traits.State | Traits.Choice | Traits.Control | Traits.Primed);

    public static Place Formula { get; } = new("a formula", Traits.State | Traits.Control | Traits.Modal);

    public static Place Requires { get; } =
        new("'requires'", Traits.State | Traits.Control | Traits.Knowledge | Traits.Past);

    public static Place Membership { get; } = new("'where'", Traits.State | Traits.Past);

    public static Place When { get; } = new("'when'", Traits.State);

    public static Place Do { get; } = new("'do'", Traits.State | Traits.Control);

    public static Place Anywhere { get; } = new("'define'", Next.Allowed | Traits.Modal);

    /// <summary>What is wrong with those traits here, or null if nothing is.</summary>
    public string? Objection(Traits traits) => (traits & ~Allowed) switch
    {
        var found when found.HasFlag(Traits.Primed) => "a primed value, which only 'next' can read",
        var found when found.HasFlag(Traits.Choice) =>
            "a choice of the environment, which only 'allow', 'fair' and 'next' can read; store it in a variable",
        var found when found.HasFlag(Traits.Control) => "an agent's action",
        var found when (found & Traits.Modal) != 0 && Allowed.HasFlag(Traits.Knowledge) => "an operator of the future",
        var found when (found & Traits.Modal) != 0 => "an operator of time or knowledge",
        var found when found.HasFlag(Traits.State) => "a variable",
        _ => null,
    };
}

/// <summary>What surrounds a part of an expression.</summary>
/// <param name="Owner">The agent that a bare <c>K</c> or <c>do</c> means.</param>
internal sealed record Context(Place Place, Indices? Indices = null, int? Owner = null)
{
    /// <summary>
    /// A constant condition skips this part, so its names and types must be right but its values need not be.
    /// </summary>
    public bool IsSkipped { get; init; }

    public Context SkippedIf(bool skipped) => skipped && !IsSkipped ? this with { IsSkipped = true } : this;

    public Context With(string? index, Argument meaning) =>
        index is null ? this : this with { Indices = new Indices(index, meaning, Indices) };

    /// <summary>For checking the names and types under ranges that are empty.</summary>
    public Context Sampling(IEnumerable<Syntax> ranges) =>
        ranges.Aggregate(SkippedIf(true), (outer, range) => outer.With(range.IndexName, new Argument(1)));
}
