using System.Text;
using System.Text.RegularExpressions;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Tells of what an editor or a keyboard may have done to a text, where the user cannot see it.</summary>
internal static partial class TextHints
{
    /// <summary>A wrong guess at the encoding is harmless in comments, and shows only in names.</summary>
    public static IEnumerable<string> Warnings(ProblemSource source, Problem problem)
    {
        var names = problem.Scope.AllNames.Concat(problem.Scope.Agents)
            .Concat(problem.Name == source.Name ? [] : [problem.Name])
            .Where(name => !Ascii.IsValid(name))
            .ToList();
        if (names.Count > 0 && source.GuessedEncoding is not null)
        {
            yield return $"{source.Path}: {Guess(source)} If {Spelling.Quote(names[0])} looks wrong, save it as UTF-8.";
        }

        if (names.Find(name => name != problem.Name && FullWidth().IsMatch(name)) is { } wide)
        {
            yield return $"{source.Path}: The name {Spelling.Quote(wide)} has full-width characters, so it is one name, "
                + $"and differs from {Spelling.Quote(Narrow(wide))}.";
        }
    }

    /// <summary>The error with its likely cause added; null if there is nothing to add.</summary>
    public static KbException? Explain(KbException error, ProblemSource source)
    {
        string line = error.Location is { Line: > 0 } place && place.Source == source.Path
            ? source.Text.Split('\n').ElementAtOrDefault(place.Line - 1) ?? ""
            : "";
        string hints = FullWidth().Match(line.Split('#')[0]) is { Success: true, Value: var wide }
            ? $" This line has full-width characters: for {Spelling.Quote(wide)} write {Spelling.Quote(Narrow(wide))}."
            : "";
        hints += source.GuessedEncoding is null ? "" : $" {Guess(source)} If that is wrong, save it as UTF-8.";
        return hints.Length == 0 ? null : new KbException(error.ErrorId, error.Cause + hints, error.Location, error);
    }

    private static string Guess(ProblemSource source) =>
        $"The file is not valid UTF-8, so it was read as {source.GuessedEncoding}.";

    private static string Narrow(string text) =>
        FullWidth().Replace(text, wide => wide.Value.Normalize(NormalizationForm.FormKC));

    [GeneratedRegex(@"[\uFF01-\uFF5E]+")]
    private static partial Regex FullWidth();
}
