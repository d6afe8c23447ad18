namespace KbSynth.Logic;

// The factories of truth-valued nodes. They fold constants, but keep nesting as written and never hide a fault.
internal sealed partial class Expr
{
    public static Expr True { get; } = Intern(new Shape(Op.Constant, true, [], 1), 1, 1);

    public static Expr False { get; } = Intern(new Shape(Op.Constant, true, [], 0), 0, 0);

    public static Expr Bool(bool value) => value ? True : False;

    public static Expr Not(Expr f) => f.IsConstant ? Bool(f == False) : f.Op == Op.Not ? f[0] : Formula(Op.Not, f);

    public static Expr And(params IEnumerable<Expr> operands) => Junction(Op.And, True, False, operands);

    public static Expr Or(params IEnumerable<Expr> operands) => Junction(Op.Or, False, True, operands);

    // `assumption -> false` stays, so that a win by breaking the assumption can be told from a safety goal.
    public static Expr Implies(Expr premise, Expr conclusion) =>
        premise.IsConstant || conclusion == True || (conclusion == False && !premise.IsModal)
            ? Or(Not(premise), conclusion)
            : Formula(Op.Implies, premise, conclusion);

    public static Expr Iff(Expr a, Expr b) =>
        a.IsConstant ? (a == True ? b : Not(b)) : b.IsConstant ? Iff(b, a) : Formula(Op.Iff, a, b);

    public static Expr Xor(Expr a, Expr b) => Not(Iff(a, b));

    public static Expr Equal(Expr a, Expr b) =>
        a.IsBool
            ? Iff(a, b)
            : Comparison(Op.Equal, a, b, a.Min == b.Max && a.Max == b.Min, a.Max < b.Min || b.Max < a.Min);

    public static Expr Less(Expr a, Expr b) => Comparison(Op.Less, a, b, a.Max < b.Min, a.Min >= b.Max);

    public static Expr LessOrEqual(Expr a, Expr b) => Comparison(Op.LessOrEqual, a, b, a.Max <= b.Min, a.Min > b.Max);

    /// <summary>The variable has that value, whatever its type.</summary>
    public static Expr Is(Variable variable, long value) =>
        Equal(Read(variable), variable.Domain.IsBool ? Bool(value != 0) : Int(value));

    public static Expr Next(Expr f, long steps = 1) =>
        steps == 0 || f.IsConstant
            ? f : f.Op == Op.Next ? Next(f[0], checked(f.Value + steps)) : Modal(Op.Next, steps, f);

    public static Expr Eventually(Expr f) => f.IsConstant || f.Op == Op.Eventually ? f : Modal(Op.Eventually, 0, f);

    public static Expr Always(Expr f) => f.IsConstant || f.Op == Op.Always ? f : Modal(Op.Always, 0, f);

    /// <summary><c>F[from..to]</c>, where 0 &lt;= from &lt;= to.</summary>
    public static Expr Eventually(Expr f, long from, long to) =>
        Next(from == to || f.IsConstant ? f : Modal(Op.EventuallyWithin, to - from, f), from);

    public static Expr Always(Expr f, long from, long to) =>
        Next(from == to || f.IsConstant ? f : Modal(Op.AlwaysWithin, to - from, f), from);

    public static Expr Until(Expr hold, Expr goal) =>
        goal.IsConstant || hold == False || hold == goal ? goal
            : hold == True ? Eventually(goal)
            : Modal(Op.Until, 0, hold, goal);

    public static Expr WeakUntil(Expr hold, Expr goal) =>
        hold.IsConstant || goal == True || hold == goal ? Or(hold, goal)
            : goal == False ? Always(hold)
            : Modal(Op.WeakUntil, 0, hold, goal);

    public static Expr Release(Expr release, Expr hold) =>
        hold.IsConstant || release == True || hold == release ? hold
            : release == False ? Always(hold)
            : Modal(Op.Release, 0, release, hold);

    // Under fairness a state may have no path, so `A false` and `E true` are not folded.
    public static Expr AllPaths(Expr f) =>
        f == True ? f : Intern(new Shape(Op.AllPaths, true, [f]), traits: Traits.PathQuantifier);

    public static Expr SomePath(Expr f) =>
        f == False ? f : Intern(new Shape(Op.SomePath, true, [f]), traits: Traits.PathQuantifier);

    public static Expr Knows(int agent, Expr f) => Group(Op.Knows, [agent], f);

    public static Expr Distributed(IEnumerable<int> agents, Expr f) => Group(Op.Knows, agents, f);

    public static Expr Common(IEnumerable<int> agents, Expr f) => Group(Op.Common, agents, f);

    /// <summary>
    /// The greatest Z with Z = "each present member j knows that if j is present, f and Z hold" (Dwork and Moses,
    /// 1990). It does not imply f where the group is empty.
    /// </summary>
    /// <param name="members">Each agent, with a condition on the state under which it is present.</param>
    public static Expr CommonBelief(IEnumerable<(int Agent, Expr IsPresent)> members, Expr f)
    {
        var group = members.GroupBy(member => member.Agent, member => member.IsPresent)
            .Select(same => (Agent: same.Key, IsPresent: Or(same)))
            .Where(member => member.IsPresent != False).OrderBy(member => member.Agent).ToList();
        int[] agents = [.. group.Select(member => member.Agent)];
        return group switch
        {
            _ when group.Count == 0 || f == True => True,
            _ when group.TrueForAll(member => member.IsPresent == True) => Common(agents, f),
            [var (agent, isPresent)] => Believes(agent, isPresent, f),
            _ => Intern(
                new Shape(Op.CommonBelief, true, [f, .. group.Select(member => member.IsPresent)]) { Agents = agents },
                traits: Traits.Knowledge),
        };
    }

