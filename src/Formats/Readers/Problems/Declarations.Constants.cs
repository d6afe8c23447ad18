using System.Globalization;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

// Constants and arrays of them. Each may read any other, so all are declared before the first is worked out.
internal sealed partial class Declarations
{
    public void DeclareConstants(Mapping root, ProblemSource source, Budget budget)
    {
        var constants = root.Section("constants");
        source.CheckConstants(
            constants.ConvertAll(constant => constant.Key.Name), (root["constants"] ?? root).Location);
        var cells = new List<(string Name, Scalar Text)>();
        foreach (var (key, written) in constants)
        {
            Reserve(key.Name, key);
            Checks?.Declared(key.Name, key, "constant");
            var value = Replacement(key, written, source, budget) ?? written;
            CheckRectangular(key, value);
            DeclareCells(key.Name, value, cells);
        }

        foreach (var (name, text) in cells)
        {
            var reference = Reference(text);
            var value = Binder.Lookup(name, reference, new Context(Place.Constant));
            Scope.Define(name, value is { Symbols: null, Expr.IsConstant: true }
                ? value.Expr
                : Expr.Int(Binder.Constant(Binder.Parse(text.Source), new Context(Place.Constant))));
        }
    }

    /// <summary>The value that -Constant gives, in the shape of the written one.</summary>
    private static Node? Replacement(Scalar key, Node written, ProblemSource source, Budget budget)
    {
        var place = new Location($"Constant {key.Text}");
        string? text = source.Constants.TryGetValue(key.Text, out long number)
            ? number.ToString(CultureInfo.InvariantCulture)
            : source.ConstantArrays.GetValueOrDefault(key.Text);
        if (text is null)
        {
            return null;
        }

        // PowerShell unrolls an array of one item.
        int Height() => text.TakeWhile(c => c == '[').Count();
        text = Height() + 1 == written.Height ? $"[{text}]" : text;
        text = written is Scalar { Text: "true" or "false" } && text is "0" or "1"
            ? (text == "1" ? "true" : "false") : text;
        return Height() == written.Height || (written is Sequence { Items: [] } && Height() > 0)
            ? new JsonReader(new SourceText(text, _ => place), namesByPath: false, budget).Read()
            : throw new KbException(
                "WrongShape",
                $"'{key.Text}' is {Shape(written.Height)} in the problem, but -Constant gives {Shape(Height())}.",
                place);
    }

    private static string Shape(int dimensions) => dimensions switch
    {
        0 => "a number",
        1 => "a list of numbers",
        _ => $"a list of lists, {dimensions} deep",
    };

    private static void CheckRectangular(Scalar key, Node value)
    {
        static string Size(Node node) =>
            node is Sequence row ? $"has {Plural.Count(row.Items.Count, "item")}" : "is a single value";
        static List<Node> Below(List<Node> level) => [.. level.OfType<Sequence>().SelectMany(row => row.Items)];
        for (List<Node> level = [value]; level.Count > 0; level = Below(level))
        {
            if (level.Find(node => (node as Sequence)?.Items.Count != (level[0] as Sequence)?.Items.Count) is { } odd)
            {
                throw odd.Error(
                    "RaggedArray",
                    $"The rows of '{key.Text}' must be alike, but this one {Size(odd)} and the first "
                    + $"{Size(level[0])}.");
            }
        }
    }

    private void DeclareCells(string name, Node value, List<(string Name, Scalar Text)> cells)
    {
        if (value is not Sequence { Items: var items })
        {
            var text = value.AsScalar($"the constant '{name}'");
            Scope.Define(name, new Definition(new Lazy<Syntax>(() => Binder.Parse(text.Source)), null));
            cells.Add((name, text));
            return;
        }

        InputLimits.ArraySize.Check(items.Count, value.Location);
        if (items.Count == 0)
        {
            Scope.AddEmptyArray(name);
            Scope.Define(Scope.SampleOf(name), Expr.Int(0));
        }

        for (int position = 0; position < items.Count; position++)
        {
            DeclareCells(Names.Cell(name, position + 1), items[position], cells);
        }
    }
}
