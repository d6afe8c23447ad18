using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Reads an agent's named actions, and what speaks of them: its program and its preconditions.</summary>
internal sealed class ActionReader(Declarations declarations)
{
    private readonly Dictionary<Scalar, Syntax?> members = [];

    private Binder Binder => declarations.Binder;

    public Variable Declare(string agent, Node list, Context context)
    {
        var items = list is Scalar lone && Family(lone, context) is not null ? [lone] : list.AsNames("'actions'");
        var plain = items.FindAll(item => Family(item, context) is null);
        declarations.Checks?.List(plain);
        declarations.Checks?.Actions(plain);
        var (names, seen) = (new List<string>(), new HashSet<string>());
        foreach (var item in items)
        {
            foreach (string name in Family(item, context) is { } family
                ? Expand(family, context).Select(member => member.Name)
                : [item.Text])
            {
                names.Add(seen.Add(name)
                    ? name
                    : throw item.Error("DuplicateName", $"{Spelling.Quote(name)} stands twice in 'actions'."));
                InputLimits.ArraySize.Check(names.Count, list.Location);
            }
        }

        WarnOfSizes(items, names, context);
        var domain =
            names.Count > 0 ? Domain.Of(names) : throw list.Error("EmptyRange", "An agent needs at least one action.");
        var action = new Variable(declarations.Variables.Count, $"{agent}.action", domain, VariableRole.Control)
        {
            ActionsOf = agent,
            Cell = AgentReader.MemberCell(agent, "action"),
        };
        return declarations.Add(action, list);
    }

    public List<Clause> Program(Node section, Agent agent, Context context)
    {
        var actions =
            agent.Actions ?? throw section.Error("NotAllowedHere", "A program needs named 'actions', not 'controls'.");
        context = context with { Place = Place.Formula, Owner = agent.Index };
        var clauses = new List<Clause>();
        Scalar? otherwise = null;
        var items = section is Mapping only ? [only] : section.AsList("'program'");
        foreach (var item in items)
        {
            var clause = item.AsRecord("a clause", "for", "if", "do", "otherwise");
            if (clause["otherwise"] is { } action)
            {
                otherwise = otherwise is not null
                    ? throw item.Error("DuplicateKey", "A program has at most one 'otherwise'.")
                    : clause.Entries.Count > 1
                        ? throw item.Error("WrongShape", "'otherwise' is a clause of its own. Start it with '- '.")
                    : action.AsScalar("the clause's action");
                continue;
            }

            var guard = clause.Require("if", "this clause").AsScalar("'if'");
            var taken = clause.Require("do", "this clause").AsScalar("the clause's action");
            foreach (var (_, inner) in Binder.Expand("", Ranges(clause["for"]), context))
            {
                var formula = Binder.Condition(declarations.Parse(guard, "'if'", inner), inner);
                string text = clause["for"] is null
                    ? ProblemFormulas.OneLine(guard.Text)
                    : AgentReader.Instantiate(guard.Source, inner.Indices);
                clauses.AddRange(
                    Named(taken, actions, inner)
                        .Select(named => new Clause(formula, named.Action, text, guard.Location)));
            }
        }

        if (otherwise is not null)
        {
            var none = Expr.Not(Expr.Or(clauses.Select(clause => clause.Guard)));
            clauses.AddRange(
                Named(otherwise, actions, context)
                    .Select(named => new Clause(none, named.Action, "otherwise", otherwise.Location)));
        }

        return clauses.Count > 0 ? clauses : throw section.Error("WrongShape", "A program needs at least one clause.");
    }

