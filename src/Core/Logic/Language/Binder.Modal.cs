using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Time, knowledge, agents and their actions.
internal sealed partial class Binder
{
    private Expr Modal(Syntax syntax, Context context)
    {
        Admit(Traits.Modal, syntax, context);
        var f = Condition(syntax[0], context);
        return syntax.Text switch
        {
            "U" => Expr.Until(f, Condition(syntax[1], context)),
            "W" => Expr.WeakUntil(f, Condition(syntax[1], context)),
            "R" => Expr.Release(f, Condition(syntax[1], context)),
            "A" => Expr.AllPaths(f),
            "E" => Expr.SomePath(f),
            "X" or "F" or "G" => Temporal(syntax, f, context),
            _ => Knowledge(syntax, f, context),
        };
    }

    private Expr Temporal(Syntax syntax, Expr f, Context context)
    {
        switch (syntax.Text, syntax.Operands[1..])
        {
            case (_, []):
                return syntax.Text == "X" ? Expr.Next(f) : syntax.Text == "F" ? Expr.Eventually(f) : Expr.Always(f);
            case ("X", [{ Kind: not SyntaxKind.Range } steps]):
                return Expr.Next(f, Steps(steps, context));
            case (not "X", [{ Kind: SyntaxKind.Range, Text: "", Operands: [var low, var high] }]):
                long from = Steps(low, context), to = Steps(high, context);
                return from <= to ? (syntax.Text == "F" ? Expr.Eventually(f, from, to) : Expr.Always(f, from, to))
                    : Tolerates(context) ? f
                    : throw new KbException("EmptyRange", $"The range {from}..{to} holds no step.", low.Start);
            default:
                throw syntax.Error(
                    "SyntaxError",
                    syntax.Text == "X" ? "Write X[n], with one number of steps." : $"Write {syntax.Text}[from..to].");
        }
    }

    private long Steps(Syntax syntax, Context context)
    {
        long steps = Constant(syntax, context);
        return steps >= 0 && steps <= InputLimits.Steps.Most ? steps
            : Tolerates(context) ? 0
            : throw (steps > 0
                ? InputLimits.Steps.Exceeded(syntax.Start)
                : new KbException(
                    "ValueOutOfRange", FormattableString.Invariant(
                        $"A number of steps cannot be negative, but this is {steps}."), syntax.Start));
    }

    private Expr Knowledge(Syntax syntax, Expr f, Context context)
    {
        if (syntax.Text is "K" or "Kw")
        {
            int agent = syntax.Operands.Length switch
            {
                1 => OwnerIn(context)
                    ?? (Tolerates(context) ? 0 : throw WhichAgent(syntax, $"{syntax.Text}[{Names.QuoteCell(scope.Agents[0])}]")),
                2 => OneAgent(syntax[1], context),
                _ => throw syntax.Error(
                    "TypeError", $"{syntax.Text} takes one agent. For a group, write Everyone, Distributed or Common."),
            };
            return syntax.Text == "K" ? Expr.Knows(agent, f) : Expr.Or(Expr.Knows(agent, f), Expr.Knows(agent, Expr.Not(f)));
        }

        List<(int Agent, Expr IsPresent)> group = syntax.Operands.Length == 1
            ? [.. Enumerable.Range(0, scope.Agents.Count).Select(agent => (agent, Expr.True))]
            : [.. syntax.Operands.Skip(1).SelectMany(member => Members(member, context))];
        Charge(group.Count, syntax);
        if (syntax.Text == "Everyone")
        {
            return Expr.And(group.Select(member => Expr.Believes(member.Agent, member.IsPresent, f)));
        }

        if (syntax.Text == "Common" && group.Count > 0)
        {
            return Expr.CommonBelief(group, f);
        }

        List<int> agents = Fixed(group, syntax);
        return agents.Count > 0 ? Expr.Distributed(agents, f)
            : Tolerates(context) ? f
            : throw syntax.Error("EmptyRange", $"{syntax.Text} needs at least one agent.");
    }