    /// <summary>One member's part of <c>Everyone</c> over a group that changes.</summary>
    public static Expr Believes(int agent, Expr isPresent, Expr f) =>
        Implies(isPresent, Knows(agent, Implies(isPresent, f)));

    public static Expr Previous(Expr f) =>
        f == False ? f : Intern(new Shape(Op.Previous, true, [f]), traits: Traits.Past);

    public static Expr Since(Expr hold, Expr start) => start.IsConstant || hold == False || hold == start
        ? start
        : Intern(new Shape(Op.Since, true, [hold, start]), traits: Traits.Past);

    public static Expr Once(Expr f) => Since(True, f);

    public static Expr Historically(Expr f) => Not(Once(Not(f)));

    /// <summary>A strategy operator. Nothing is folded, since a run may end.</summary>
    /// <param name="operands">Two for <see cref="Op.EnforceUntil"/>, else one.</param>
    public static Expr Enforce(Op op, IEnumerable<int> group, params Expr[] operands) =>
        Intern(new Shape(op, true, operands) { Agents = [.. group.Distinct().Order()] }, traits: Traits.Strategy);

    /// <summary>The same operator on other operands.</summary>
    public Expr With(params Expr[] operands) => operands.AsSpan().SequenceEqual(Operands) ? this : Op switch
    {
        Op.Not => Not(operands[0]),
        Op.And => And(operands),
        Op.Or => Or(operands),
        Op.Implies => Implies(operands[0], operands[1]),
        Op.If => If(operands[0], operands[1], operands[2]),
        Op.Iff => Iff(operands[0], operands[1]),
        Op.Equal => Equal(operands[0], operands[1]),
        Op.Less => Less(operands[0], operands[1]),
        Op.LessOrEqual => LessOrEqual(operands[0], operands[1]),
        Op.Add => Add(operands),
        Op.Negate => Negate(operands[0]),
        Op.Multiply => Multiply(operands[0], operands[1]),
        Op.Divide => Divide(operands[0], operands[1]),
        Op.Modulo => Modulo(operands[0], operands[1]),
        Op.Min => Minimum(operands[0], operands[1]),
        Op.Max => Maximum(operands[0], operands[1]),
        Op.Select => Select(operands[0], Value, operands[1..], Label),
        Op.Next => Next(operands[0], Value),
        Op.Eventually => Eventually(operands[0]),
        Op.Always => Always(operands[0]),
        Op.EventuallyWithin => Eventually(operands[0], 0, Value),
        Op.AlwaysWithin => Always(operands[0], 0, Value),
        Op.Until => Until(operands[0], operands[1]),
        Op.WeakUntil => WeakUntil(operands[0], operands[1]),
        Op.Release => Release(operands[0], operands[1]),
        Op.AllPaths => AllPaths(operands[0]),
        Op.SomePath => SomePath(operands[0]),
        Op.Knows or Op.Common => Group(Op, Agents, operands[0]),
        Op.CommonBelief => CommonBelief(Agents.Zip(operands.Skip(1)), operands[0]),
        Op.Previous => Previous(operands[0]),
        Op.Since => Since(operands[0], operands[1]),
        _ when IsStrategy => Enforce(Op, Agents, operands),
        _ => throw new ArgumentException($"{Op} has no operands.", nameof(operands)),
    };

    private static Expr Formula(Op op, params Expr[] operands) => Intern(new Shape(op, true, operands));

    private static Expr Modal(Op op, long steps, params Expr[] operands) =>
        Intern(new Shape(op, true, operands, steps), traits: Traits.Temporal);

    private static Expr Group(Op op, IEnumerable<int> agents, Expr f) =>
        f == True
            ? f
            : Intern(new Shape(op, true, [f]) { Agents = [.. agents.Distinct().Order()] }, traits: Traits.Knowledge);

    private static Expr Comparison(Op op, Expr a, Expr b, bool always, bool never) =>
        (always || never) && !a.Has(Traits.MayFault) && !b.Has(Traits.MayFault) ? Bool(always) : Formula(op, a, b);

    private static Expr Junction(Op op, Expr neutral, Expr deciding, IEnumerable<Expr> operands)
    {
        const int ShortList = 8;
        var kept = new List<Expr>();
        HashSet<Expr>? seen = null;
        foreach (var operand in operands)
        {
            if (operand == deciding)
            {
                return kept.Exists(earlier => earlier.Has(Traits.MayFault) && !earlier.IsModal)
                    ? Formula(op, [.. kept, operand])
                    : deciding;
            }

            if (kept.Count == ShortList)
            {
                seen ??= [.. kept];
            }

            if (operand != neutral && (seen?.Add(operand) ?? !kept.Contains(operand)))
            {
                kept.Add(operand);
            }
        }

        return kept.Count switch { 0 => neutral, 1 => kept[0], _ => Formula(op, [.. kept]) };
    }
}
