using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Reads the <c>agents</c> section: first their names and controls, and once all names are known, the rest.
/// </summary>
internal sealed class AgentReader
{
    private readonly Declarations declarations;
    private readonly ActionReader actions;
    private readonly Dictionary<Variable, Location> places;
    private readonly List<(Agent Agent, Mapping Body, Context Context)> agents = [];
    private readonly Dictionary<(Expr, string?), Variable> observedExpressions = [];

    /// <param name="places">Receives the place of each observed expression.</param>
    public AgentReader(Node section, Declarations declarations, Dictionary<Variable, Location> places)
    {
        (this.declarations, this.places, actions) = (declarations, places, new ActionReader(declarations));
        foreach (var (key, node) in section.AsMapping("'agents'").Entries)
        {
            var body = node.AsRecord($"the agent '{key.Text}'", [.. Keys]);
            if (body.Entries.Count == 0)
            {
                Binder.Remarks.Warn(key.Location,
                    $"The agent '{key.Text}' neither observes nor acts. Are its keys indented too little?");
            }

            declarations.Expand(key, new Context(Place.Observes))
                .ForEach(member => Declare(member.Name, key, body, member.Context));
        }

        if (agents.Count == 0)
        {
            throw section.Error("MissingKey", "The problem needs at least one agent.");
        }
    }

    public static IReadOnlyList<string> Keys { get; } = ["observes", "actions", "controls", "requires", "program"];

    private Binder Binder => declarations.Binder;

    /// <summary>
    /// The formulas that say that the agents keep to their preconditions. <see cref="Bind"/> fills it.
    /// </summary>
    public List<SpecItem> Requirements { get; } = [];

    public List<Agent> Bind() => agents.ConvertAll(entry =>
    {
        var (agent, body, context) = entry;
        var seen = body["observes"]?.AsList("'observes'") ?? [];
        agent = agent with
        {
            Observed = [.. seen.SelectMany(item => Observe(item, entry.Agent, context)).Distinct()],
            Program = body["program"] is { } program ? actions.Program(program, agent, context) : null,
        };
        if (body["requires"] is { } requires)
        {
            (agent, var items) = actions.Requirements(requires, agent, context);
            Requirements.AddRange(items);
        }

        return agent;
    });

    /// <summary>
    /// What each member of a family has one of forms an array, which keeps the member's variables together in diagrams.
    /// </summary>
    public static (string Array, long Index)? MemberCell(string agent, string what) =>
        Names.SplitCell(agent) is var (family, index) ? ($"{what} of {family}", index) : null;

    /// <summary>The user's text on one line, with the values of a family's indices in place of their names.</summary>
    public static string Instantiate(SourceText source, Indices? indices)
    {
        var tokens = Lexer.Split(source);
        var shadowed = tokens.Where((_, at) => at > 0 && at + 1 < tokens.Count && tokens[at + 1].IsWord("in")
            && tokens[at - 1].Text is "(" or "[" or ",").Select(token => token.Text).ToHashSet();
        string Spelled(Lexeme token) =>
            token.Kind is LexemeKind.Name or LexemeKind.Quoted && !shadowed.Contains(token.Text)
                && indices?.Find(token.Text)?.Text is { } value
                ? (value.StartsWith('-') ? $"({value})" : value)
                : source.Text[token.Start..token.End];
        return string.Concat(
            tokens.Select((token, at) => (at > 0 && token.Start > tokens[at - 1].End ? " " : "") + Spelled(token)));
    }

    private void Declare(string name, Scalar key, Mapping body, Context context)
    {
        InputLimits.Agents.Check(agents.Count + 1, key.Location);
        string family = Names.Head(name);
        if (declarations.Scope.MembersOf(name) is not null
            || (declarations.Scope.MembersOf(family) is [int first, ..] && agents[first].Agent.Name == family))
        {
            throw key.Error("DuplicateName", $"There is already an agent {Spelling.Quote(name)}.");
        }

        declarations.Scope.AddAgent(name);
        declarations.Checks?.Declared(family, key, "agent");
        declarations.NoteCell(name, key);
        List<Variable> controls = (body["actions"], body["controls"]) switch
        {
            (null, null) => [],
            (null, _) =>
                declarations.DeclareVariables(
                    body.Section("controls"), VariableRole.Control, context, name[family.Length..]),
            ({ } list, null) => [actions.Declare(name, list, context)],
            (_, { } both) =>
                throw both.Error("NotAllowedHere", "An agent has either 'actions' or 'controls', not both."),
        };
        agents.Add((new Agent(agents.Count, name, [], controls), body, context));
    }

    private IEnumerable<Variable> Observe(Node item, Agent agent, Context context)
    {
        var syntax = declarations.Parse(item, "an item of 'observes'", context);
        var text = (Scalar)item;
        if (text.SwallowsItem)
        {
            Binder.Remarks.Warn(
                item.Location,
                $"YAML reads these lines as the one item {Spelling.Quote(text.Text)}. For several, "
                + "align their dashes.");
        }
        else if (syntax.Kind is SyntaxKind.Number or SyntaxKind.Truth
            || (syntax.IsBareName && !declarations.Scope.Has(syntax.Text) && declarations.Scope.IsSymbol(syntax.Text)))
        {
            Binder.Remarks.Warn(
                item.Location, $"{Spelling.Quote(text.Text)} is a value, so observing it tells nothing.");
        }

        if (syntax.Kind == SyntaxKind.Name
            && (declarations.Scope.DimensionsOf(syntax.Text) > syntax.Operands.Length
                || syntax.Operands.Any(index => index.IsRange)))
        {
            return Binder.Expand(syntax.Text, syntax.Operands, context)
                .SelectMany(part => Binder.Cells(part.Name, syntax))
                .Select(cell =>
                    VariableFor(Binder.Lookup(cell, syntax, context), () => Names.QuoteCell(cell),
                        Names.SplitCell(cell), item));
        }

        var place = MemberCell(agent.Name, $"({ProblemFormulas.OneLine(text.Text)})");
        return [VariableFor(
            Binder.Bind(syntax, context), () => Instantiate(text.Source, context.Indices), place, item)];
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
            var domain =
                e.IsBool ? Domain.Bool : value.Symbols is { } symbols ? Domain.Of(symbols) : Domain.Range(e.Min, e.Max);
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
