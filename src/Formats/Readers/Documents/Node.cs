using KbSynth.Runtime;

namespace KbSynth.Formats.Documents;

/// <summary>
/// A part of a YAML or JSON document, with its place. The <c>what</c> of a method names the part in messages.
/// </summary>
internal abstract class Node(SourceText document, int offset)
{
    public Location Location => Document.Locate(Offset);

    /// <summary>The number of keys and values in it, itself included.</summary>
    public long Size { get; protected init; } = 1;

    /// <summary>The levels of lists and mappings in it.</summary>
    public int Height { get; protected init; }

    protected SourceText Document { get; } = document;

    protected int Offset { get; } = offset;

    public KbException Error(string errorId, string cause) => new(errorId, cause, Location);

    public Scalar AsScalar(string what) => this as Scalar ?? throw Unexpected("a single value", what);

    /// <summary>A single value stands for the list of itself, and no value for the empty list.</summary>
    public IReadOnlyList<Node> AsList(string what) => this switch
    {
        Sequence sequence => sequence.Items,
        Scalar scalar => scalar.IsMissing ? [] : [scalar],
        _ => throw Unexpected("a list", what),
    };

    public Mapping AsMapping(string what) => this switch
    {
        Mapping mapping => mapping,
        Scalar { IsMissing: true } => new Mapping(Document, Offset, []),
        _ => throw Unexpected("a mapping of keys to values", what),
    };

    /// <summary>A mapping that has no other keys than these.</summary>
    public Mapping AsRecord(string what, params string[] keys)
    {
        var mapping = AsMapping(what);
        foreach (var (key, value) in mapping.Entries)
        {
            if (Array.IndexOf(keys, key.Text) < 0)
            {
                string hint = value is Scalar { IsMissing: true } && key.Text.AsSpan().ContainsAny(":()")
                    ? " A colon needs a space after it, and inside { } a value with a comma needs quotes."
                    : Spelling.HintOrList(key.AsIdentifier().Text, keys);
                throw key.Error("UnknownKey", $"{Spelling.Quote(key.Text)} is not a key of {what}.{hint}");
            }
        }

        return mapping;
    }

    /// <summary>A list of names, in which one may stand twice.</summary>
    public List<Scalar> AsNames(string what) => this is Scalar lone && lone.Text.AsSpan().ContainsAny(", ")
        ? throw Error(
            "WrongShape",
                $"Expected a list for {what}, but found {Spelling.Quote(lone.Text)}. "
                + "Write it with square brackets and commas: [a, b].")
        : [.. AsList(what).Select(item => item.AsScalar($"an item of {what}").AsIdentifier())];

    public List<string> AsDistinctNames(string what)
    {
        var seen = new HashSet<string>();
        return AsNames(what).ConvertAll(name =>
            seen.Add(name.Text)
                ? name.Text
                : throw name.Error("DuplicateName", $"{Spelling.Quote(name.Text)} stands twice in {what}."));
    }

    private KbException Unexpected(string wanted, string what) =>
        Error("WrongShape", $"Expected {wanted} for {what}, but found " + this switch
        {
            Sequence => "a list.",
            Scalar { Text: var text } =>
                $"{Spelling.Quote(text)}.{(text.Contains(':') ? " A colon needs a space after it." : "")}",
            _ => "a mapping. A value that holds ': ' or starts with '{' needs quotes.",
        });
}

internal sealed class Sequence : Node
{
    public Sequence(SourceText document, int offset, List<Node> items)
        : base(document, offset) =>
        (Items, Size, Height) =
            (items, 1 + items.Sum(item => item.Size),
                1 + items.Aggregate(0, (most, item) => Math.Max(most, item.Height)));

    public IReadOnlyList<Node> Items { get; }
}

internal sealed class Mapping : Node
{
    public Mapping(SourceText document, int offset, List<(Scalar Key, Node Value)> entries)
        : base(document, offset)
    {
        Entries = entries;
        var keys = new Dictionary<string, Scalar>(entries.Count);
        foreach (var (key, value) in entries)
        {
            (Size, Height) = (Size + 1 + value.Size, Math.Max(Height, value.Height + 1));
            if (!keys.TryAdd(key.Text, key))
            {
                int line = keys[key.Text].Location.Line;
                throw key.Error(
                    "DuplicateKey",
                    $"The key {Spelling.Quote(key.Text)} is already given on line {line}. Join the two entries, "
                    + "or remove one.");
            }
        }
    }

    public List<(Scalar Key, Node Value)> Entries { get; }

    public Node? this[string key]
    {
        get
        {
            foreach (var entry in Entries)
            {
                if (entry.Key.Text == key)
                {
                    return entry.Value;
                }
            }

            return null;
        }
    }

    public Node Require(string key, string what) =>
        this[key] ?? throw Error("MissingKey", $"The key '{key}' is missing from {what}.");

    /// <summary>The entries of the mapping under that key; none if the key is absent.</summary>
    public List<(Scalar Key, Node Value)> Section(string key) => this[key]?.AsMapping($"'{key}'").Entries ?? [];
}
