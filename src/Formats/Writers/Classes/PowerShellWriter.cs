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
                    $null = $this.Take(@{}, {{machine.Initial}}, -1, {{(owner.Actions is { } actions ? Member(actions, 0) : "@{}")}})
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

        yield return $$"""

                hidden [{{owner.Action}}] Take([{{owner.Observation}}] $seen, [int] $next, [int] $nextRule, [{{owner.Action}}] $action) {
            {{Indent(2, Take(owner))}}
                }
            }
            """;
    }

    protected override string Spell(Op op, string[] operands) => op switch
    {
        Op.Not => $"!{operands[0]}",
        Op.Negate => $"-{operands[0]}",
        Op.If => $"{operands[0]} ? {operands[1]} : {operands[2]}",
        Op.Min or Op.Max => $"[System.Math]::{op}([long]{operands[0]}, [long]{operands[1]})",
        Op.Divide or Op.Modulo => $"$this.{op}({operands[0]}, {operands[1]})",
        _ => string.Join(
            op switch
            {
                Op.And => " -and ",
                Op.Or => " -or ",
                Op.Less => " -lt ",
                Op.LessOrEqual => " -le ",
                Op.Add => " + ",
                Op.Multiply => " * ",
                _ => " -eq ",
            },
            operands),
    };

    protected override string Literal(bool value) => value ? "$true" : "$false";

    protected override string Read(Field field) =>
        field.Variable.Role != VariableRole.Control ? $"$seen.{field.Name}"
            : field.Name.Length == 0 ? "$action"
            : $"$action.{field.Name}";

    protected override string Member(EnumType type, int index) => $"[{type.Name}]::{type.Members[index]}";

    protected override string Cast(string type, string operand) => $"[{type}]{operand}";

    protected override string Construct(string type, IEnumerable<string> assignments) =>
        $"[{type}]@{{ {string.Join("; ", assignments)} }}";

    protected override string Outside(string value, string low, string high) => $"{value} -lt {low} -or {value} -gt {high}";

    protected override string Slot(string array, int index) => $"${array}[{index}]";

    protected override string DeclareArray(string array, string type, int length) => $"${array} = [{type}[]]::new({length})";

    protected override string Assign(string target, string value) => $"{target} = {value}";

    private static string List(IEnumerable<string> texts) => string.Join(", ", texts.Select(Quote));

    // PowerShell ends a string at a typographic quote too.
    private static string Quote(string text) =>
        $"'{string.Concat(text.Select(letter => letter is '\'' or (>= '\u2018' and <= '\u201b') ? $"{letter}{letter}" : $"{letter}"))}'";

    private IEnumerable<string> Take(AgentClass owner) =>
    [
        $"$this.Last = {Construct(owner.Observation, owner.Observed.Select(field => $"{field.Name} = {Read(field)}"))}",
        "$this.Current = $next",
        "$this.Rule = $nextRule",
        $"$this.State = [{owner.Name}]::StateNames[$next]",
        .. owner.Machine.Known is null
            ? []
            : new[] { $"$this.Known = @(if ($nextRule -ge 0) {{ [{owner.Name}]::KnownIn[$next] }})" },
        "return $action",
    ];

    private IEnumerable<string> Step(AgentClass owner)
    {
        var (prologue, states) = StepBody(owner);
        return
        [
            .. RangeChecks(owner.Observed)
                .Select(check => $"if ({check.Test}) {{ throw [System.ArgumentException]::new({Quote(check.Message)}) }}"),
            .. prologue,
            .. Switch("$this.Current", states.SelectMany(state => (IEnumerable<string>)
            [
                $"{state.Key} {{",
                .. state.Select(branch => $"    if ({branch.When}) {{ return $this.Take($seen, {branch.Outcome}) }}"),
                "}",
            ])),
            "throw [System.InvalidOperationException]::new(\"This observation cannot occur in state $($this.State).\")",
        ];
    }

    private IEnumerable<string> Allows(AgentClass owner)
    {
        var (prologue, rules) = AllowsBody(owner);
        return
        [
            .. RangeChecks(owner.Controls).Select(check => $"if ({check.Test}) {{ return $false }}"),
            "$seen = $this.Last",
            .. prologue,
            .. Switch("$this.Rule", rules.Select((rule, number) => $"{number} {{ return {rule} }}")),
            "return $false",
        ];
    }

    private static IEnumerable<string> Switch(string value, IEnumerable<string> clauses) =>
        [$"switch ({value}) {{", .. clauses.Select(line => $"    {line}"), "}"];
}
