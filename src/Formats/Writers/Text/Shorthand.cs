using System.Globalization;
using System.Text.RegularExpressions;

namespace KbSynth.Formats;

/// <summary>
/// Shortens printed conditions for people: the cells of an array that have one value are joined, as in
/// <c>pan[1..4] = left</c>. It works on text, since a protocol from a file has no problem to bind its names.
/// The result is not meant to be read back.
/// </summary>
internal sealed partial class Shorthand
{
    private const int FewestOthers = 2;
    private const int LongestShortened = 20_000;
    private const int DeepestShortened = 20;
    private const string Number = @"(?<number>\w+|\(\w+ [-+] [0-9]+\))";

    // For each array, how many of its cells are set somewhere, and the value that "others" stands for: false, or
    // else what the first action leaves in the last cell.
    private readonly Dictionary<string, (int Cells, string Usual)> arrays;

    /// <param name="actions">All conditions on actions that will be shown together.</param>
    public Shorthand(IEnumerable<string> actions) => arrays = actions.Where(text => text.Length <= LongestShortened)
        .SelectMany(text => Conjuncts(text) ?? []).Select(CellOf).OfType<Cell>().GroupBy(cell => cell.Array)
        .ToDictionary(cells => cells.Key, cells => (
            cells.DistinctBy(cell => cell.Index).Count(),
            cells.First().Value is "true" or "false" ? "false" : cells.MaxBy(cell => cell.Index)!.Value));

    /// <summary>Like <c>said[1..3] == false and bits 2,5 of x == 1</c>.</summary>
    public static string Guard(string condition) => condition.Length > LongestShortened
        ? condition
        : BitCells().Replace(Nested(BitsAsCells(condition), 0), match =>
            (match.Groups["bits"].Value.All(char.IsAsciiDigit) ? "bit" : "bits")
                + match.Result(" ${bits} of ${number}"));

    /// <summary>One condition on actions, shown alone.</summary>
    public static string Actions(string condition) => new Shorthand([]).Shorten(condition);

    /// <summary>Values as <c>name=value</c>, with the neighbouring cells of an array joined.</summary>
    public static string Values(IEnumerable<(string Name, string Value)> values) => string.Join(' ', Joined(
        values.Select(pair => (Text: Entry(pair.Name, pair.Value), Cell: CellOf($"{pair.Name} == {pair.Value}"))),
        cells => cells.GroupBy(cell => cell.Value, (value, alike) => $"{Names(alike)}={value}")));

    /// <summary>Whether the name is one like <c>at ?</c>, of a PDDL variable whose values are whole atoms.</summary>
    public static bool HasAtomsAsValues(string name) => name.Contains(" ?", StringComparison.Ordinal);

    /// <summary>Like <c>pan[1..4] = left, pan[5..8] = right, others aside</c>.</summary>
    public string Shorten(string actions)
    {
        if (actions.Length > LongestShortened || Conjuncts(actions) is not { } conjuncts)
        {
            return Guard(actions);
        }

        IEnumerable<string> Settings(List<Cell> cells)
        {
            var groups = cells.GroupBy(cell => cell.Value).ToList();
            var others = arrays.TryGetValue(cells[0].Array, out var array) && array.Cells == cells.Count
                && groups.Count > 1
                ? groups.Find(alike => alike.Key == array.Usual && alike.Count() >= FewestOthers)
                : null;
            var named = groups.Where(alike => alike != others).Select(alike => Test(alike, "="));
            return others is null ? named : named.Append($"others {others.Key}");
        }

        return string.Join(", ", Joined(conjuncts.Select(text => (Assignment(text), CellOf(text))), Settings));
    }

    private static string Entry(string name, string value) => HasAtomsAsValues(name) ? $"({value})" : $"{name}={value}";

    private static string Assignment(string conjunct) =>
        Equation().Match(conjunct) is { Success: true } match ? match.Result("$1 = $2") : Guard(conjunct);

    private static string Nested(string text, int depth)
    {
        if (depth > DeepestShortened || !text.Contains('[', StringComparison.Ordinal))
        {
            return text;
        }

        string Inside(string part)
        {
            string opening = part.StartsWith("not (", StringComparison.Ordinal) ? "not (" : "(";
            string? inner = part.StartsWith(opening, StringComparison.Ordinal) && part[^1] == ')'
                ? part[opening.Length..^1]
                : null;
            if (inner is null || Split(inner, " ") is null)
            {
                return part;
            }

            // A conjunction that has become one test needs no brackets.
            string shortened = Nested(inner, depth + 1);
            return opening == "(" && shortened != inner && Conjuncts(shortened) is [_]
                ? shortened
                : $"{opening}{shortened})";
        }

        if (Conjuncts(text) is { } conjuncts)
        {
            return string.Join(" and ", Joined(
                conjuncts.Select(part => (Inside(part), CellOf(part))),
                cells => cells.GroupBy(cell => cell.Value).Select(alike => Test(alike, "=="))));
        }

        return Split(text, " or ") is { } cases ? string.Join(" or ", cases.Select(Inside)) : text;
    }

