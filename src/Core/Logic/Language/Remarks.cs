using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>
/// Warnings about parts of formulas that have a meaning, but hardly the one intended. A part is judged only by
/// numbers that are written out, since constants and indices make idle parts on purpose.
/// </summary>
internal sealed class Remarks
{
    private const int MostComparedSymbols = 200;

    private readonly Dictionary<Location, string> warnings = [];
    private readonly HashSet<Syntax> judged = [];

    /// <summary>The symbols that some formula compares with or assigns.</summary>
    public HashSet<string> Symbols { get; } = [];

    /// <summary>In the order of the text.</summary>
    public IEnumerable<string> Warnings => warnings.OrderBy(warning => (warning.Key.Line, warning.Key.Column))
        .Select(warning => $"{warning.Key}: {warning.Value}");

    public void Warn(Location place, string text) => warnings.TryAdd(place, text);

    public void CheckRange(Syntax range)
    {
        if (Literal(range[0]) is { } low && Literal(range[1]) is { } high && low > high)
        {
            Warn(range.Location, $"The range {low}..{high} is empty. The lower bound comes first.");
        }
    }

    public void CheckIndices(Syntax call)
    {
        for (int at = judged.Add(call) ? 0 : int.MaxValue; at < call.Operands.Length - 1; at++)
        {
            var range = call[at];
            if (range.IndexName is { } index && !(range.Kind == SyntaxKind.Where && range[1].Mentions(index))
                && !call.Operands.Skip(at + 1).Any(later => later.Mentions(index)))
            {
                Warn(range.Start, $"The index '{index}' is not used in this {call.Text}(..).");
            }
        }
    }

    public void CheckDistinct(Syntax[] ranges)
    {
        for (int at = 1; at < ranges.Length; at++)
        {
            if (ranges[at].IndexName is { } index && ranges.Take(at).Any(earlier => earlier.IndexName == index))
            {
                Warn(ranges[at].Start, $"The index '{index}' stands twice, so it means only the second.");
            }
        }
    }

    public void CheckEquality(Value left, Value right, Syntax first, Syntax second)
    {
        if (first.IsBareName && left is { IsNumber: true, Cases: null, Expr.Variable: { } variable }
            && variable.Name == first.Text
            && right.IsNumber && Literal(second) is { } number && !variable.Domain.Contains(number))
        {
            Warn(second.Start, $"'{variable.Name}' is never {number}: its values are {variable.Domain}.");
        }
    }

    /// <summary>Finds <c>x == 1 and x == 2</c>, and <c>x != 1 or x != 2</c>.</summary>
    public void CheckJunction(Syntax junction, List<Expr> operands)
    {
        bool isAnd = junction.Text == "and";
        if (!judged.Add(junction))
        {
            return;
        }

        var values = new Dictionary<Variable, Expr>();
        foreach (var (syntax, operand) in junction.Operands.Zip(operands))
        {
            if ((isAnd ? operand : Expr.Not(operand))
                is { Op: Op.Equal, Operands: [{ Op: Op.Variable, Variable: { } variable }, { IsConstant: true } value] }
                && IsWrittenOut(syntax, variable, value) && !values.TryAdd(variable, value)
                && values[variable] != value)
            {
                string subject =
                    variable.ActionsOf is { } agent ? $"{agent} takes one action" : $"'{variable.Name}' has one value";
                Warn(
                    syntax.Start,
                    $"This {(isAnd ? "never" : "always")} holds, since {subject} at a time. "
                    + $"Is '{(isAnd ? "or" : "and")}' meant?");
            }
        }
    }

    /// <summary>
    /// Where symbols of two types meet, one that is spelled in two ways would never be equal to itself.
    /// </summary>
    public void CheckSymbols(IReadOnlyList<string>? some, IReadOnlyList<string>? others, Syntax syntax)
    {
        if (some is null || others is null || some == others || !judged.Add(syntax))
        {
            return;
        }

        List<string> onlySome = [.. some.Except(others)], onlyOthers = [.. others.Except(some)];
        var skeletons = onlyOthers.ToLookup(Spellings.Skeleton);
        foreach (string symbol in onlySome)
        {
            if (symbol.Length > 1 && skeletons[Spellings.Skeleton(symbol)].FirstOrDefault() is { } twin)
            {
                throw new KbException(
                    "SimilarNames", $"The symbols {Spellings.Differ(twin, symbol)} Spell them alike in both types.",
                    syntax.Start);
            }

            if (skeletons[Spellings.Skeleton(symbol)].Concat(onlyOthers.Take(MostComparedSymbols)
                .Where(other => Spellings.IsSlipOf(symbol, other))).FirstOrDefault() is { } near)
            {
                Warn(syntax.Start, $"The symbols {Spellings.Differ(near, symbol)} So they are never equal here.");
            }
        }
    }

    private static bool IsWrittenOut(Syntax syntax, Variable variable, Expr value) => syntax switch
    {
        { Kind: SyntaxKind.Not } => IsWrittenOut(syntax[0], variable, value),
        { Kind: SyntaxKind.Call, Text: "do" } => syntax.Operands.All(operand => operand.IsBareName)
            && syntax.Operands[^1].Text == variable.Domain.Format(value.Value),
        { Kind: SyntaxKind.Comparison } =>
            syntax[0].Text == variable.Name && syntax[1].Text == variable.Domain.Format(value.Value),
        _ => false,
    };

    private static long? Literal(Syntax syntax) => syntax.Kind switch
    {
        SyntaxKind.Number => long.TryParse(syntax.Text, CultureInfo.InvariantCulture, out long number) ? number : null,
        SyntaxKind.Negate => -Literal(syntax[0]),
        _ => null,
    };
}
