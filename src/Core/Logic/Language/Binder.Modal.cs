using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Time and knowledge.
internal sealed partial class Binder
{
    // Beyond this many values, knowing a number is asked bit by bit.
    private const int MostListedValues = 1_024;

    private Expr Modal(Syntax syntax, Context context)
    {
        if (syntax.Text is "Y" or "O" or "H" or "S")
        {
            return Past(syntax, context);
        }

        Admit(syntax.Kind == SyntaxKind.Knowledge ? Traits.Knowledge : Traits.Temporal, syntax, context);
        if (syntax.Text == "Kw")
        {
            int agent = Knower(syntax, context);
            return Expr.And(
                (ArrayNamed(syntax[0], context) is { } array && OwnControl(array, context) is null
                    ? CellValues(syntax[0], context)
                    : [Bind(syntax[0], context)]).Select(value => KnowsValue(agent, value, syntax)));
        }

        var f = Condition(syntax[0], context);
        return syntax.Text switch
        {
            "U" => Expr.Until(f, Condition(syntax[1], context)),
            "W" => Expr.WeakUntil(f, Condition(syntax[1], context)),
            "R" => Expr.Release(f, Condition(syntax[1], context)),
            "A" => Expr.AllPaths(f),
            "E" => Expr.SomePath(f),
            "X" or "F" or "G" => Temporal(syntax, f, context),
            "K" => Expr.Knows(Knower(syntax, context), f),
            _ => GroupKnowledge(syntax, f, context),
        };
    }

    private Expr Past(Syntax syntax, Context context)
    {
        Admit(Traits.Past, syntax, context);
        Expr Operand(int position)
        {
            var f = Condition(syntax[position], context);
            bool IsDelayedInput(Expr node) =>
                DelaysState && node is { Op: Op.Next, Value: 1, Operands: [{ Op: Op.Variable }] };
            return f.Subexpressions(node => node.IsModal && !node.IsKnowledge).TrueForAll(node =>
                !node.IsModal || node.IsKnowledge || node.IsPast || node.IsConnective || IsDelayedInput(node))
                ? f
                : throw syntax.Error(
                    "FutureUnderPast",
                    $"'{syntax.Text}' speaks of the past, so an operator of the future can stand under it only "
                    + "inside K.");
        }

        return (syntax.Text, syntax.Operands.Length) switch
        {
            ("S", _) => Expr.Since(Operand(0), Operand(1)),
            ("Y", 1) => Expr.Previous(Operand(0)),
            ("O", 1) => Expr.Once(Operand(0)),
            ("H", 1) => Expr.Historically(Operand(0)),
            _ => throw syntax.Error(
                "SyntaxError",
                $"{syntax.Text} takes no bounds. For two steps ago write Y Y f; for within two, f or Y f or Y Y f."),
        };
    }

    private Expr Temporal(Syntax syntax, Expr f, Context context)
    {
        var ahead = new Lookahead(scope.LastStep);
        bool isStrong = syntax.Operands[^1].Kind == SyntaxKind.Strong;
        switch (syntax.Text, syntax.Operands[1..^(isStrong ? 1 : 0)])
        {
            case ("X", []):
                return ahead.Next(f, 1, isStrong);
            case (_, []):
                return syntax.Text == "F" ? Expr.Eventually(f) : Expr.Always(f);
            case ("X", [{ IsRange: false } steps]):
                return ahead.Next(f, Steps(steps, context), isStrong);
            case (not "X", [{ Kind: SyntaxKind.Range, Operands: [var low, var high] }]):
                long from = Steps(low, context), to = Steps(high, context);
                return from > to
                    ? (Tolerates(context)
                        ? f
                        : throw new KbException("EmptyRange", $"The range {from}..{to} holds no step.", low.Start))
                    : syntax.Text == "F" ? ahead.Eventually(f, from, to, isStrong: true)
                    : ahead.Always(f, from, to, isStrong: false);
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

    private int Knower(Syntax syntax, Context context) => syntax.Operands.Length switch
    {
        1 => OwnerIn(context)
            ?? (Tolerates(context) ? 0
                : throw WhichAgent(syntax, $"{syntax.Text}[{Names.QuoteCell(scope.Agents[0])}]")),
        2 => OneAgent(syntax[1], context),
        _ => throw syntax.Error(
            "TypeError", $"{syntax.Text} takes one agent. For a group, write Everyone, Distributed or Common."),
    };

    private Expr KnowsValue(int agent, Value value, Syntax syntax)
    {
        Expr Whether(Expr f) => Expr.Or(Expr.Knows(agent, f), Expr.Knows(agent, Expr.Not(f)));
        if (value.Expr.IsBool)
        {
            return Whether(value.Expr);
        }

        long low = value.AllCases.Min(item => item.Term.Min), span = value.AllCases.Max(item => item.Term.Max) - low;
        Charge(Math.Min(span, MostListedValues), syntax);
        Expr Bit(Expr term, int bit) => Expr.Equal(
            Expr.Modulo(Expr.Divide(Expr.Subtract(term, Expr.Int(low)), Expr.Int(1L << bit)), Expr.Int(2)),
            Expr.Int(1));
        return span < MostListedValues
            ? Expr.Or(Enumerable.Range(0, (int)span + 1).Select(offset =>
                Expr.Knows(agent, value.Map(term => Expr.Equal(term, Expr.Int(low + offset))).Expr)))
            : Expr.And(Enumerable.Range(0, Domain.BitsFor(span))
                .Select(bit => Whether(value.Map(term => Bit(term, bit)).Expr)));
    }

    private Expr GroupKnowledge(Syntax syntax, Expr f, Context context)
    {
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
}
