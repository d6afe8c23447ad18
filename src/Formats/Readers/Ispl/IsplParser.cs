using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>The sections of an ISPL file that describe the model.</summary>
internal sealed class IsplParser(LexemeReader reader)
{
    private readonly IsplExpressionParser expressions = new(reader);
    private readonly IsplModel model = new();

    public static Lexicon Lexicon { get; } = new(
        ["<>", "<=", ">=", "->", "==", "!=", "..", "&&", "||", "//", "/*", .. "(){}<>=!:,.;-+*/&|~^".Select(
            char.ToString)],
        LineComment: "--",
        Respell: symbol => symbol switch { "&&" => "and", "||" => "or", _ => symbol },
        Hint);

    /// <summary>Lines that end in semicolons, up to and with the <c>end</c> of the section.</summary>
    public static void ParseLines(LexemeReader reader, string section, Action parseLine)
    {
        while (!reader.Accept("end"))
        {
            parseLine();
            reader.Expect(";");
        }

        reader.Expect(section);
    }

    /// <summary>Leaves the reader at the fairness conditions or the formulas.</summary>
    public IsplModel Parse()
    {
        if (reader.Current.Text != "Agent" && reader.ExpectOneOf("Agent", "Semantics") == "Semantics")
        {
            reader.Expect("=");
            model.IsSingleAssignment = reader.ExpectOneOf(
                "MultiAssignment", "SingleAssignment", "MA", "SA") is "SingleAssignment" or "SA";
            reader.Expect(";");
        }

        reader.Expect("Agent");
        string section;
        do
        {
            model.Agents.Add(ParseAgent());
            InputLimits.Agents.Check(model.Agents.Count, model.Agents[^1].Name.Location);
        }
        while ((section = reader.ExpectOneOf("Agent", "Evaluation", "InitStates")) == "Agent");

        if (section == "Evaluation")
        {
            ParseLines(reader, section, ParseProposition);
            reader.Expect("InitStates");
        }

        model.InitialLocation = reader.Previous.Location;
        ParseCondition("InitStates", model.Initial);
        if (reader.Accept("Groups"))
        {
            ParseLines(reader, "Groups", () => model.Groups.Add((expressions.ParseName(), ParseNames("="))));
        }

        return model;
    }

    private static string? Hint(Lexeme previous, Lexeme found) => (previous.Text, found.Text) switch
    {
        (_, "&&" or "AND") => "Write 'and'.",
        (_, "||" or "OR") => "Write 'or'.",
        ("not", _) => "Write '!' for a negation.",
        (_, "//" or "/*" or "#") => "A comment starts with '--'.",
        (_, "=") when previous.Text == ":" => "An assignment is written with '=' alone.",
        _ => null,
    };

    private static void CollectAssignments(IsplNode node, List<(IsplName, IsplNode)> assignments)
    {
        switch (node)
        {
            case IsplOperation { Sign: "and" } both:
                both.Operands.ToList().ForEach(operand => CollectAssignments(operand, assignments));
                break;
            case IsplOperation { Sign: "=", Operands: [IsplName target, var value] }:
                assignments.Add((target, value));
                break;
            default:
                throw new KbException(
                    "SyntaxError",
                    "Before its 'if', an evolution line has only assignments 'variable = value', joined by 'and'.",
                    node.Location);
        }
    }

    private IsplAgent ParseAgent()
    {
        var agent = new IsplAgent(expressions.ParseName());
        string observed = agent.Name.Text == IsplAgent.Environment ? "Obsvars" : "Lobsvars";
        var seen = new HashSet<string>();
        while (reader.ExpectOneOf(
            observed, "Vars", "RedStates", "Actions", "Protocol", "Evolution", "end") is var section and not "end")
        {
            if (!seen.Add(section))
            {
                throw new KbException(
                    "SyntaxError", $"The agent '{agent.Name.Text}' has two {section} sections.",
                        reader.Previous.Location);
            }

            ParseSection(agent, section);
        }

        reader.Expect("Agent");
        return agent;
    }

