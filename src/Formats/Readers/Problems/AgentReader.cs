using System.Globalization;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Reads the <c>agents</c> section: first their names and controls, and once all names are known, what they observe and
/// their programs.
/// </summary>
internal sealed class AgentReader
{
    private readonly Declarations declarations;
    private readonly Dictionary<Variable, Location> places;
    private readonly List<(Agent Agent, Mapping Body, Context Context)> agents = [];
    private readonly Dictionary<(Expr, string?), Variable> observedExpressions = [];

    /// <param name="places">Receives the place of each observed expression.</param>
    public AgentReader(Node section, Declarations declarations, Dictionary<Variable, Location> places)
    {
        (this.declarations, this.places) = (declarations, places);
        foreach (var (key, node) in section.AsMapping("'agents'").Entries)
        {
            var body = node.AsRecord($"the agent '{key.Text}'", "observes", "actions", "controls", "program");
            declarations.Expand(key, new Context(Place.Observes))
                .ForEach(member => Declare(member.Name, key, body, member.Context));
        }

        if (agents.Count == 0)
        {
            throw section.Error("MissingKey", "The problem needs at least one agent.");
        }
    }

    private Binder Binder => declarations.Binder;

    public static Variable DeclareAction(string agent, Node list, Declarations declarations)
    {
        var domain = list.AsDistinctNames("'actions'") is { Count: > 0 } names
            ? Domain.Of(names)
            : throw list.Error("EmptyRange", "An agent needs at least one action.");
        var action = new Variable(declarations.Variables.Count, $"{agent}.action", domain, VariableRole.Control)
        {
            ActionsOf = agent,
            Cell = MemberCell(agent, "action"),
        };
        return declarations.Add(action, list);
    }

    public static List<Clause> Program(Node section, Agent agent, Declarations declarations, Context context)
    {
        var actions = agent.Actions ?? throw section.Error("NotAllowedHere", "A program needs named 'actions', not 'controls'.");
        int Action(Node node) => declarations.PositionOf(node.AsScalar("the clause's action"), actions, "action");

        var clauses = new List<Clause>();
        Node? otherwise = null;
        foreach (var item in section is Mapping only ? [only] : section.AsList("'program'"))
        {
            var clause = item.AsRecord("a clause", "if", "do", "otherwise");
            if (clause["otherwise"] is { } action)
            {
                otherwise = otherwise is not null ? throw item.Error("DuplicateKey", "A program has at most one 'otherwise'.")
                    : clause.Entries.Count > 1
                        ? throw item.Error("WrongShape", "'otherwise' is a clause of its own. Start it with '- '.")
                    : action;
                continue;
            }

            var guard = clause.Require("if", "this clause").AsScalar("'if'");
            var formula = declarations.Binder.Condition(
                declarations.Parse(guard, "'if'", context), context with { Place = Place.Formula, Owner = agent.Index });
            clauses.Add(new Clause(
                formula, Action(clause.Require("do", "this clause")), ProblemFormulas.OneLine(guard.Text), guard.Location));
        }

        if (otherwise is not null)
        {
            clauses.Add(new Clause(
                Expr.Not(Expr.Or(clauses.Select(clause => clause.Guard))), Action(otherwise), "otherwise", otherwise.Location));
        }

        return clauses.Count > 0 ? clauses : throw section.Error("WrongShape", "A program needs at least one clause.");
    }

    public List<Agent> Bind() => agents.ConvertAll(entry => entry.Agent with
    {
        Observed = [.. (entry.Body["observes"]?.AsList("'observes'") ?? [])
            .SelectMany(item => Observe(item, entry.Agent, entry.Context))
            .Distinct()],
        Program = entry.Body["program"] is { } program ? Program(program, entry.Agent, declarations, entry.Context) : null,
    });

    /// <summary>
    /// What each member of a family has one of forms an array, which keeps the member's variables together in diagrams.
    /// </summary>
    private static (string Array, long Index)? MemberCell(string agent, string what) =>
        Names.SplitCell(agent) is var (family, index) ? ($"{what} of {family}", index) : null;

