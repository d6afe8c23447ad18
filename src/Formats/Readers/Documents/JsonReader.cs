using System.Text;
using System.Text.Json;
using KbSynth.Runtime;

namespace KbSynth.Formats.Documents;

/// <summary>Reads JSON into nodes. Comments and trailing commas are allowed, as editors allow them.</summary>
/// <param name="namesByPath">
/// Places are named by their keys, as in <c>Definition.next.x</c>, since the user wrote no lines.
/// </param>
internal sealed class JsonReader(SourceText document, bool namesByPath, Budget budget)
{
    private static readonly JsonReaderOptions Options =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = int.MaxValue };

    private readonly byte[] bytes = Encoding.UTF8.GetBytes(document.Text);
    private int bytesPassed;
    private int offset;
    private int nodes;

    public Node Read()
    {
        var reader = new Utf8JsonReader(bytes, Options);
        try
        {
            reader.Read();
            var root = ReadNode(ref reader, 1, namesByPath ? document.Locate(0).Source : null);
            reader.Read();
            return root;
        }
        catch (JsonException error)
        {
            int line = 0;
            for (long skipped = 0; skipped < error.LineNumber; skipped++)
            {
                line = Array.IndexOf(bytes, (byte)'\n', line) + 1;
            }

            int at = Encoding.UTF8.GetCharCount(
                bytes, 0, (int)Math.Min(bytes.Length, line + (error.BytePositionInLine ?? 0)));
            string cause =
                document.Text.AsSpan().IsWhiteSpace() ? "The text is empty." : error.Message.Split(" LineNumber:")[0];
            throw new KbException("JsonSyntax", $"This is not valid JSON. {cause}", document.Locate(at), error);
        }
        catch (InvalidOperationException error)
        {
            throw new KbException(
                "JsonSyntax", "A \\u escape in this string is half of a character.", document.Locate(offset), error);
        }
    }

    private Node ReadNode(ref Utf8JsonReader reader, int depth, string? path)
    {
        budget.Check();
        offset += Encoding.UTF8.GetCharCount(bytes, bytesPassed, (int)reader.TokenStartIndex - bytesPassed);
        bytesPassed = (int)reader.TokenStartIndex;
        int start = offset;
        var source = path is null ? document : new SourceText("", _ => new Location(path));
        if (depth > InputLimits.DocumentNesting.Most || ++nodes > InputLimits.DocumentNodes.Most)
        {
            throw (depth > InputLimits.DocumentNesting.Most ? InputLimits.DocumentNesting : InputLimits.DocumentNodes)
                .Exceeded(source.Locate(start));
        }

        switch (reader.TokenType)
        {
            case JsonTokenType.StartArray:
                var items = new List<Node>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(ReadNode(ref reader, depth + 1, path is null ? null : $"{path}[{items.Count}]"));
                }

                return new Sequence(source, start, items);
            case JsonTokenType.StartObject:
                var entries = new List<(Scalar, Node)>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    var key = (Scalar)ReadNode(ref reader, depth, path);
                    reader.Read();
                    entries.Add((
                        key,
                        ReadNode(
                            ref reader, depth + 1,
                            path is null ? null : $"{path}.{key.Text[..Math.Min(key.Text.Length, 80)]}")));
                }

                return new Mapping(source, start, entries);
            case JsonTokenType.String when path is not null:
                return new Scalar(UserText.Composed(reader.GetString()!), path);
            case JsonTokenType.String or JsonTokenType.PropertyName:
                return new Scalar(source, path is null ? start : 0, UserText.Composed(reader.GetString()!));
            case JsonTokenType.Null:
                return new Scalar(source, start, "") { IsMissing = true };
            default:
                return new Scalar(source, start, Encoding.UTF8.GetString(reader.ValueSpan));
        }
    }
}
