using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>The sections of a TLSF file.</summary>
internal sealed class TlsfParser
{
    private const string PastHint = "Operators that speak of the past are not supported.";

    private static readonly Lexicon Lexicon = new(
        ["<->", "(+)", "(*)", "(-)", "(\\)", "&&", "||", "->", "<-", "==", "!=", "/=", "<=", ">=", "..", .. "()[]{}<>!~:;,=+-*/%|&".Select(char.ToString)],
        LineComment: "//",
        Respell: symbol => symbol,
        Hint)
    {
        NameStarts = "@",
        NameParts = "@'",
        HasBlockComments = true,
    };

    private static readonly Dictionary<string, TlsfSection> Sections = new()
    {
        ["INITIALLY"] = TlsfSection.Initially,
        ["PRESET"] = TlsfSection.Preset,
        ["REQUIRE"] = TlsfSection.Require,
        ["REQUIREMENTS"] = TlsfSection.Require,
        ["ASSERT"] = TlsfSection.Assert,
        ["INVARIANTS"] = TlsfSection.Assert,
        ["ASSUME"] = TlsfSection.Assume,
        ["ASSUMPTIONS"] = TlsfSection.Assume,
        ["GUARANTEE"] = TlsfSection.Guarantee,
        ["GUARANTEES"] = TlsfSection.Guarantee,
    };

    private static readonly string[] MainSections = ["INPUTS", "OUTPUTS", .. Sections.Keys];

    private readonly LexemeReader reader;
    private readonly TlsfExpressionParser expressions;
    private readonly TlsfFile file = new();

    private TlsfParser(LexemeReader reader) => (this.reader, expressions) = (reader, new TlsfExpressionParser(reader));

    public static TlsfFile Parse(string text, string sourceName, Budget budget) =>
        new TlsfParser(new LexemeReader(text, sourceName, Lexicon, budget)).ParseFile();

    /// <summary>An entry on one line, without its comments.</summary>
    public static string Quote(string text, TlsfEntry entry) => Scanner.OneLine(text[entry.Extent], Lexicon);

    /// <summary>What to say of a word that was probably meant as a prefix operator.</summary>
    public static string? OperatorHint(string word) => word switch
    {
        "not" => "Write '!' for a negation.",
        "Y" or "H" or "O" => PastHint,
        "K" or "Kw" => "TLSF has no knowledge operator: give such a formula with -Specification.",
        { Length: > 1 } when word.All(letter => letter is 'X' or 'F' or 'G') =>
            $"Write '{string.Join(' ', word.ToCharArray())}', with spaces.",
        _ => null,
    };

    private static string? Hint(Lexeme previous, Lexeme found) => (previous.Text, found.Text) switch
    {
        (_, "=") => "Write '==' to compare.",
        (_, "&" or "and") => "Write '&&' for a conjunction.",
        (_, "|" or "or") => "Write '||' for a disjunction.",
        (_, "S" or "T") => PastHint,
        (_, "“" or "”" or "„") => "Use plain double quotes.",
        _ => OperatorHint(previous.Text),
    };

    private TlsfFile ParseFile()
    {
        ParseInfo();
        string section = reader.ExpectOneOf("GLOBAL", "MAIN");
        if (section == "GLOBAL")
        {
            ParseGlobal();
            reader.Expect("MAIN");
        }

        ParseMain();
        reader.ExpectEnd();
        file.HasPatterns = expressions.SawPattern;
        return file;
    }

    private void ParseInfo()
    {
        var start = reader.Expect("INFO").Location;
        reader.Expect("{");
        var seen = new HashSet<string>();
        while (!reader.Accept("}"))
        {
            var location = reader.Current.Location;
            string field = reader.ExpectOneOf("TITLE", "DESCRIPTION", "SEMANTICS", "TARGET", "TAGS");
            if (!seen.Add(field))
            {
                throw new KbException("SyntaxError", $"INFO gives {field} twice.", location);
            }

            reader.Expect(":");
            ParseField(field);
            reader.Accept(";");
        }

        if (!seen.Contains("SEMANTICS"))
        {
            throw new KbException("SyntaxError", "INFO lacks its SEMANTICS, such as 'SEMANTICS: Mealy'.", start);
        }
    }

    private void ParseField(string field)
    {
        switch (field)
        {
            case "SEMANTICS":
                ParseSemantics();
                break;
            case "TARGET":
                reader.ExpectOneOf("Mealy", "Moore");
                break;
            case "TAGS":
                while (reader.Current.Kind is LexemeKind.Name or LexemeKind.Quoted && reader.Following.Text != ":")
                {
                    reader.Take();
                    reader.Accept(",");
                }

                break;
            default:
                reader.Expect(LexemeKind.Quoted, "text in double quotes");
                break;
        }
    }

    private void ParseSemantics()
    {
        var location = reader.Current.Location;
        var words = new HashSet<string>();
        do
        {
            words.Add(reader.ExpectOneOf("Mealy", "Moore", "Strict", "Finite"));
        }
        while (reader.Accept(","));

        if (words.Contains("Mealy") == words.Contains("Moore"))
        {
            throw new KbException("SyntaxError", "SEMANTICS must name either Mealy or Moore.", location);
        }

        file.Semantics = words.Contains("Moore") ? SignalSemantics.Moore : SignalSemantics.Mealy;
        file.IsFinite = words.Contains("Finite");
        file.IsStrict = words.Contains("Strict");
    }

