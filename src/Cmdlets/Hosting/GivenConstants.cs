using System.Collections;
using System.Collections.ObjectModel;
using System.Globalization;
using System.Text.Json;
using KbSynth.Formats;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

/// <summary>Reads the values of -Constant and -Grid. A plain hashtable has no order, so its constants are sorted.</summary>
internal static class GivenConstants
{
    /// <summary>One value for each constant. A list is an array, but a list of one number is that number.</summary>
    public static List<KeyValuePair<string, ConstantValue>> Read(IDictionary? constants) => Each(
        constants,
        (name, given) => ValueOf(name, PSValue.Items(given).ToList() is [var only] && !IsList(only) ? only : given));

    /// <summary>Several values for each constant. Lists are flattened, so an array must come as text: '[1, 2]'.</summary>
    public static List<KeyValuePair<string, ConstantValue[]>> ReadGrid(IDictionary? grid) => Each(grid, ValuesOf);

    /// <summary>The value as a script sees it: a number, or a list of such values.</summary>
    public static object Box(ConstantValue value) =>
        value.Array is null ? KbValues.Box(value.Number) : ListOf(value.Array)!;

    private static List<KeyValuePair<string, T>> Each<T>(IDictionary? table, Func<string, object?, T> read) =>
    [
        .. (Definitions.EntriesOf(table) ?? [])
            .Select(entry => KeyValuePair.Create(entry.Key, read(entry.Key, entry.Value))),
    ];

    private static bool IsList(object? value) => PSValue.Unwrap(value) is IEnumerable and not (string or IDictionary);

    private static ConstantValue[] ValuesOf(string name, object? given)
    {
        ConstantValue[] values =
            [.. PSValue.Items(given).SelectMany(PSValue.Items).Select(value => ValueOf(name, value)).Distinct()];
        return values.Length > 0 ? values : throw Invalid(name, "is given no values");
    }

    private static ConstantValue ValueOf(string name, object? given)
    {
        var place = new Location($"Constant {name}");
        long nodes = 0;
        ConstantValue Read(object? value, int depth)
        {
            InputLimits.DocumentNesting.Check(depth, place);
            InputLimits.DocumentNodes.Check(++nodes, place);
            if (IsList(value))
            {
                return ConstantValue.Of(PSValue.Items(value).Select(item => Read(item, depth + 1)));
            }

            string text = PSValue.Text(value);
            return long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number
                : ListOf(text) is { } list ? Read(list, depth)
                : throw Invalid(name, $"must be a whole number, or a list of them, not {Spelling.Quote(text)}");
        }

        return Read(given, 0);
    }

    /// <summary>Null unless the text is a JSON array.</summary>
    private static object? ListOf(string text)
    {
        static object Item(JsonElement item) => item.ValueKind switch
        {
            JsonValueKind.Array => new KbArray(item.EnumerateArray().Select(Item)),
            JsonValueKind.Number when item.TryGetInt64(out long number) => KbValues.Box(number),
            _ => item.GetRawText(),
        };

        try
        {
            using var document = JsonDocument.Parse(text);
            return Item(document.RootElement) as KbArray;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static KbException Invalid(string name, string cause) =>
        new("InvalidConstant", $"The constant {Spelling.Quote(name)} {cause}.");

    /// <summary>A list whose text is that of a problem file.</summary>
    private sealed class KbArray(IEnumerable<object> items) : ReadOnlyCollection<object>([.. items])
    {
        public override string ToString() => $"[{string.Join(", ", this.Select(PSValue.Text))}]";
    }
}
