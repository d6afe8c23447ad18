using System.Buffers;
using System.Globalization;
using System.Text;
using KbSynth.Formats.Documents;

namespace KbSynth.Formats;

/// <summary>Lays a protocol out with one line for each transition, which serializers do not do.</summary>
internal static class ProtocolWriter
{
    private static readonly SearchValues<char> PlainCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_0123456789");

    // Other YAML readers would take these for truth values or for nothing.
    private static readonly HashSet<string> YamlWords =
        new(["true", "false", "yes", "no", "on", "off", "y", "n", "null"], StringComparer.OrdinalIgnoreCase);

    public static string Yaml(ProtocolDocument document)
    {
        var text = new StringBuilder($"format: {ProtocolDocument.Format}\nagents:\n");
        void Lines(string heading, IEnumerable<string> lines) => text.AppendJoin('\n', lines.Prepend(heading)).Append('\n');
        foreach (var machine in document.Machines)
        {
            Lines(
                $"  {Word(machine.Agent.Text)}:\n    initial: {Word(machine.Initial.Text)}\n    transitions:",
                machine.Transitions.Select(transition =>
                    $"      - {{ from: {Word(transition.From.Text)}, when: {Quoted(transition.When.Text)}, "
                    + $"do: {Value(transition.Do, Word)}, to: {Word(transition.To.Text)} }}"));
            if (machine.Known is { } known)
            {
                Lines("    known:", known.Select(entry => $"      {Word(entry.State.Text)}: {List(entry.Formulas, Quoted)}"));
            }
        }

        if (document.Definitions.Count > 0)
        {
            Lines(
                "define:",
                document.Definitions.Select(definition => $"  {Word(definition.Key.Text)}: {Value(definition.Value, Word)}"));
        }

        return text.ToString();
    }

    public static string Json(ProtocolDocument document)
    {
        static string Line(int depth) => "\n" + new string(' ', 2 * depth);
        static string Block(string brackets, int depth, IEnumerable<string> items) =>
            brackets[0] + Line(depth) + string.Join("," + Line(depth), items) + Line(depth - 1) + brackets[1];
        static IEnumerable<string> Members(MachineText machine)
        {
            yield return $"\"initial\": {Quoted(machine.Initial.Text)}";
            yield return "\"transitions\": " + Block("[]", 4, machine.Transitions.Select(transition =>
                $"{{ \"from\": {Quoted(transition.From.Text)}, \"when\": {Quoted(transition.When.Text)}, "
                + $"\"do\": {Value(transition.Do, Quoted)}, \"to\": {Quoted(transition.To.Text)} }}"));
            if (machine.Known is { } known)
            {
                yield return "\"known\": "
                    + Block("{}", 4, known.Select(entry => $"{Quoted(entry.State.Text)}: {List(entry.Formulas, Quoted)}"));
            }
        }

        List<string> sections =
        [
            $"\"format\": {Quoted(ProtocolDocument.Format)}",
            "\"agents\": "
                + Block(
                    "{}",
                    2,
                    document.Machines.Select(machine => $"{Quoted(machine.Agent.Text)}: {Block("{}", 3, Members(machine))}")),
        ];
        if (document.Definitions.Count > 0)
        {
            sections.Add("\"define\": " + Block(
                "{}", 2, document.Definitions.Select(definition =>
                    $"{Quoted(definition.Key.Text)}: {Value(definition.Value, Quoted)}")));
        }

        return Block("{}", 1, sections) + "\n";
    }

    private static string Value(Node node, Func<string, string> write) =>
        node is Scalar scalar ? Quoted(scalar.Text) : List(((Sequence)node).Items.Select(item => ((Scalar)item).Text), write);

    private static string List(IEnumerable<string> items, Func<string, string> write) =>
        $"[{string.Join(", ", items.Select(write))}]";

    private static string Word(string text) =>
        text.Length > 0 && !char.IsAsciiDigit(text[0]) && !text.AsSpan().ContainsAnyExcept(PlainCharacters)
            && !YamlWords.Contains(text)
            ? text
            : Quoted(text);

    /// <summary>A string that YAML and JSON both read back as it is.</summary>
    private static string Quoted(string text)
    {
        var quoted = new StringBuilder(text.Length + 2).Append('"');
        foreach (char c in text)
        {
            _ = c is '"' or '\\' ? quoted.Append('\\').Append(c)
                : c != ' ' && (char.IsControl(c) || char.IsWhiteSpace(c) || c >= '\uFEFF')
                    ? quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}")
                : quoted.Append(c);
        }

        return quoted.Append('"').ToString();
    }
}