    private void ParseGlobal()
    {
        reader.Expect("{");
        while (!reader.Accept("}"))
        {
            bool parameters = reader.ExpectOneOf("PARAMETERS", "DEFINITIONS") == "PARAMETERS";
            ParseBlock(() =>
            {
                if (!parameters && reader.Accept("enum"))
                {
                    file.Enums.Add(ParseEnum());
                }
                else
                {
                    (parameters ? file.Parameters : file.Definitions).Add(ParseDefinition(mayHaveArguments: !parameters));
                }
            });
        }
    }

    private void ParseMain()
    {
        reader.Expect("{");
        while (!reader.Accept("}"))
        {
            string section = reader.ExpectOneOf(MainSections);
            ParseBlock(Sections.TryGetValue(section, out var kind)
                ? () => file.Entries.Add(ParseEntry(kind))
                : () => file.Signals.Add(ParseSignal(section == "INPUTS")));
        }
    }

    /// <summary>Items between braces. Semicolons separate them, and an item may be empty.</summary>
    private void ParseBlock(Action parseItem)
    {
        reader.Expect("{");
        while (!reader.Accept("}"))
        {
            if (!reader.Accept(";"))
            {
                parseItem();
                if (reader.Current.Text != "}")
                {
                    reader.Expect(";");
                }
            }
        }
    }

    private TlsfEntry ParseEntry(TlsfSection section)
    {
        var first = reader.Current;
        return new TlsfEntry(section, expressions.Parse(), first.Location, first.Start..reader.Previous.End);
    }

    private TlsfSignal ParseSignal(bool isInput)
    {
        string? type = reader.Following.Kind == LexemeKind.Name ? reader.Take().Text : null;
        var name = ParseNewName();
        var signal = new TlsfSignal(name.Text, name.Location, isInput, Type: type);
        if (type is null && reader.Accept("["))
        {
            signal = signal with { Width = ParseWidth(name.Text) };
            reader.Expect("]");
        }

        return signal;
    }

    /// <summary>A width, or a range of indices as -InputSignal takes it.</summary>
    private TlsfNode ParseWidth(string bus)
    {
        var first = expressions.Parse();
        if (!reader.Accept(".."))
        {
            return first;
        }

        return first is { Op: TlsfOp.Number, Number: 0 }
            ? new TlsfNode(TlsfOp.Add, first.Location, expressions.Parse(), new(TlsfOp.Number, first.Location) { Number = 1 })
            : throw new KbException(
                "SyntaxError",
                $"A bus is counted from 0. Give its width: {bus}[2] declares {bus}[0] and {bus}[1].",
                first.Location);
    }

    private TlsfDefinition ParseDefinition(bool mayHaveArguments)
    {
        var name = ParseNewName();
        var arguments = mayHaveArguments && reader.Accept("(") ? reader.List(() => ParseNewName().Text, ")") : [];
        if (arguments.Distinct().Count() < arguments.Count)
        {
            throw new KbException("DuplicateName", $"Two arguments of '{name.Text}' have one name.", name.Location);
        }

        reader.Expect("=");
        var cases = new List<TlsfNode> { expressions.Parse() };
        while (cases[^1].Op == TlsfOp.Guard && reader.Current.Text is not (";" or "}"))
        {
            cases.Add(expressions.Parse());
        }

        // An `otherwise` holds when no other guard does, wherever it stands.
        return new TlsfDefinition(
            name.Text,
            name.Location,
            arguments,
            [.. cases.OrderBy(@case => @case.Op == TlsfOp.Guard && @case[0].Op == TlsfOp.Otherwise)]);
    }

    private TlsfEnum ParseEnum()
    {
        var name = ParseNewName();
        reader.Expect("=");
        var members = new List<TlsfEnumMember>();
        int? width = null;
        do
        {
            var member = ParseNewName();
            reader.Expect(":");
            var patterns = new List<string>();
            do
            {
                patterns.Add(ParsePattern(width));
                width = patterns[0].Length;
            }
            while (reader.Accept(","));

            members.Add(new TlsfEnumMember(member.Text, member.Location, patterns));
        }
        while (reader.Current.Kind == LexemeKind.Name);

        return new TlsfEnum(name.Text, name.Location, members);
    }

    private string ParsePattern(int? width)
    {
        var first = reader.Current;
        var parts = new List<string>();
        while ((parts.Count == 0 || reader.Current.Start == reader.Previous.End)
            && reader.Current.Kind != LexemeKind.End && reader.Current.Text.All(bit => bit is '0' or '1' or '*'))
        {
            parts.Add(reader.Take().Text);
        }

        string pattern = parts.Count > 0 ? string.Concat(parts) : throw reader.Unexpected("a pattern of 0, 1 and *");
        return pattern.Length == (width ?? pattern.Length)
            ? pattern
            : throw new KbException(
                "TypeError", $"This pattern has {pattern.Length} bits, but the enumeration's first has {width}.", first.Location);
    }

    private Lexeme ParseNewName() =>
        reader.Current.Kind == LexemeKind.Name && TlsfExpressionParser.IsReserved(reader.Current.Text)
            ? throw reader.Unexpected("a name", $"TLSF reserves '{reader.Current.Text}'.")
            : reader.Expect(LexemeKind.Name, "a name");
}
