using System.Globalization;

namespace KbSynth.Formats.Export;

/// <summary>Hands out names that differ from each other and from the reserved ones.</summary>
internal sealed class NameScope(StringComparer comparer, params IEnumerable<string> reserved)
{
    private const int LongestIdentifier = 120;

    private readonly HashSet<string> taken = new(reserved, comparer);

    /// <summary>The name in letters, digits and single underscores, which both C# and PowerShell take as an identifier.</summary>
    public static string Identifier(string name)
    {
        // C# keeps names with two underscores in a row for itself.
        string letters = string.Concat(
            name.Take(LongestIdentifier).Select(letter => char.IsLetter(letter) || char.IsAsciiDigit(letter) ? letter : '_'));
        string words = string.Join('_', letters.Split('_', StringSplitOptions.RemoveEmptyEntries));
        return words.Length == 0 ? "unnamed" : char.IsAsciiDigit(words[0]) || name[0] == '_' ? $"_{words}" : words;
    }

    /// <summary>An identifier whose words begin with capitals.</summary>
    public static string Capitalised(string name) =>
        Identifier(string.Concat(Identifier(name).Split('_', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => char.ToUpperInvariant(word[0]) + word[1..])));

    /// <summary>The name itself if it is free, and otherwise the name with a number.</summary>
    /// <param name="endings">The name with each of these must be free too, and is then taken.</param>
    public string Claim(string name, params string[] endings)
    {
        string candidate = name;
        for (int number = 2; endings.Append("").Any(ending => taken.Contains(candidate + ending)); number++)
        {
            candidate = string.Create(CultureInfo.InvariantCulture, $"{name}_{number}");
        }

        taken.UnionWith(endings.Append("").Select(ending => candidate + ending));
        return candidate;
    }

    /// <summary>Names that need no cleaning are served first, so that they stay as they were written.</summary>
    public string[] ClaimAll(IReadOnlyList<string> names, Func<string, string> clean)
    {
        string?[] kept = [.. names.Select(name => clean(name) == name && taken.Add(name) ? name : null)];
        return [.. kept.Select((name, index) => name ?? Claim(clean(names[index])))];
    }
}