    /// <summary>The parts in their order, with all cells of an array in the place of its first.</summary>
    private static IEnumerable<string> Joined(
        IEnumerable<(string Text, Cell? Cell)> parts, Func<List<Cell>, IEnumerable<string>> join) =>
        parts.GroupBy(part => part.Cell?.Array ?? new object()).SelectMany(group =>
            group.First().Cell is null ? [group.First().Text] : join([.. group.Select(part => part.Cell!)]));

    private static string Test(IGrouping<string, Cell> alike, string sign) => alike.Key switch
    {
        "true" when alike.Count() == 1 => Names(alike),
        "false" when alike.Count() == 1 => $"not {Names(alike)}",
        _ => $"{Names(alike)} {sign} {alike.Key}",
    };

    private static string Names(IEnumerable<Cell> cells)
    {
        var runs = cells.Select(cell => cell.Index).Distinct().Order()
            .Select((index, place) => (index, place)).GroupBy(cell => cell.index - cell.place, cell => cell.index);
        return $"{cells.First().Array}[{string.Join(',', runs.Select(run => run.Count() > 2
            ? FormattableString.Invariant($"{run.First()}..{run.Last()}")
            : string.Join(',', run.Select(index => index.ToString(CultureInfo.InvariantCulture)))))}]";
    }

    private static Cell? CellOf(string conjunct) =>
        CellTest().Match(conjunct) is { Success: true, Groups: var parts }
            && !(parts["not"].Success && parts["value"].Success)
            ? new(
                parts["array"].Value,
                long.Parse(parts["index"].Value, CultureInfo.InvariantCulture),
                parts["value"].Success ? parts["value"].Value : parts["not"].Success ? "false" : "true")
            : null;

    /// <summary>Null if an operator that binds less tightly than <c>and</c> stands outside all brackets.</summary>
    private static List<string>? Conjuncts(string text) =>
        Split(text, " ") is { } words && !words.Exists(word => !IsAndOrTighter().IsMatch(word))
            ? Split(text, " and ")
            : null;

    /// <summary>Splits outside all brackets and backquotes; null if those do not pair up.</summary>
    private static List<string>? Split(string text, string separator)
    {
        var parts = new List<string>();
        var (start, depth, quoted) = (0, 0, false);
        for (int at = 0; at < text.Length && depth >= 0; at++)
        {
            quoted ^= text[at] == '`';
            depth += quoted ? 0 : text[at] is '(' or '[' or '{' ? 1 : text[at] is ')' or ']' or '}' ? -1 : 0;
            if (depth == 0 && !quoted && at >= start && text.AsSpan(at).StartsWith(separator))
            {
                parts.Add(text[start..at]);
                start = at + separator.Length;
            }
        }

        return depth == 0 ? [.. parts, text[start..]] : null;
    }

    /// <summary>
    /// Writes <c>(x / 4) % 2 == 1</c> as a test of the cell <c>bits(x)[2]</c>, so that such tests are joined.
    /// </summary>
    private static string BitsAsCells(string text)
    {
        static string AsCell(Match match)
        {
            var parts = match.Groups;
            long weight = parts["weight"].Success ? long.Parse(parts["weight"].Value, CultureInfo.InvariantCulture) : 1;
            int value = (parts["sign"].Value == "==") == (parts["bit"].Value == "1") ? 1 : 0;
            return long.IsPow2(weight) ? $"bits({parts["number"].Value})[{long.Log2(weight)}] == {value}" : match.Value;
        }

        // Alone, x % 2 == 1 reads well as it is.
        return text.Contains(" / ", StringComparison.Ordinal) ? BitTest().Replace(text, AsCell) : text;
    }

    [GeneratedRegex(@"bits\(" + Number + @"\)\[(?<bits>[0-9.,]+)\]")]
    private static partial Regex BitCells();

    [GeneratedRegex(@"^(?<not>not )?(?<array>(?:\w+|bits\(" + Number + @"\))(?:\[-?[0-9]+\])*)"
        + @"\[(?<index>-?[0-9]{1,18})\](?: == (?<value>-?\w+))?$")]
    private static partial Regex CellTest();

    [GeneratedRegex(@"^([\w\[\]]+) == (-?[\w\[\]]+)$")]
    private static partial Regex Equation();

    // People may write the loose operators in several ways, so only what is known to be safe passes.
    [GeneratedRegex(@"^(?!(?:or|xor|if|implies|iff)$)(?:[\w.'-]*(?:[(\[{`].*[)\]}`])?|[=!<>]=|[<>+*/%])$")]
    private static partial Regex IsAndOrTighter();

    [GeneratedRegex(@"(?<=^|\(|and |or |if |then |else |-> )"
        + @"(?:\(" + Number + @" / (?<weight>[0-9]{1,18})\)|" + Number + ") % 2 (?<sign>[=!]=) (?<bit>[01])"
        + @"(?=$|\)| and| or| xor| then| else| <->)")]
    private static partial Regex BitTest();

    private sealed record Cell(string Array, long Index, string Value);
}
