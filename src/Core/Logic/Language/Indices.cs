using System.Globalization;

namespace KbSynth.Logic.Language;

/// <summary>
/// What an index or a parameter stands for: a value, or else a name that is looked up where it is used, since it may be
/// a symbol, an array, an agent or an action.
/// </summary>
internal readonly record struct Argument
{
    private readonly Value? value;

    public Argument(long number) => Number = number;

    public Argument(string name) => Name = name;

    public Argument(Value meaning)
    {
        Number = meaning is { IsNumber: true, Cases: null, Expr.IsConstant: true } ? meaning.Expr.Value : null;
        value = Number is null ? meaning : null;
    }

    public long? Number { get; }

    public string? Name { get; }

    /// <summary>Null for a name.</summary>
    public Value? Value => Number is { } number ? new Value(Expr.Int(number)) : value;

    /// <summary>As an index is written; null if it is neither a name nor a number.</summary>
    public string? Text => Name ?? Number?.ToString(CultureInfo.InvariantCulture);
}

/// <summary>The indices and parameters that are in scope, innermost first.</summary>
internal sealed record Indices(string Name, Argument Meaning, Indices? Outer)
{
    public Argument? Find(string name)
    {
        var index = this;
        while (index is not null && index.Name != name)
        {
            index = index.Outer;
        }

        return index?.Meaning;
    }
}
