using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

// Agents, groups and actions.
internal sealed partial class Binder
{
    private static KbException WhichAgent(Syntax syntax, string example) =>
        syntax.Error("AmbiguousAgent", $"There are several agents, so say which one is meant, as in {example}.");

    private int OneAgent(Syntax syntax, Context context) => Agents(syntax, context) is [int agent]
        ? agent
        : throw syntax.Error(
            "TypeError", $"Expected one agent, but {Spelling.Quote(syntax.Text)} is a group. Name a member, "
            + "or use Everyone, Distributed or Common.");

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

        string head = Resolve(name.Text, context);
        var conditions = name.Operands.Append(syntax).Where(part => part.Kind == SyntaxKind.Where).ToList();
        return
            from member in Expand(head, Array.ConvertAll(name.Operands, index => index.Unfiltered), context)
            let inner = member.Context with { Place = Place.Membership }
            let isPresent = Expr.And(conditions.Select(filter => Condition(filter[1], inner)))
            from agent in scope.MembersOf(member.Name)
                ?? (Tolerates(context.SkippedIf(isPresent == Expr.False)) && scope.MembersOf(head) is { } family
                    ? family.Take(1)
                    : throw name.Error("UnknownName", Spelling.NoSuch("agent", member.Name, scope.GroupNames)))
            select (agent, isPresent);
    }

    private Expr Action(Syntax call, Context context)
    {
        Admit(Traits.Control, call, context);
        if (call.Operands is not [.., var name] || call.Operands.Length > 2 || name.IsRange
            || (name.Kind != SyntaxKind.Name && name.Operands.Length > 0))
        {
            throw call.Error(
                "SyntaxError",
                "Write do(action) or do(agent, action). A name with unusual characters stands in backquotes: "
                + "do(`go-left`).");
        }

        string head = Resolve(name.Text, context);
        var members = ActionMembers(head, name.Operands, context).ToList();
        bool Has(int agent) => scope.ActionOf(agent) is { Domain.Symbols: { } actions }
            && members.Exists(member => scope.PositionIn(actions, member.Name) >= 0);
        List<int> candidates = call.Operands.Length == 2 ? [OneAgent(call[0], context)]
            : OwnerIn(context) is { } owner && Has(owner) ? [owner]
            : [.. Enumerable.Range(0, scope.Agents.Count)];
        switch (candidates.FindAll(Has))
        {
            case [int agent]:
                var variable = scope.ActionOf(agent)!;
                return Expr.Or(
                    from member in members
                    let position = scope.PositionIn(variable.Domain.Symbols!, member.Name)
                    where position >= 0
                    select Expr.And(member.When, Expr.Is(variable, position)));
            case [int first, ..]:
                return Tolerates(context)
                    ? Expr.False
                    : throw WhichAgent(
                        call, $"do({Names.QuoteCell(scope.Agents[first])}, {Names.QuoteCell(members[0].Name)})");
            case [] when !name.IsBareName && scope.IsActionFamily(head) && (members.Count == 0 || Tolerates(context)):
                return Expr.False;
            default:
                string written = members.Count == 1 ? members[0].Name : head;
                List<string> known =
                    [.. candidates.SelectMany(agent => scope.ActionOf(agent)?.Domain.Symbols ?? []).Distinct()];
                string hint = known.Count == 0 ? " Controls are read by their names, without do(..)."
                    : name.IsBareName && scope.IsActionFamily(head) ? $" It is a family, so name a member: {head}[i]."
                    : Spelling.HintOrList(written, known);
                throw name.Error("UnknownName", $"There is no action {Spelling.Quote(written)}.{hint}");
        }
    }

    /// <summary>
    /// The actions that <c>name[..]</c> may mean, each with the condition under which it does. An index may be a range,
    /// or depend on the state.
    /// </summary>
    private IEnumerable<(string Name, Expr When)> ActionMembers(string name, Syntax[] indices, Context context)
    {
        if (indices is not [var index, .. var others])
        {
            return [(name, Expr.True)];
        }

        bool isFixed =
            index.IsRange || (Word(index, context)?.Name is { } word && (!scope.Has(word) || scope.IsSymbol(word)));
        var value = isFixed ? null : Bind(index, context);
        if (value is null or { Expr.IsConstant: true, Cases: null, Symbols: null })
        {
            return Expand(name, [index], context, takesWords: true)
                .SelectMany(member => ActionMembers(member.Name, others, member.Context));
        }

        return
            from number in Numbers(
                index, value.AllCases.Min(item => item.Term.Min), value.AllCases.Max(item => item.Term.Max))
            from member in ActionMembers(
                value.Symbols is { } symbols ? $"{name}[{symbols[(int)number]}]" : Names.Cell(name, number), others,
                    context)
            select (member.Name,
                Expr.And(Equal(value with { Symbols = null }, new Value(Expr.Int(number)), index), member.When));
    }
}