    private Expr Strategy(Syntax syntax, Context context)
    {
        Admit(Traits.Strategy, syntax, context);
        var goal = syntax[0];
        var op = (goal.Kind, goal.Text, goal.Operands.Length) switch
        {
            (SyntaxKind.Temporal, "X", 1) => Op.EnforceNext,
            (SyntaxKind.Temporal, "F", 1) => Op.EnforceEventually,
            (SyntaxKind.Temporal, "G", 1) => Op.EnforceAlways,
            (SyntaxKind.Until, "U", 2) => Op.EnforceUntil,
            _ => throw new KbException(
                "SyntaxError", "A group in < > must be followed by X f, F f, G f or (f U g).", goal.Start),
        };
        Expr StateFormula(Syntax operand) => Condition(operand, context) is var f && f.IsStateFormula()
            ? f
            : throw new KbException(
                "NotAllowedHere",
                "Under a strategy operator, each temporal operator and action needs an A, E, K or group of its own.",
                operand.Start);
        return Expr.Enforce(
            op,
            [.. syntax.Operands.Skip(1).SelectMany(member => Agents(member, context))],
            Array.ConvertAll(goal.Operands, StateFormula));
    }

    private static KbException WhichAgent(Syntax syntax, string example) =>
        syntax.Error("AmbiguousAgent", $"There are several agents, so say which one is meant, as in {example}.");

    private int OneAgent(Syntax syntax, Context context) => Agents(syntax, context) is [int agent]
        ? agent
        : throw syntax.Error(
            "TypeError", $"Expected one agent, but {Spelling.Quote(syntax.Text)} is a group. Name a member, or use Everyone, Distributed or Common.");

    private List<int> Agents(Syntax syntax, Context context) => Fixed(Members(syntax, context), syntax);

    private static List<int> Fixed(IEnumerable<(int Agent, Expr IsPresent)> group, Syntax syntax) =>
    [
        .. group.Where(member => member.IsPresent != Expr.False).Select(member => member.IsPresent == Expr.True
            ? member.Agent
            : throw syntax.Error("NotConstant", "Only Everyone and Common take a group that depends on the state.")),
    ];

    /// <summary>The agents that a name covers, each with the condition that its <c>where</c> puts on it.</summary>
    private IEnumerable<(int Agent, Expr IsPresent)> Members(Syntax syntax, Context context)
    {
        var name = syntax.Unfiltered;
        if (name.Kind != SyntaxKind.Name)
        {
            throw new KbException("TypeError", "Expected the name of an agent.", syntax.Start);
        }

        var conditions = name.Operands.Append(syntax).Where(part => part.Kind == SyntaxKind.Where).ToList();
        return
            from member in Expand(name.Text, Array.ConvertAll(name.Operands, index => index.Unfiltered), context)
            let inner = member.Context with { Place = Place.Membership }
            let isPresent = Expr.And(conditions.Select(filter => Condition(filter[1], inner)))
            from agent in scope.MembersOf(member.Name)
                ?? (Tolerates(context.SkippedIf(isPresent == Expr.False)) && scope.MembersOf(name.Text) is { } family
                    ? family.Take(1)
                    : throw name.Error("UnknownName", Spelling.NoSuch("agent", member.Name, scope.GroupNames)))
            select (agent, isPresent);
    }

    private Expr Action(Syntax call, Context context)
    {
        Admit(Traits.Control, call, context);
        var name = call.Operands[^1];
        if (call.Operands.Length > 2 || name.Operands.Length > 0 || name.Kind == SyntaxKind.Range)
        {
            throw call.Error(
                "SyntaxError", "Write do(action) or do(agent, action). A name with unusual characters stands in backquotes: do(`go-left`).");
        }

        bool Has(int agent) => scope.ActionOf(agent) is { } action && scope.PositionIn(action.Domain.Symbols!, name.Text) >= 0;
        List<int> candidates = call.Operands.Length == 2 ? [OneAgent(call[0], context)]
            : OwnerIn(context) is { } owner && Has(owner) ? [owner]
            : [.. Enumerable.Range(0, scope.Agents.Count)];
        switch (candidates.FindAll(Has))
        {
            case [int agent]:
                var variable = scope.ActionOf(agent)!;
                return Expr.Is(variable, scope.PositionIn(variable.Domain.Symbols!, name.Text));
            case [int first, ..]:
                return Tolerates(context)
                    ? Expr.False
                    : throw WhichAgent(call, $"do({Names.QuoteCell(scope.Agents[first])}, {Names.Quote(name.Text)})");
            default:
                List<string> known = [.. candidates.SelectMany(agent => scope.ActionOf(agent)?.Domain.Symbols ?? []).Distinct()];
                string hint = known.Count == 0
                    ? " Controls are read by their names, without do(..)."
                    : Spelling.HintOrList(name.Text, known);
                throw name.Error("UnknownName", $"There is no action {Spelling.Quote(name.Text)}.{hint}");
        }
    }
}