    private void ParseSection(IsplAgent agent, string section)
    {
        if (section is "Lobsvars" or "Actions")
        {
            (section == "Actions" ? agent.Actions : agent.Lobsvars).AddRange(ParseNames("="));
            reader.Expect(";");
            return;
        }

        var start = reader.Previous.Location;
        reader.Expect(":");
        switch (section)
        {
            case "RedStates":
                ParseCondition(section, agent.RedStates);
                break;
            case "Protocol":
                agent.ProtocolLocation = start;
                ParseLines(reader, section, () =>
                    agent.Protocol.Add(
                        new IsplProtocolLine(reader.Accept("Other") ? null : expressions.Parse(), ParseNames(":"))));
                break;
            case "Evolution":
                ParseLines(reader, section, () => agent.Evolution.Add(ParseEvolutionLine()));
                break;
            default:
                ParseVariables(agent, section);
                break;
        }
    }

    // As in MCMAS, a name may be repeated within a section, but not between Obsvars and Vars.
    private void ParseVariables(IsplAgent agent, string section)
    {
        var declared = new Dictionary<string, Location>();
        ParseLines(reader, section, () =>
        {
            var (name, type) = (expressions.ParseName(), ParseType());
            if (declared.TryAdd(name.Text, name.Location))
            {
                agent.Variables.Add(new IsplVariable(name, type, section == "Obsvars"));
            }
            else
            {
                model.Warnings.Add($"{name.Location}: '{agent.Name.Text}.{name.Text}' is declared twice. "
                    + $"As in MCMAS, the first declaration counts, on line {declared[name.Text].Line}.");
            }
        });
    }

    /// <summary>A section that holds one condition at most.</summary>
    private void ParseCondition(string section, List<IsplNode> conditions) => ParseLines(reader, section, () =>
        conditions.Add(conditions.Count == 0
            ? expressions.Parse()
            : throw reader.Unexpected("'end'", $"{section} holds one condition: join its parts with 'and' or 'or'.")));

    private List<Lexeme> ParseNames(string introducer)
    {
        reader.Expect(introducer);
        reader.Expect("{");
        return reader.List(expressions.ParseName, "}");
    }

    private Domain ParseType()
    {
        var start = reader.Following.Location;
        if (reader.Following.Text == "{")
        {
            List<string> symbols = [.. ParseNames(":").Select(symbol => symbol.Text).Distinct()];
            InputLimits.ArraySize.Check(symbols.Count, start);
            return symbols.Count > 0
                ? Domain.Of(symbols)
                : throw new KbException("EmptyRange", "A type needs at least one value.", start);
        }

        reader.Expect(":");
        if (reader.Current.Kind == LexemeKind.Name)
        {
            return reader.Accept("boolean")
                ? Domain.Bool
                : throw reader.Unexpected("a type", "Write 'boolean', 'low..high' or '{a, b}'.");
        }

        long ParseBound() => reader.Accept("-") ? -reader.TakeNumber() : reader.TakeNumber();
        long low = ParseBound();
        reader.Expect("..");
        long high = ParseBound();
        return low <= high
            ? Domain.Range(low, high) : throw new KbException("EmptyRange", "This range has no values.", start);
    }

    private IsplEvolutionLine ParseEvolutionLine()
    {
        var start = reader.Current.Location;
        var assignments = new List<(IsplName, IsplNode)>();
        CollectAssignments(expressions.Parse(), assignments);
        if (model.IsSingleAssignment && assignments.Count > 1)
        {
            throw new KbException("SyntaxError", "Under SingleAssignment, an evolution line sets one variable.", start);
        }

        reader.Expect("if");
        return new IsplEvolutionLine(assignments, expressions.Parse(), start);
    }

    private void ParseProposition()
    {
        var name = expressions.ParseName();
        reader.Expect("if");
        model.Evaluation.Add((name, expressions.Parse()));
    }
}
