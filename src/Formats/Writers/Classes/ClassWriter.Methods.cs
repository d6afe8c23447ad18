using KbSynth.Logic;
using KbSynth.Protocols;

namespace KbSynth.Formats.Export;

// The bodies of Step, Allows and Take, in statements that each language spells in its own way.
internal abstract partial class ClassWriter
{
    /// <summary>A parameter or a local variable.</summary>
    protected abstract string Local(string name);

    /// <summary>A field or a method of the class, by its capitalised name.</summary>
    protected abstract string Own(string name);

    protected abstract string Statement(string text);

    protected abstract string Define(string local, string value);

    protected abstract string When(string test, string statement);

    protected abstract string Throw(string exception, string message);

    protected abstract string Quote(string text);

    protected abstract IEnumerable<string> Switch(
        string value, IEnumerable<(int Number, IEnumerable<string> Body)> cases);

    protected string List(IEnumerable<string> texts) => string.Join(", ", texts.Select(Quote));

    protected string InitialRegisters(AgentClass owner) => Construct(
        owner.RegisterType!,
        owner.Registers,
        owner.Machine.Registers.Select(register => ValueSubstitution.Constant(register.Variable, register.Initial)));

    protected List<string> Step(AgentClass owner)
    {
        var picker = new ActionPicker(model, owner.Machine.Agent);
        var rules = Rules(owner).Select((allowed, rule) => (allowed, rule)).ToDictionary();
        Expr[] NextRegisters(Transition transition)
        {
            var sets = transition.WithSolvedSets().Sets.ToDictionary(set => set.Variable, set => set.Value);
            return [.. owner.Registers.Select(
                field => Lower(sets.GetValueOrDefault(field.Variable, Expr.Read(field.Variable))))];
        }

        Plan PlanOf(Transition transition) => new(
            transition,
            Lower(transition.When),
            Array.ConvertAll(picker.Pick(transition.Do), Lower),
            NextRegisters(transition));
        var plans = owner.Machine.Transitions.Select(PlanOf).ToList();
        string Branch(Plan plan)
        {
            string action = owner.Actions is null
                ? Construct(owner.Action, owner.Controls, plan.Controls)
                : Value(owner.Controls[0], plan.Controls[0]);
            string next = owner.RegisterType is { } type ? $", {Construct(type, owner.Registers, plan.Registers)}" : "";
            string arguments = $"{Local("seen")}, {plan.Transition.To}, {rules[plan.Transition.Do]}, {action}{next}";
            return When(Text(plan.When), Statement($"return {Own("Take")}({arguments})"));
        }

        var states = plans.GroupBy(plan => plan.Transition.From, (from, leaving) => (from, leaving.Select(Branch)));
        string stuck = $"{Quote("This observation cannot occur in state ")} + {Own("State")} + {Quote(".")}";
        return
        [
            .. RangeChecks(owner.Observed).Select(check =>
                When(check.Test, Throw("ArgumentException", Quote(check.Message)))),
            .. owner.RegisterType is null ? [] : new[] { Define("held", Own("Registers")) },
            .. Share(plans.SelectMany(plan => plan.Controls.Concat(plan.Registers).Append(plan.When))),
            .. Switch(Own("Current"), states),
            Throw("InvalidOperationException", stuck),
        ];
    }

    protected List<string> Allows(AgentClass owner)
    {
        var rules = Rules(owner).Select(Lower).ToList();
        (int, IEnumerable<string>) Answer(Expr rule, int number) => (number, [Statement($"return {Text(rule)}")]);
        string refusal = Statement($"return {Literal(false)}");
        return
        [
            .. RangeChecks(owner.Controls).Select(check => When(check.Test, refusal)),
            Define("seen", Own("Last")),
            .. owner.RegisterType is null ? [] : new[] { Define("held", Own("Before")) },
            .. Share(rules),
            .. Switch(Own("Rule"), rules.Select(Answer)),
            refusal,
        ];
    }

    /// <summary>What a step remembers in both languages.</summary>
    protected List<string> Take(AgentClass owner) =>
    [
        Assign(Own("Last"), Construct(
            owner.Observation, owner.Observed.Select(field => $"{field.Name} = {Read(field)}"))),
        Assign(Own("Current"), Local("next")),
        Assign(Own("Rule"), Local("nextRule")),
        .. owner.RegisterType is null
            ? []
            : new[] { Assign(Own("Before"), Own("Registers")), Assign(Own("Registers"), Local("held")) },
    ];

    /// <summary>The distinct conditions on actions, which transitions name by number.</summary>
    private static IEnumerable<Expr> Rules(AgentClass owner) =>
        owner.Machine.Transitions.Select(transition => transition.Do).Distinct();

    private string Assign(string target, string value) => Statement($"{target} = {value}");

    private string Construct(string type, IEnumerable<Field> members, IEnumerable<Expr> values) =>
        Construct(type, members.Zip(values, (field, value) => $"{field.Name} = {Value(field, value)}"));

    /// <summary>For each field whose type holds more than its variable's values: the test for those, and what to say.</summary>
    private IEnumerable<(string Test, string Message)> RangeChecks(IEnumerable<Field> members) =>
        from field in members
        let domain = field.Variable.Domain
        where !domain.IsBool
        let below = Spell(Op.Less, [AsNumber(field), Literal(domain.Low)])
        let above = Spell(Op.Less, [Literal(domain.High), AsNumber(field)])
        select (Spell(Op.Or, [below, above]), $"{field.Variable.Name} must be in {domain}.");

    private sealed record Plan(Transition Transition, Expr When, Expr[] Controls, Expr[] Registers);
}
