using System.Globalization;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

// The types of variables.
internal sealed partial class Declarations
{
    private Domain TypeOf(Node type, Scalar key, Context context)
    {
        if (type is Sequence)
        {
            return listTypes.TryGetValue(type, out var known) ? known : listTypes[type] = ListType(type, key);
        }

        if (type is not Scalar scalar || scalar.Text.Trim() == "bool")
        {
            return type is Scalar ? Domain.Bool : throw InvalidType(type, key);
        }

        var range = scalar.Text.Contains("..", StringComparison.Ordinal) ? Declaration(scalar) : null;
        if (range is not { Kind: SyntaxKind.Range, Operands.Length: 2 })
        {
            throw InvalidType(type, key);
        }

        long low = Binder.Constant(range[0], context), high = Binder.Constant(range[1], context);
        return low <= high || context.IsSkipped
            ? Domain.Range(low, high)
            : throw type.Error(
                "EmptyRange", FormattableString.Invariant($"'{key.Text}' has no value: its range is {low}..{high}."));
    }

    // PowerShell turns an unquoted 0..3 into the list of those numbers.
    private Domain ListType(Node type, Scalar key)
    {
        string what = $"the type of '{key.Text}'";
        var symbols = type.AsDistinctNames(what);
        var plain = symbols.ConvertAll(symbol => Names.Narrow(symbol).TrimStart('+'));
        if (symbols.Count == 0)
        {
            throw type.Error("EmptyRange", $"'{key.Text}' has no value: its list of symbols is empty.");
        }

        if (symbols is ["false", "true"] or ["true", "false"])
        {
            return Domain.Bool;
        }

        if (int.TryParse(plain[0], CultureInfo.InvariantCulture, out int low) && CountsUp(plain, low))
        {
            if (symbols.Count == 1 && low > 1)
            {
                Checks?.Doubt(key, $"'{key.Text}' has only the value {low}. For so many values, write 1..{low}.");
            }

            return Domain.Range(low, (long)low + symbols.Count - 1);
        }

        Checks?.Type(type.AsNames(what), Scope);
        return Domain.Of(symbols);
    }

    private static bool CountsUp(List<string> symbols, long first) =>
        symbols.SequenceEqual(symbols.Select((_, offset) => (first + offset).ToString(CultureInfo.InvariantCulture)));

    private static KbException InvalidType(Node type, Scalar key)
    {
        string text = (type as Scalar)?.Text ?? "";
        string hint = type is Mapping ? " A list takes square brackets."
            : text.StartsWith("bool", StringComparison.OrdinalIgnoreCase) && text.Contains('[')
            ? $" An array is declared as {key.Text}[i in 1..N]: bool."
            : Spelling.Hint(text, ["bool"]);
        return type.Error(
            "InvalidType",
            $"The type of '{key.Text}' must be bool, a range such as 0..5, or a list of symbols such as "
            + $"[low, high].{hint}");
    }
}
