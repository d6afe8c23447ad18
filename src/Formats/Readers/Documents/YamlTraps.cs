using KbSynth.Runtime;
using YamlDotNet.Core;

namespace KbSynth.Formats.Documents;

/// <summary>Turns the complaints of the YAML parser into messages that show the fix.</summary>
internal static class YamlTraps
{
    private const int LongestShown = 80;

    public static KbException Tag(SourceText document, int offset) => new(
        "YamlTag",
        "YAML reads a leading '!' as a tag, not as negation. Write 'not' in its place, or put the value in quotes: "
        + $"\"{ItemAt(document.Text, offset)}\".",
        document.Locate(offset));

    public static KbException CutShort(SourceText document, int offset) => new(
        "YamlFlow",
        "Inside [ ] and { }, YAML ends a value at any comma or bracket. "
        + $"Put it in quotes, \"{ItemAt(document.Text, offset)}\", or give each item its own line.",
        document.Locate(offset));

    /// <param name="reached">
    /// Where the last node that was read begins. The parser looks ahead, and may blame a place before the fault.
    /// </param>
    public static KbException Explain(SourceText document, Exception error, int reached, bool inFlow)
    {
        string text = document.Text;
        int blamed = error is YamlException yaml ? Math.Clamp((int)yaml.Start.Index, reached, text.Length) : reached;
        int first = LineStart(text, reached), last = LineEnd(text, blamed);
        int tab = IndentingTab(
            text, first, error.Message.Contains(" tab", StringComparison.Ordinal)
                ? text.Length
                : LineEnd(text, Math.Min(last + 1, text.Length)));
        if (tab >= 0)
        {
            return new KbException(
                "YamlTab", "YAML does not allow a tab in indentation. Replace the tabs with spaces.",
                document.Locate(tab));
        }

        string cause = error is YamlException
            ? error.Message.TrimEnd('.')
            : "The text ends or changes its indentation in the middle of a value";
        return FindTrap(document, first, last, inFlow) ?? new KbException(
            "YamlSyntax",
            $"This is not valid YAML. {cause}. Check the indentation, "
            + "and put quotes around a value that holds ': ' or starts with a sign.",
            document.Locate(blamed));
    }

    private static int IndentingTab(string text, int first, int last)
    {
        for (int line = first; line < last; line = LineEnd(text, line) + 1)
        {
            var content = text.AsSpan(line, LineEnd(text, line) - line).TrimStart(" -");
            if (content is ['\t', ..] && content.TrimStart() is [not '#', ..])
            {
                return LineEnd(text, line) - content.Length;
            }
        }

        return -1;
    }

    /// <summary>
    /// Walks the lines around a fault, following just enough of YAML to know where each key or value begins.
    /// </summary>
    private static KbException? FindTrap(SourceText document, int first, int last, bool inFlow)
    {
        string text = document.Text;
        for (int at = first, depth = inFlow ? 1 : 0, item = first; at < last; at++)
        {
            char c = text[at];
            bool begins = at == item;
            switch (c)
            {
                case '!' when begins:
                    return Tag(document, at);
                case '[' when begins && text.AsSpan(at).StartsWith("[]")
                    && text.AsSpan(at + 2, LineEnd(text, at) - at - 2).Trim() is [not (',' or '}' or '#'), ..]:
                    return new KbException(
                        "YamlSyntax",
                        "YAML reads [] as an empty list. Write G for always and F for eventually.",
                        document.Locate(at));
                case '`' or '@' or '%' when begins:
                    return new KbException(
                        "YamlSyntax",
                        $"YAML does not let a value start with {c}. Put it in quotes: \"{ItemAt(text, at)}\".",
                        document.Locate(at));
                case '[' when !begins && depth > 0:
                    return CutShort(document, item);
                case '"' or '\'' when begins:
                    at = text.IndexOf(c, at + 1) is >= 0 and int close ? close : last;
                    break;
                case '#' when at == 0 || char.IsWhiteSpace(text[at - 1]):
                    at = LineEnd(text, at) - 1;
                    break;
                default:
                    depth += begins && c is '[' or '{' ? 1 : depth > 0 && c is ']' or '}' ? -1 : 0;
                    bool separates =
                        c == '\n' || (depth > 0 && c == ',') || text.AsSpan(at).StartsWith(": ")
                            || (begins && c is ' ' or '-' or '[' or '{');
                    item = separates ? at + 1 : item;
                    break;
            }
        }

        return null;
    }

    private static int LineStart(string text, int at) => text.AsSpan(0, at).LastIndexOf('\n') + 1;

    private static int LineEnd(string text, int at) => text.IndexOf('\n', at) is >= 0 and int end ? end : text.Length;

    /// <summary>The text up to the end of the line, or to a comma or bracket that is not its own.</summary>
    private static string ItemAt(string text, int at)
    {
        int end = at, last = Math.Min(LineEnd(text, at), at + LongestShown);
        for (int depth = 0; end < last && text.AsSpan(end) is not ([' ', '#', ..] or [':', ' ', ..])
            && !(depth <= 0 && text[end] is ',' or ']' or '}'); end++)
        {
            depth += text[end] is '(' or '[' ? 1 : text[end] is ')' or ']' ? -1 : 0;
        }

        return text[at..end].TrimEnd();
    }
}