    /// <summary>The agent with its preconditions, and for each entry the formula that makes it keep to them.</summary>
    public (Agent Agent, List<SpecItem> Items) Requirements(Node section, Agent agent, Context context)
    {
        var actions =
            agent.Actions ?? throw section.Error("NotAllowedHere", "'requires' needs named 'actions', not 'controls'.");
        context = context with { Place = Place.Requires, Owner = agent.Index };
        var conditions = actions.Select(_ => Expr.True).ToArray();
        var items = new List<SpecItem>();
        foreach (var (key, node) in section.AsMapping("'requires'").Entries)
        {
            var text = node.AsScalar($"the precondition of '{key.Text}'");
            var kept = new List<Expr>();
            foreach (var (action, inner) in Named(key, actions, context))
            {
                var condition = Binder.Condition(declarations.Parse(text, "'requires'", inner), inner);
                if (!condition.IsStateFormula() && !condition.Has(Traits.Past))
                {
                    throw text.Error(
                        "NotAllowedHere", "A precondition can read an action only under K or in the past.");
                }

                conditions[action] = Expr.And(conditions[action], condition);
                kept.Add(Expr.Implies(Expr.Is(agent.Controls[0], action), condition));
            }

            string whose = declarations.Scope.Agents.Count > 1 ? $"{agent.Name}: " : "";
            string words = $"{whose}{key.Text} requires {ProblemFormulas.OneLine(text.Text)}";
            items.Add(new SpecItem(words, Expr.Always(Expr.And(kept)), text.Location) { IsPrecondition = true });
        }

        return (agent with { Requires = conditions }, items);
    }

    /// <summary>What a <c>for</c> runs through.</summary>
    public static Syntax[] Ranges(Node? ranges) =>
    [
        .. from item in ranges?.AsList("'for'") ?? []
           from range in Parser.ParseDeclarations(item.AsScalar("'for'").Source)
           select range.IndexName is not null
               ? range
               : throw new KbException("SyntaxError", "Write 'for: j in 1..N', or 'for: j in {a, b}'.", range.Start),
    ];

    /// <summary>
    /// The actions that a clause or a precondition names, each with the indices that it brings into scope.
    /// </summary>
    private IEnumerable<(int Action, Context Context)> Named(
        Scalar text, IReadOnlyList<string> actions, Context context)
    {
        var scope = declarations.Scope;
        string word = context.Indices?.Find(text.Text)?.Name ?? text.Text;
        var named = scope.PositionIn(actions, word) < 0 && Member(text) is { } member
            ? Expand(member, context)
            : [(word, context)];
        return named.Select(action => scope.PositionIn(actions, action.Name) is >= 0 and int position
            ? (position, action.Context)
            : throw text.Error("UnknownName", Spelling.NoSuch("action", action.Name, actions)));
    }

    private IEnumerable<(string Name, Context Context)> Expand(Syntax member, Context context) =>
        Binder.Expand(member.Text, member.Operands, context, takesWords: true);

    /// <summary>The syntax of a name with indices. Null for other text, which is then a name as it stands.</summary>
    private Syntax? Member(Scalar text)
    {
        if (!members.TryGetValue(text, out var syntax))
        {
            bool hasRange = text.Text.Contains(" in ", StringComparison.Ordinal)
                || text.Text.Contains("..", StringComparison.Ordinal);
            try
            {
                syntax = text.Text.Contains('[') ? Parser.ParseDeclaration(text.Source) : null;
            }
            catch (KbException) when (!hasRange)
            {
                syntax = null;
            }

            members[text] = syntax = syntax is { Kind: SyntaxKind.Name, Operands.Length: > 0 } ? syntax : null;
        }

        return syntax;
    }

    /// <summary>As <see cref="Member"/>, if the name has a range or reads an index of the agent's own family.</summary>
    private Syntax? Family(Scalar text, Context context) => Member(text) is { } syntax && syntax.Operands.Any(index =>
        index.IsRange || index.Parts().Any(part => part.IsBareName && context.Indices?.Find(part.Text) is not null))
        ? syntax
        : null;

    private void WarnOfSizes(List<Scalar> items, List<string> names, Context context)
    {
        var sizes = names.ToLookup(name => name.Split('[')[0]);
        foreach (var item in items.Where(item => Family(item, context) is null))
        {
            if (Member(item) is { } member && member.Operands[0].Text is not ("0" or "1")
                && sizes[member.Text].Count() == 1)
            {
                declarations.Checks?.Doubt(
                    item, $"{Spelling.Quote(item.Text)} is one action. For a family, write {member.Text}[j in 1..N].");
            }
            else if (names.Count == 1
                && (item.Text.All(char.IsAsciiDigit) || declarations.Scope.ValueOf(item.Text)?.Expr.IsConstant == true))
            {
                declarations.Checks?.Doubt(
                    item, $"{Spelling.Quote(item.Text)} is the name of one action. For so many, "
                    + $"write go[j in 1..{item.Text}].");
            }
        }
    }
}
