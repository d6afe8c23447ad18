using System.Text;
using KbSynth.Formats;
using KbSynth.Store.Records;
using KbSynth.Store.Sqlite;
using KbSynth.Synthesis;

namespace KbSynth.Store.Tables;

/// <summary>Which records are wanted: those that meet every part that is set. A list is met by any of its items.</summary>
internal sealed record RecordFilter
{
    public IReadOnlyList<long>? Ids { get; init; }

    /// <summary>Wildcard patterns.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>For results only.</summary>
    public IReadOnlyList<Verdict>? Verdicts { get; init; }

    /// <summary>Wildcard patterns. For results only.</summary>
    public IReadOnlyList<string>? Sweeps { get; init; }

    public IReadOnlyList<KeyValuePair<string, ConstantValue[]>> Constants { get; init; } = [];

    public DateTime? After { get; init; }

    public DateTime? Before { get; init; }

    /// <summary>Keeps only this many of the newest.</summary>
    public int? Last { get; init; }

    /// <summary>
    /// The ids of the table's rows that pass, oldest first. What the user typed reaches SQLite only as parameters.
    /// </summary>
    public long[] Select(Database database, string table)
    {
        var values = new List<object?>();
        string Slot(object value)
        {
            values.Add(value);
            return $"?{values.Count}";
        }

        string OneOf(IEnumerable<ConstantValue> items) =>
            $"IN (SELECT value FROM json_each({Slot(ConstantValue.Of(items).ToString())}))";
        string Named(IEnumerable<string> patterns) =>
            $"({string.Join(" OR ", patterns.Select(pattern => $"name = {Slot(pattern)} OR name GLOB {Slot(Glob(pattern))}"))})";

        string?[] conditions =
        [
            "true",
            Ids is null ? null : $"id {OneOf(Ids.Select(id => new ConstantValue(id)))}",
            Names is null ? null : $"name IN (SELECT name FROM (SELECT DISTINCT name FROM {table}) WHERE {Named(Names)})",
            Verdicts is null ? null : $"verdict IN ({string.Join(", ", Verdicts.Select(verdict => Slot(verdict.ToString())))})",
            Sweeps is null ? null : $"sweep_id IN (SELECT id FROM sweeps WHERE {Named(Sweeps)})",
            After is { } after ? $"created >= {Slot(Row.Stamp(after))}" : null,
            Before is { } before ? $"created < {Slot(Row.Stamp(before))}" : null,

            // Looking for the text first spares most rows the parsing.
            .. Constants.Where(constant => constant.Value.Length == 1).Select(constant =>
                $"instr(constants, {Slot($"{StoreJson.Write(constant.Key)}:{constant.Value[0]}")})"),
            .. Constants.Select(constant =>
                $"constants ->> {Slot($"$.{StoreJson.Write(constant.Key)}")} {OneOf(constant.Value)}"),
        ];
        string sql = $"SELECT id FROM {table} WHERE {string.Join(" AND ", conditions.OfType<string>())}";
        sql = Last is { } last ? $"{sql} ORDER BY id DESC LIMIT {Slot(last)}" : sql;

        // One row with all the ids is several times faster to fetch than a row for each.
        long[] ids = database.Query(
            $"SELECT json_group_array(id) AS ids FROM ({sql})", row => StoreJson.Read<long[]>(row.Text("ids")), [.. values])[0];
        Array.Sort(ids);
        return ids;
    }

    /// <summary>A PowerShell wildcard pattern as a GLOB pattern that ignores case in every script.</summary>
    public static string Glob(string pattern)
    {
        var glob = new StringBuilder();
        for (int at = 0; at < pattern.Length; at++)
        {
            char next = pattern[at];
            if (next is '*' or '?')
            {
                glob.Append(next);
            }
            else if (next == '[' && pattern.IndexOf(']', at) is var end && end > at + 1)
            {
                glob.Append(AnyOf(pattern[(at + 1)..end]));
                at = end;
            }
            else
            {
                next = next == '`' && at + 1 < pattern.Length ? pattern[++at] : next;
                glob.Append(char.IsLetter(next) || next is '*' or '?' or '[' ? AnyOf($"{next}") : next);
            }
        }

        return glob.ToString();
    }

    // A leading ^ would negate the set, and a dash between the two cases would make a range.
    private static string AnyOf(string set)
    {
        string dash = set.StartsWith('-') || set.EndsWith('-') ? "-" : "";
        string caret = set.StartsWith('^') ? "^" : "";
        string rest = set.TrimStart('^').Trim('-');
        return rest.Length == 0 && dash.Length == 0
            ? caret
            : $"[{dash}{rest.ToLowerInvariant()}{rest.ToUpperInvariant()}{caret}]";
    }
}
