using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>Finds the domain of a problem for which none was given.</summary>
internal static class PddlDomainFile
{
    private static readonly EnumerationOptions AnyCase = new() { MatchCasing = MatchCasing.CaseInsensitive };

    /// <summary>
    /// The file beside the problem that defines the domain it names. Null if there is none, or the problem's own file
    /// holds a domain. Several that differ are refused, since a guess could give the verdict of another problem.
    /// </summary>
    public static string? Beside(string problemPath, string problemText, Budget budget) => DeepStack.Run(() =>
    {
        if (PddlDefinition.Read(problemText, problemPath, budget) is not (null, { DomainName: { } name } problem))
        {
            return null;
        }

        var found = Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(problemPath))!, "*.pddl", AnyCase)
            .Order(StringComparer.Ordinal)
            .Select(path => (Path: path, Domain: DomainIn(path, name, budget)))
            .Where(file => file.Domain is not null).ToList();
        return found.TrueForAll(file => file.Domain!.Matches(found[0].Domain!))
            ? found.Select(file => file.Path).FirstOrDefault()
            : throw new KbException(
                "AmbiguousDomain",
                $"Several files define the domain {Spelling.Quote(name)}, and they differ: "
                + $"{Spelling.List(found.ConvertAll(file => Path.GetFileName(file.Path)))}. Name one with -Domain.",
                problem.Location);
    });

    private static PddlDefinition? DomainIn(string path, string name, Budget budget)
    {
        string text = "";
        try
        {
            // A pipe has no length, and reading one could wait for ever.
            text = new FileInfo(path).Length > 0 ? TextFile.Read(path) : "";
            return SeemsToDefine(text, name) && PddlDefinition.Read(text, path, budget).Domain is { } domain
                && domain.Name == name ? domain : null;
        }
        catch (Exception error) when (error is IOException || (error is KbException && text.Length == 0))
        {
            return null;
        }
    }

    // A folder may hold hundreds of large problems, and a fault in one of them must not stop this one.
    private static bool SeemsToDefine(string text, string name) =>
        string.Concat(text.Split('\n').SelectMany(line => line.Split(';')[0].Split(' ', '\t')))
            .Contains($"(define(domain{name})", StringComparison.OrdinalIgnoreCase);
}
