using System.Text.RegularExpressions;
using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>
/// The ways in which papers and other tools attach an agent or a bound to an operator. They are looked for only in a
/// text that does not parse, where the place of the fault says little about its cause.
/// </summary>
internal static partial class Notations
{
    /// <summary>An error that gives our spelling, or null if the text has no such notation.</summary>
    public static KbException? Explain(SourceText source, Scope scope)
    {
        KbException Error(Match match, string fix) => new(
            "SyntaxError", $"{Spelling.Quote(match.Value.Trim())} is not our notation. {fix}",
            source.Locate(match.Index));
        foreach (Match match in WithAgents().Matches(source.Text))
        {
            string word = match.Groups["word"].Value;
            var members = match.Groups["member"].Captures.Select(member => member.Value)
                .TakeWhile(member => scope.MembersOf(member.Split('[')[0]) is not null).ToList();
            if (!scope.Declares(match.Value.Trim()) && (members.Count > 0 || match.Groups["subscript"].Success))
            {
                return Error(
                    match, $"Write {Spelled(word, members.Count > 0 ? string.Join(", ", members) : "agent")} f.");
            }
        }

        return WithBound().Matches(source.Text)
            .FirstOrDefault(match => !scope.Declares(match.Groups["word"].Value)) is { } bounded
            ? Error(bounded, BoundedFix(bounded))
            : null;
    }

    /// <summary>A sentence about an unknown name such as <c>K_a</c>; empty if it is no such notation.</summary>
    public static string ForWord(string word) =>
        word.Split('_', 2) is [var head, [_, ..] agent]
            && (head is "K" or "Kw" or "C" or "D" or "E" || OperatorWords.IsGroup(head))
            ? $" An agent stands in square brackets: {Spelled(head, agent)} f."
            : "";

    private static string Spelled(string word, string agents) => word switch
    {
        "C" or "CK" or "GCK" => $"Common[{agents}]",
        "D" or "DK" => $"Distributed[{agents}]",
        "E" or "GK" => $"Everyone[{agents}]",
        _ => $"{word}[{agents}]",
    };

    private static string BoundedFix(Match match)
    {
        string word = match.Groups["word"].Value[^1..], last = match.Groups["last"].Value;
        string first = match.Groups["first"].Success ? match.Groups["first"].Value : "0";
        string sign = match.Groups["sign"].Value;
        return word switch
        {
            "X" => $"Write X[{last}] f.",
            "U" => $"Until takes no bound. For a deadline, write (f U g) and F[0..{last}] g.",
            _ when sign.StartsWith('>') || sign == "≥" => $"Write X[{last}{(sign == ">" ? " + 1" : "")}] {word} f.",
            _ => $"Write {word}[{first}..{last}{(sign == "<" ? " - 1" : "")}] f.",
        };
    }

    // K_a, K_{a}, K{a}, K<a>, K(a, p), K(a) p, K a p and Ka p.
    [GeneratedRegex(
        """
        (?<![\w`]) (?<word> Everyone | Distributed | Common | GCK | GK | DK | CK | Kw | K | C | D | E )
        (?: (?<subscript> _\{? ) | \s*[{(<]\s* | \. | \s+ | (?=\p{Ll}) )
        (?<member> \w+ (?:\[[^\[\]]*\])? ) (?: \s*,\s* (?<member> \w+ (?:\[[^\[\]]*\])? ) )* [})>]?
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex WithAgents();

    // F<=9, F_{<=9}, F[<=9], F[0:9], F(0, 9), F{0..9}, F[0 to 9], X^3, X3, F 9 and U[0..9].
    [GeneratedRegex(
        """
        (?<![\w`]) (?<word> [AE]?[FGXU] ) (?:
            \s* [_^]? [\[{(]? \s* (?<sign> <= | ≤ | >= | ≥ | < | > ) \s* (?<last> \w+ ) [\]})]?
            (?= \s* [(!¬] | \s+ (?! (?:and|or|xor|then|else|U|W|R)\b ) \p{L} )
          | \s* [_^]? (?: \[ \s* (?<first> \w+ ) \s* (?: [:;…] | \.{3} | \s+to\s+ | (?<=U\s*\[[\w\s]+) (?:\.\.|,) )
                        | [{(] \s* (?<first> \d+ ) \s* (?: [:;,…] | \.{2,3} ) ) \s* (?<last> \w+ ) \s* [\]})]
          | (?: [_^] \{? | \s* [{(]? ) (?<last> \d+ ) [})]? (?= \s* [(!] | \s+ \p{L} ) )
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex WithBound();
}
