using System.Globalization;

namespace KbSynth.Formats;

/// <summary>What a constant is given from outside its file: a whole number, or an array of them.</summary>
/// <param name="Array">Like <c>[[0, 1], [1, 0]]</c>, which is both YAML and JSON. Null for a number.</param>
internal readonly record struct ConstantValue(long Number, string? Array = null)
{
    public static implicit operator ConstantValue(long number) => new(number);

    public static ConstantValue Of(IEnumerable<ConstantValue> items) => new(0, $"[{string.Join(", ", items)}]");

    public override string ToString() => Array ?? Number.ToString(CultureInfo.InvariantCulture);
}
