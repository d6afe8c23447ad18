using System.Globalization;
using System.Text.RegularExpressions;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Any text can be a name, so a slip in a declaration declares something else. These checks refuse a name that can
/// hardly be meant, and warn of one that may not be. A name that a formula spells out in backquotes is always meant.
/// </summary>
internal sealed partial class NameChecks(Mentions mentions)
{
    private readonly Dictionary<string, (Scalar Key, string Kind)> declared = [];
    private readonly List<(Scalar Name, string Warning)> doubts = [];
    private readonly List<Scalar> spaced = [];
    private readonly List<Scalar> actions = [];
    private readonly List<List<Scalar>> bounds = [];

    /// <param name="kind">For messages: "constant", "variable".</param>
    public void Declared(string name, Scalar key, string kind)
    {
        if (name == key.Text && !mentions.Has(name) && Separator().IsMatch(key.AsIdentifier().Text))
        {
            throw key.Error(
                "InvalidName",
                $"{Spelling.Quote(name)} would be the name of one {kind}. Give each its own entry, "
                + "or write x[i in 1..N].");
        }

        declared.TryAdd(name, (key, kind));
    }

    public void Type(List<Scalar> symbols, Scope scope)
    {
        bool IsNumber(string text) => long.TryParse(Names.Narrow(text), CultureInfo.InvariantCulture, out _);
        bool IsBound(Scalar symbol) => Operand().Matches(symbol.Text) is { Count: > 0 } operands
            && operands.All(
                operand => IsNumber(operand.Value) || declared.GetValueOrDefault(operand.Value).Kind == "constant");
        if (symbols is [var only] && !scope.IsSymbol(only.Text) && OneValue(only.Text, IsBound(only)) is { } fix)
        {
            throw only.Error("InvalidType", $"In square brackets, {Spelling.Quote(only.Text)} is one symbol. {fix}");
        }

        List(symbols);
        if (symbols is [var low, var high] && symbols.TrueForAll(symbol => IsBound(symbol) && !symbol.IsQuoted)
            && !(IsNumber(low.Text) && IsNumber(high.Text) && Number(low) > Number(high)))
        {
            bounds.Add(symbols);
        }
        else if (symbols.Exists(symbol => IsNumber(symbol.Text))
            && symbols.Find(symbol => IsBound(symbol) && symbol.Text.Any(char.IsLetter)) is { } constant)
        {
            doubts.Add((constant,
                $"In a list, {Spelling.Quote(constant.Text)} is a symbol, not the constant's value."));
        }
    }

    /// <summary>Symbols, actions or labels.</summary>
    public void List(List<Scalar> names)
    {
        bool arePhrases = names.Count > 1 && names.TrueForAll(name => name.Text.Contains(' '));
        foreach (var name in names.Where(name => !mentions.Has(name.Text)))
        {
            string text = Names.Narrow(name.Text), quoted = Spelling.Quote(name.Text);
            if (text.Contains("..", StringComparison.Ordinal) || text.Contains('…'))
            {
                throw name.Error(
                    "InvalidName",
                        $"In a list, {quoted} is one name. Write a range of numbers without brackets, as in 0..3, "
                    + "and a family of actions as go[i in 0..3].");
            }

            if (name.SwallowsItem)
            {
                throw name.Error(
                    "InvalidName", $"YAML reads these lines as the one name {quoted}. Align the dashes of the list.");
            }

            if (name.IsBareInFlow ? Gap().IsMatch(text) && !arePhrases
                : text.Contains(", ", StringComparison.Ordinal) && !name.IsQuoted)
            {
                spaced.Add(name);
            }
        }

        Distinct(names);
    }

    /// <summary>A bare <c>do(..)</c> looks at the actions of all agents, so those must differ too.</summary>
    public void Actions(List<Scalar> names) => actions.AddRange(names);

    /// <summary>Warns of names that differ only in their looks.</summary>
    public void Distinct(List<Scalar> names) => doubts.AddRange(Spellings.Twins(names.Select(name => name.Text))
        .Select(twins =>
            (names.Find(name => name.Text == twins.Second)!, Spellings.Differ(twins.First, twins.Second))));

