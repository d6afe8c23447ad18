using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>Finds two spellings that were probably meant as one name.</summary>
internal static class Spellings
{
    private const string Lookalikes = "АВЕКМНОРСТХУІΑΒΕΖΗΙΚΜΝΟΡΤΥΧ";
    private const string Latin = "ABEKMHOPCTXYIABEZHIKMNOPTYX";
    private const int ShortestMisspelled = 5;

    /// <summary>The name without case, separators, invisible marks and letters that only look Latin.</summary>
    public static string Skeleton(string name) => string.Concat(Names.Narrow(name).ToUpperInvariant()
        .Where((c, at) => !Scanner.IsBlank(c) && !(c is '_' or '-' && at > 0 && !name.Any(char.IsAsciiDigit)))
        .Select(c => Lookalikes.IndexOf(c) is >= 0 and int twin ? Latin[twin] : c));

    /// <summary>
    /// Each name that has the skeleton of an earlier one. Single letters, such as n and N, are left alone.
    /// </summary>
    public static IEnumerable<(string First, string Second)> Twins(IEnumerable<string> names) =>
        from name in names.Distinct()
        where name.Length > 1
        group name by Skeleton(name) into same
        from second in same.Skip(1)
        select (same.First(), second);

    /// <summary>Words of some length that differ by one letter left out, doubled or swapped.</summary>
    public static bool IsSlipOf(string a, string b)
    {
        var (shorter, longer) = a.Length <= b.Length ? (a, b) : (b, a);
        if (longer.Length < ShortestMisspelled - (a.Length == b.Length ? 1 : 0) || a == b || (a + b).Any(char.IsDigit))
        {
            return false;
        }

        int at = shorter.AsSpan().CommonPrefixLength(longer);
        return a.Length == b.Length
            ? at + 1 < a.Length && a[at] == b[at + 1] && a[at + 1] == b[at] && a[(at + 2)..] == b[(at + 2)..]
            : longer.Remove(at, 1) == shorter;
    }

    public static string Differ(string first, string second) =>
        $"{Spelling.Quote(first)} and {Spelling.Quote(second)} are two different names"
        + (first.Equals(second, StringComparison.OrdinalIgnoreCase) ? ", since upper and lower case differ."
            : System.Text.Ascii.IsValid(first + second) ? "."
            : ", though they look alike.");
}
