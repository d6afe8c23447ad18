using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Formats.Export;

/// <summary>Writes a protocol as a PowerShell 7 class for each agent.</summary>
internal sealed class PowerShellWriter(SymbolicModel model, string? className) : ClassWriter(model, className)
{
    protected override IEnumerable<string> Preamble(IEnumerable<string> introduction) => introduction.Select(line => $"# {line}");

    protected override IEnumerable<string> Declare(EnumType type) => ["", $"enum {type.Name} {{", Indent(1, type.Members), "}"];

    protected override IEnumerable<string> Declare(string type, IReadOnlyList<Field> members) =>
        [
            "",
            $"class {type} {{",
            .. members.Select(field => $"    [{field.Type}] ${field.Name}{(field.Remark is null ? "" : $" # {field.Remark}")}"),
            "}",
        ];

    protected override IEnumerable<string> Declare(AgentClass owner)
    {
        var machine = owner.Machine;
        string idle = owner.Actions is { } actions ? Member(actions, 0) : "@{}";
        var (start, held) = owner.RegisterType is null
            ? ("", "")
            : ($", {InitialRegisters(owner)}", $", [{owner.RegisterType}] $held");
        yield return $$"""

            class {{owner.Name}} {
                hidden static [string[]] $StateNames = @(
            {{Indent(2, machine.States.Chunk(10).Select(List))}}
                )

                hidden [int] $Current = {{machine.Initial}}
                hidden [int] $Rule = -1
                hidden [{{owner.Observation}}] $Last = @{}

                # The name of the state that the protocol is in.
                [string] $State = {{Quote(machine.States[machine.Initial])}}

                # Goes back to before time 0.
                [void] Reset() {
                    $null = $this.Take(@{}, {{machine.Initial}}, -1, {{idle}}{{start}})
                }

                # Reads an observation and returns the least action that is allowed. An impossible one throws, and changes nothing.
                [{{owner.Action}}] Step([{{owner.Observation}}] $seen) {
            {{Indent(2, Step(owner))}}
                }

                # Whether the protocol allows this action after the last step.
                [bool] Allows([{{owner.Action}}] $action) {
            {{Indent(2, Allows(owner))}}
                }
            """;
        if (owner.Actions is not null)
        {
            yield return $$"""

                    # Every action that the protocol allows after the last step.
                    [{{owner.Action}}[]] AllowedActions() {
                        return @(foreach ($action in [System.Enum]::GetValues([{{owner.Action}}])) { if ($this.Allows($action)) { $action } })
                    }
                """;
        }

        if (owner.RegisterType is { } registers)
        {
            yield return $$"""

                    hidden [{{registers}}] $Before = @{}

                    # What the protocol remembers beside its state.
                    [{{registers}}] $Registers = {{InitialRegisters(owner)}}
                """;
        }

        if (machine.Known is { } known)
        {
            yield return $$"""

                    hidden static [string[][]] $KnownIn = @(
                {{Indent(2, known.Select(formulas => $", @({List(formulas)})"))}}
                    )

                    # The knowledge formulas that hold after the last step.
                    [string[]] $Known = @()

                    # Whether Known has this text.
                    [bool] Knows([string] $formula) {
                        return [System.Array]::IndexOf($this.Known, $formula) -ge 0
                    }
                """;
        }

        if (Divides)
        {
            yield return """

                    hidden [long] Modulo([long] $a, [long] $b) {
                        return $b -eq 0 ? 0 : (($a % $b) + $b) % $b
                    }

                    hidden [long] Divide([long] $a, [long] $b) {
                        return $b -eq 0 ? 0 : ($a - $this.Modulo($a, $b)) / $b
                    }
                """;
        }

        string[] shown =
        [
            $"$this.State = [{owner.Name}]::StateNames[$next]",
            .. machine.Known is null
                ? []
                : new[] { $"$this.Known = @(if ($nextRule -ge 0) {{ [{owner.Name}]::KnownIn[$next] }})" },
        ];
        yield return $$"""

                hidden [{{owner.Action}}] Take([{{owner.Observation}}] $seen, [int] $next, [int] $nextRule, [{{owner.Action}}] $action{{held}}) {
            {{Indent(2, Take(owner).Concat(shown))}}
                    return $action
                }
            }
            """;
    }

    protected override string Sign(Op op) => op switch
    {
        Op.And => "-and",
        Op.Or => "-or",
        Op.Less => "-lt",
        Op.LessOrEqual => "-le",
        _ => "-eq",
    };

    protected override string Extreme(Op op, string first, string second) =>
        $"[System.Math]::{op}([long]{first}, [long]{second})";

    protected override string Literal(bool value) => value ? "$true" : "$false";

    protected override string Member(EnumType type, int index) => $"[{type.Name}]::{type.Members[index]}";

    protected override string Cast(string type, string operand) => $"[{type}]{operand}";

    protected override string Construct(string type, IEnumerable<string> assignments) =>
        $"[{type}]@{{ {string.Join("; ", assignments)} }}";

    protected override string NewArray(string type, int length) => $"[{type}[]]::new({length})";

    protected override string Local(string name) => $"${name}";

    protected override string Own(string name) => $"$this.{name}";

    protected override string Statement(string text) => text;

    protected override string Define(string local, string value) => $"${local} = {value}";

    protected override string When(string test, string statement) => $"if ({test}) {{ {statement} }}";

    protected override string Throw(string exception, string message) => $"throw [System.{exception}]::new({message})";

    protected override IEnumerable<string> Switch(
        string value, IEnumerable<(int Number, IEnumerable<string> Body)> cases) =>
    [
        $"switch ({value}) {{",
        .. cases.SelectMany(entry => new[] { $"    {entry.Number} {{", Indent(2, entry.Body), "    }" }),
        "}",
    ];

    // PowerShell ends a string at a typographic quote too.
    protected override string Quote(string text) => $"'{string.Concat(text.Select(letter =>
        letter is '\'' or (>= '\u2018' and <= '\u201b') ? $"{letter}{letter}" : $"{letter}"))}'";
}
