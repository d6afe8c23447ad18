using KbSynth.Runtime;

namespace KbSynth.Formats.Documents;

internal static class Document
{
    public static Node Read(string text, string sourceName, ProblemFormat format, Budget budget)
    {
        var document = new SourceText(UserText.Clean(text, sourceName), sourceName);
        if (document.Text.AsSpan().TrimStart().StartsWith("```"))
        {
            throw new KbException(
                "YamlSyntax", "Remove the lines with ``` that Markdown puts around the text.", document.Locate(0));
        }

        if (format != ProblemFormat.Yaml)
        {
            return new JsonReader(document, namesByPath: format == ProblemFormat.Definition, budget).Read();
        }

        // YAML is nearly a superset of JSON, but refuses some of its escapes and is slower to read.
        if (document.Text.AsSpan().TrimStart().StartsWith("{"))
        {
            try
            {
                return new JsonReader(document, namesByPath: false, budget).Read();
            }
            catch (KbException error) when (error.ErrorId == "JsonSyntax"
                && !sourceName.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
            {
                return new YamlReader(document, budget).Read();
            }
        }

        return new YamlReader(document, budget).Read();
    }
}