    /// <summary>The user's text on one line, with the values of a family's indices in place of their names.</summary>
    private static string Instantiate(SourceText source, Indices? indices)
    {
        var tokens = Lexer.Split(source);
        var shadowed = tokens.Where((_, at) => at + 1 < tokens.Count && tokens[at + 1].IsWord("in")).Select(token => token.Text)
            .ToHashSet();
        return string.Concat(tokens.Select((token, at) => (at > 0 && token.Start > tokens[at - 1].End ? " " : "") + (
            token.Kind is TokenKind.Word or TokenKind.QuotedName && !shadowed.Contains(token.Text)
                && indices?.Find(token.Text) is { } value
                ? value.ToString("0;(-0)", CultureInfo.InvariantCulture)
                : source.Text[token.Start..token.End])));
    }

    private void Declare(string name, Scalar key, Mapping body, Context context)
    {
        InputLimits.Agents.Check(agents.Count + 1, key.Location);
        string family = name;
        while (Names.SplitCell(family) is var (outer, _))
        {
            family = outer;
        }

        if (declarations.Scope.MembersOf(name) is not null
            || (declarations.Scope.MembersOf(family) is [int first, ..] && agents[first].Agent.Name == family))
        {
            throw key.Error("DuplicateName", $"There is already an agent {Spelling.Quote(name)}.");
        }

        declarations.Scope.AddAgent(name);
        List<Variable> controls = (body["actions"], body["controls"]) switch
        {
            (null, null) => [],
            (null, _) =>
                declarations.DeclareVariables(body.Section("controls"), VariableRole.Control, context, name[family.Length..]),
            ({ } actions, null) => [DeclareAction(name, actions, declarations)],
            (_, { } both) => throw both.Error("NotAllowedHere", "An agent has either 'actions' or 'controls', not both."),
        };
        agents.Add((new Agent(agents.Count, name, [], controls), body, context));
    }

    private IEnumerable<Variable> Observe(Node item, Agent agent, Context context)
    {
        var syntax = declarations.Parse(item, "an item of 'observes'", context);
        int Dimensions(string name) =>
            declarations.Scope.BoundsOf(name) is var (low, _) ? 1 + Dimensions(Names.Cell(name, low)) : 0;
        if (syntax.Kind == SyntaxKind.Name
            && (Dimensions(syntax.Text) > syntax.Operands.Length || syntax.Operands.Any(index => index.Kind == SyntaxKind.Range)))
        {
            return Binder.Expand(syntax.Text, syntax.Operands, context).SelectMany(part => Binder.Cells(part.Name, syntax))
                .Select(cell =>
                    VariableFor(Binder.Lookup(cell, syntax, context), () => Names.QuoteCell(cell), Names.SplitCell(cell), item));
        }

        var text = (Scalar)item;
        var place = MemberCell(agent.Name, $"({ProblemFormulas.OneLine(text.Text)})");
        return [VariableFor(Binder.Bind(syntax, context), () => Instantiate(text.Source, context.Indices), place, item)];
    }

    private Variable VariableFor(Value value, Func<string> text, (string Array, long Index)? cell, Node item)
    {
        var e = value.Expr;
        if (e.Variable is { } plain && plain.Domain.Symbols == value.Symbols)
        {
            return plain;
        }

        var key = (e, value.Symbols is null ? null : string.Join('\n', value.Symbols));
        if (!observedExpressions.TryGetValue(key, out var variable))
        {
            var domain = e.IsBool ? Domain.Bool : value.Symbols is { } symbols ? Domain.Of(symbols) : Domain.Range(e.Min, e.Max);
            variable = new Variable(declarations.Variables.Count, text(), domain, VariableRole.State)
            {
                Definition = e,
                Cell = cell,
            };
            places[observedExpressions[key] = declarations.Add(variable, item)] = item.Location;
        }

        return variable;
    }
}