    public void Doubt(Scalar name, string warning) => doubts.Add((name, warning));

    /// <summary>A missing comma shows first as an unknown name.</summary>
    public KbException? Explain(KbException error) => spaced.Find(name => Gap().Split(Names.Narrow(name.Text))
        .Any(word => error.Cause.Contains($"'{word}'", StringComparison.Ordinal))) is { } name
        && error.ErrorId is "UnknownName" or "TypeError"
        ? name.Error(error.ErrorId, $"{MissingComma(name)} {error.Message}")
        : null;

    /// <summary>The checks that need all formulas to have been read.</summary>
    /// <param name="isWhole">The file has its own spec or program, so a name that it does not use is idle.</param>
    /// <param name="isSpecReplaced">The spec was not read, and may use any symbol.</param>
    public void Finish(Remarks remarks, bool isWhole, bool isSpecReplaced)
    {
        foreach (var pair in bounds)
        {
            var (low, high) = (pair[0].Text, pair[1].Text);
            string cause = $"[{low}, {high}] is a list of two symbols. For a range write {low}..{high}; "
                + "for just these two, put them in quotes or the other way round.";
            if (!isSpecReplaced && !remarks.Symbols.Contains(low) && !remarks.Symbols.Contains(high))
            {
                throw pair[0].Error("InvalidType", cause);
            }

            doubts.Add((pair[0], cause));
        }

        Distinct([.. declared.Values.Where(entry => entry.Kind is not ("constant" or "agent"))
            .Select(entry => entry.Key)]);
        Distinct([.. declared.Values.Where(entry => entry.Kind == "agent").Select(entry => entry.Key)]);
        Distinct(actions);
        spaced.ForEach(name => remarks.Warn(name.Location, $"{MissingComma(name)} If it is meant, put it in quotes."));
        doubts.ForEach(doubt => remarks.Warn(doubt.Name.Location, doubt.Warning));
        foreach (var (name, (key, kind)) in declared.Where(
            entry => entry.Value.Kind != "agent" && !mentions.Has(entry.Key)))
        {
            if (isWhole || kind is "constant" or "choice")
            {
                remarks.Warn(key.Location, $"The {kind} {Spelling.Quote(name)} is never used.");
            }
        }
    }

    private static long Number(Scalar text) => long.Parse(Names.Narrow(text.Text), CultureInfo.InvariantCulture);

    private static string MissingComma(Scalar name) =>
        $"{Spelling.Quote(name.Text)} is one name. Is a plain comma missing?";

    // Ranges, lists and arrays in any spelling but ours.
    [GeneratedRegex(@"\.\.|…|[,;，、；]|\(\s*\w+\s*\)$")]
    private static partial Regex Separator();

    [GeneratedRegex(@"\s*[\s,;|/]\s*|(?<=\p{L})\.\s")]
    private static partial Regex Gap();

    [GeneratedRegex(@"^\s*(-?\w+)\s*(?:\.{2,3}|…|-|:|~|\sto\s)\s*(-?\w.*)$")]
    private static partial Regex AnyRange();

    [GeneratedRegex(@"\w+")]
    private static partial Regex Operand();

    /// <summary>What was probably meant by a type that has only this value; null if it may be meant.</summary>
    private string? OneValue(string symbol, bool isNumeric)
    {
        string text = Names.Narrow(symbol);
        return text.ToUpperInvariant() switch
        {
            "BOOL" or "BOOLEAN" or "BIT" => "For a truth value, write bool without the brackets.",
            "INT" or "INTEGER" or "NAT" or "NUMBER" => "For a number, write its range without brackets, as in 0..3.",
            _ when !Names.IsPlain(symbol) && mentions.Has(symbol) => null,
            _ when AnyRange().Match(text) is { Success: true } range
                && (isNumeric || text.Contains("..", StringComparison.Ordinal) || char.IsAsciiDigit(text[0])) =>
                $"For a range, write {range.Groups[1].Value}..{range.Groups[2].Value} without the brackets.",
            _ when Gap().IsMatch(text) => "A comma is missing between its words.",
            _ when isNumeric => $"For a range, write 1..{text} without the brackets.",
            _ => null,
        };
    }
}
