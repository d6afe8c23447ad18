using System.Buffers;
using System.Globalization;
using System.Text;
using KbSynth.Formats.Documents;

namespace KbSynth.Formats;

/// <summary>Lays a protocol out with one line for each transition, which serializers do not do.</summary>
internal static class ProtocolWriter
{
    private const int MostSetsOnOneLine = 2;

    private static readonly SearchValues<char> PlainCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_0123456789");

    // Other YAML readers would take these for truth values or for nothing.
    private static readonly HashSet<string> YamlWords =
        new(["true", "false", "yes", "no", "on", "off", "y", "n", "null"], StringComparer.OrdinalIgnoreCase);

    public static string Yaml(ProtocolDocument document)
    {
        List<string> lines = [$"format: {ProtocolDocument.Format}", "agents:"];
        void Section(string indent, string key, IEnumerable<string> entries) =>
            lines.AddRange(entries.Any() ? [$"{indent}{key}:", .. entries.Select(entry => $"{indent}  {entry}")] : []);
        foreach (var machine in document.Machines)
        {
            lines.Add($"  {Word(machine.Agent.Text)}:");
            lines.AddRange(Sees(machine, Word).Select(entry => $"    {entry}"));
            Section("    ", "registers", Registers(machine, Word));
            lines.AddRange([$"    initial: {Word(machine.Initial.Text)}", "    transitions:"]);
            foreach (var transition in machine.Transitions)
            {
                if (transition.Sets.Count <= MostSetsOnOneLine)
                {
                    lines.Add($"      - {OneLine(transition, Word)}");
                    continue;
                }

                lines.AddRange(Fields(transition with { Sets = [] }, Word)
                    .Select((field, index) => (index == 0 ? "      - " : "        ") + field));
                Section("        ", "set", Sets(transition, Word));
            }

            Section("    ", "known", Known(machine, Word));
            Section("    ", "define", Definitions(machine.Definitions, Word));
        }

        Section("", "define", Definitions(document.Definitions, Word));
        return string.Join('\n', lines) + "\n";
    }

    public static string Json(ProtocolDocument document)
    {
        static string Line(int depth) => "\n" + new string(' ', 2 * depth);
        static string Block(string brackets, int depth, IEnumerable<string> items) =>
            brackets[0] + Line(depth) + string.Join("," + Line(depth), items) + Line(depth - 1) + brackets[1];
        static string[] Section(int depth, string key, IEnumerable<string> entries) =>
            entries.Any() ? [$"{Quoted(key)}: {Block("{}", depth, entries)}"] : [];
        static string Machine(MachineText machine) => $"{Quoted(machine.Agent.Text)}: " + Block("{}", 3,
        [
            .. Sees(machine, Quoted),
            .. Section(4, "registers", Registers(machine, Quoted)),
            $"\"initial\": {Quoted(machine.Initial.Text)}",
            "\"transitions\": " + Block("[]", 4, machine.Transitions.Select(transition => OneLine(transition, Quoted))),
            .. Section(4, "known", Known(machine, Quoted)),
            .. Section(4, "define", Definitions(machine.Definitions, Quoted)),
        ]);
        return Block("{}", 1,
        [
            $"\"format\": {Quoted(ProtocolDocument.Format)}",
            .. Section(2, "agents", [.. document.Machines.Select(Machine)]),
            .. Section(2, "define", Definitions(document.Definitions, Quoted)),
        ]) + "\n";
    }

    // In all that follows, `name` writes a key or a name as the format does.
    private static string OneLine(TransitionText transition, Func<string, string> name) =>
        Braced(Fields(transition, name));

    private static string Braced(IEnumerable<string> entries) => $"{{ {string.Join(", ", entries)} }}";

    private static string[] Fields(TransitionText transition, Func<string, string> name) =>
    [
        $"{name("from")}: {name(transition.From.Text)}",
        $"{name("when")}: {Quoted(transition.When.Text)}",
        $"{name("do")}: {Value(transition.Do, name)}",
        .. transition.Sets.Count == 0 ? [] : new[] { $"{name("set")}: {Braced(Sets(transition, name))}" },
        $"{name("to")}: {name(transition.To.Text)}",
    ];

    private static IEnumerable<string> Sets(TransitionText transition, Func<string, string> name) =>
        transition.Sets.Select(set => $"{name(set.Register.Text)}: {Quoted(set.Value.Text)}");

    private static IEnumerable<string> Registers(MachineText machine, Func<string, string> name) =>
        machine.Registers.Select(register => $"{name(register.Key.Text)}: " + (register.Initial is { } initial
            ? Braced([$"{name("type")}: {Value(register.Type, name)}", $"{name("initial")}: {Quoted(initial.Text)}"])
            : Value(register.Type, name)));

    private static string[] Sees(MachineText machine, Func<string, string> name) =>
        machine.Sees.Count == 0 ? [] : [$"{name("sees")}: {List(machine.Sees.Select(seen => seen.Text), name)}"];

    private static IEnumerable<string> Known(MachineText machine, Func<string, string> name) =>
        (machine.Known ?? []).Select(entry => $"{name(entry.State.Text)}: {List(entry.Formulas, Quoted)}");

    private static IEnumerable<string> Definitions(
        IEnumerable<(Scalar Key, Node Value)> all, Func<string, string> name) =>
        all.Select(definition => $"{name(definition.Key.Text)}: {Value(definition.Value, name)}");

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
