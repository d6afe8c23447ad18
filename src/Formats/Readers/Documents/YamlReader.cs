using KbSynth.Runtime;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using ScalarEvent = YamlDotNet.Core.Events.Scalar;

namespace KbSynth.Formats.Documents;

/// <summary>Builds nodes from YAML's events, counting depth and aliases before they can do harm.</summary>
internal sealed class YamlReader(SourceText document, Budget budget)
{
    private const string MergeKey = "<<";

    private readonly Parser parser = new(new StringReader(document.Text));
    private readonly Dictionary<AnchorName, Node> anchors = [];
    private int nodes;
    private long repeated;
    private int reached;
    private int openFlows;

    public Node Read()
    {
        try
        {
            parser.Consume<StreamStart>();
            Node root = new Scalar(document, 0, "") { IsMissing = true };
            while (parser.TryConsume<DocumentStart>(out var start))
            {
                var next = ReadNode(1);
                parser.Consume<DocumentEnd>();
                root = next is Scalar { IsMissing: true } ? root
                    : root is Scalar { IsMissing: true } ? next
                    : throw new KbException(
                        "YamlSyntax", "A second document starts here, but a file holds only one.", document.Locate(
                            (int)start.Start.Index));
            }

            return root;
        }
        catch (Exception error)
            when (error is YamlException or InvalidOperationException or ArgumentException or OverflowException)
        {
            throw YamlTraps.Explain(document, error, reached, inFlow: openFlows > 0);
        }
    }

    private Node ReadNode(int depth)
    {
        budget.Check();
        var start = parser.Consume<ParsingEvent>();
        int offset = reached = (int)start.Start.Index;
        if (depth > InputLimits.DocumentNesting.Most || ++nodes > InputLimits.DocumentNodes.Most)
        {
            throw (depth > InputLimits.DocumentNesting.Most ? InputLimits.DocumentNesting : InputLimits.DocumentNodes)
                .Exceeded(document.Locate(offset));
        }

        if (start is AnchorAlias alias)
        {
            return Repeat(alias, depth);
        }

        var header = start as NodeEvent ?? throw new YamlException(start.Start, start.End, "A value is missing.");
        if (!header.Tag.IsEmpty)
        {
            throw YamlTraps.Tag(document, offset);
        }

        int flows =
            start is SequenceStart { Style: SequenceStyle.Flow } or MappingStart { Style: MappingStyle.Flow } ? 1 : 0;
        openFlows += flows;
        Node node = start switch
        {
            ScalarEvent scalar => ReadScalar(scalar),
            SequenceStart => ReadSequence(offset, depth),
            _ => ReadMapping(offset, depth),
        };
        openFlows -= flows;
        return header.Anchor.IsEmpty ? node : anchors[header.Anchor] = node;
    }

    private Scalar ReadScalar(ScalarEvent scalar)
    {
        int offset = (int)scalar.Start.Index;
        bool isPlain = scalar.Style == ScalarStyle.Plain;
        if (isPlain && openFlows > 0 && scalar.Value.AsSpan().Count('(') > scalar.Value.AsSpan().Count(')')
            && document.Text.AsSpan((int)scalar.End.Index).TrimStart() is [',' or '[', ..])
        {
            throw YamlTraps.CutShort(document, offset);
        }

        offset = scalar.Anchor.IsEmpty
            ? offset
            : document.Text.Length - document.Text.AsSpan(offset + 1 + scalar.Anchor.Value.Length).TrimStart().Length;
        return new Scalar(
            document, offset, scalar.Style == ScalarStyle.DoubleQuoted ? UserText.Composed(scalar.Value) : scalar.Value)
        {
            IsMissing = isPlain && scalar.Value.Length == 0,
            IsBareInFlow = isPlain && openFlows > 0,
            SwallowsItem = isPlain && scalar.End.Line > scalar.Start.Line
                && document.Text[offset..(int)scalar.End.Index].Split('\n').Skip(1)
                    .Any(line => line.TrimStart().StartsWith('-')),
        };
    }

    private Sequence ReadSequence(int offset, int depth)
    {
        var items = new List<Node>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(depth + 1));
        }

        return new Sequence(document, offset, items);
    }

    private Mapping ReadMapping(int offset, int depth)
    {
        var entries = new List<(Scalar Key, Node Value)>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            entries.Add((ReadNode(depth + 1).AsScalar("a key"), ReadNode(depth + 1)));
        }

        if (entries.FindIndex(entry => entry.Key.Text == MergeKey) is >= 0 and int merge)
        {
            var own = entries.Select(entry => entry.Key.Text).ToHashSet();
            IEnumerable<Node> merged =
                entries[merge].Value is Sequence several ? several.Items : [entries[merge].Value];
            entries.RemoveAt(merge);
            entries.InsertRange(
                merge,
                merged.SelectMany(node => node.AsMapping($"'{MergeKey}'").Entries)
                    .Where(entry => own.Add(entry.Key.Text)));
        }

        return new Mapping(document, offset, entries);
    }

    private Node Repeat(AnchorAlias alias, int depth)
    {
        var place = document.Locate((int)alias.Start.Index);
        var node = anchors.GetValueOrDefault(alias.Value)
            ?? throw new KbException(
                "YamlSyntax",
                $"No earlier value has the anchor {Spelling.Quote($"&{alias.Value}")}. "
                + "A value that starts with '*' needs quotes.", place);
        InputLimits.AliasExpansion.Check(repeated += node.Size, place);
        InputLimits.DocumentNesting.Check(depth + node.Height, place);
        return node;
    }
}
