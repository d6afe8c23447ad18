using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Protocols;

/// <summary>
/// Writes a diagram as an expression. A small one becomes a short list of cases that a person can read; a large one
/// keeps the diagram's own shape, and so its size.
/// </summary>
internal sealed class ConditionWriter(SymbolicModel model)
{
    private const int ReadableNodes = 200;
    private const int ReadableCases = 6;
    private const int FewRanges = 2;
    private const int MostRanges = 24;
    private const int WidestListedVariable = 10;

    private readonly Dictionary<(Bdd Condition, Bdd Care), Expr> written = [];
    private readonly Dictionary<Bdd, Expr> shapes = [];
    private readonly Dictionary<Variable, (Bdd Cube, Bdd Valid)> variables = [];

    private BddManager Manager => model.Manager;

    /// <summary>An expression that agrees with the condition wherever <paramref name="care"/> holds.</summary>
    public static Expr Write(SymbolicModel model, Bdd condition, Bdd care) => new ConditionWriter(model).Write(condition, care);

    /// <inheritdoc cref="Write(SymbolicModel, Bdd, Bdd)"/>
    public Expr Write(Bdd condition, Bdd care) => written.TryGetValue((condition, care), out var known)
        ? known
        : written[(Manager.Pin(condition), Manager.Pin(care))] =
            new PatternWriter(model, Write).Shorten(WriteCases(condition, care), condition, care);

    private Expr WriteCases(Bdd condition, Bdd care)
    {
        Bdd simple = condition.Simplify(care);
        if (simple.IsConstant || simple.Size() > ReadableNodes)
        {
            return WriteExactly(simple);
        }

        var read = simple.Support().Select(level => model.OwnerOf(level)!).Distinct().ToList();
        Bdd unread = Manager.Cube(care.Support().Except(model.Levels(read)));
        care = care.Exists(unread) & Manager.All(read.Select(variable => Facts(variable).Valid));
        Bdd yes = simple & care, no = !simple & care;
        var (cases, opposite) = (Cover(yes, no, read), Cover(no, yes, read));
        static int Length(List<Expr>? cover) =>
            cover?.Sum(term => 1 + term.Subexpressions().Count(node => node.IsBool)) ?? int.MaxValue;
        return cases is null && opposite is null ? WriteExactly(simple)
            : Length(cases) <= Length(opposite) + 3L && cases is not null ? AsEquivalence(cases, yes, no, read)
            : Expr.Not(Expr.Or(opposite!));
    }

    /// <summary>An expression in the shape of the diagram, which shares subexpressions with earlier ones.</summary>
    public Expr WriteExactly(Bdd f)
    {
        if (f.IsConstant)
        {
            return Expr.Bool(f.IsTrue);
        }

        if (shapes.TryGetValue(f, out var known))
        {
            return known;
        }

        var variable = model.OwnerOf(f.Variable)!;
        Expr? byValue = null;
        if (!variable.Domain.IsBool
            && (variable.Domain.BitCount <= WidestListedVariable || f.Exists(Facts(variable).Cube).IsTrue))
        {
            byValue = WriteByValue(f, variable);
        }

        return shapes[Manager.Pin(f)] = byValue ?? WriteByBit(f, variable);
    }

    private Expr AsEquivalence(List<Expr> cases, Bdd yes, Bdd no, List<Variable> read)
    {
        if (cases.Count == 2 && read is [{ Domain.IsBool: true } first, { Domain.IsBool: true } second]
            && cases.TrueForAll(term => term.Op == Op.And))
        {
            Expr same = Expr.Iff(Expr.Read(first), Expr.Read(second));
            return yes.IsSubsetOf(model.Compile(same)) && !no.Intersects(model.Compile(same)) ? same : Expr.Not(same);
        }

        return Expr.Or(cases);
    }

    private Expr? WriteByValue(Bdd f, Variable variable)
    {
        Bdd valid = Facts(variable).Valid;
        var cases = new List<Expr>();
        foreach (var (values, rest) in (f & valid).DistinctCofactors(model.Levels([variable])))
        {
            if (WriteValues(variable, values) is not { } test)
            {
                return null;
            }

            cases.Add(Expr.And(test, WriteExactly(rest)));
        }

        return Expr.Or(cases);
    }

    private Expr WriteByBit(Bdd f, Variable variable)
    {
        Expr bit = Expr.Read(variable);
        if (!variable.Domain.IsBool)
        {
            Expr distance = Expr.Subtract(bit, Expr.Int(variable.Domain.Low));
            long weight = 1L << Array.IndexOf(model.Levels(variable), f.Variable);
            bit = Expr.Equal(
                Expr.Modulo(weight == 1 ? distance : Expr.Divide(distance, Expr.Int(weight)), Expr.Int(2)), Expr.Int(1));
        }

        return f.Low.IsFalse ? Expr.And(bit, WriteExactly(f.High))
            : f.High.IsFalse ? Expr.And(Expr.Not(bit), WriteExactly(f.Low))
            : f.High.IsTrue ? Expr.Or(bit, WriteExactly(f.Low))
            : f.Low.IsTrue ? Expr.Or(Expr.Not(bit), WriteExactly(f.High))
            : f.Low == !f.High ? Expr.Iff(bit, WriteExactly(f.High))
            : Expr.If(bit, WriteExactly(f.High), WriteExactly(f.Low));
    }

    /// <summary>
    /// Conjunctions that together hold on all of <paramref name="yes"/> and none of <paramref name="no"/>; null if it takes
    /// many.
    /// </summary>
    private List<Expr>? Cover(Bdd yes, Bdd no, List<Variable> read)
    {
        var cases = new List<Expr>();
        for (Bdd left = yes; !left.IsFalse;)
        {
            if (cases.Count == ReadableCases)
            {
                return null;
            }

            long[] point = model.Decode(left.FirstSolution());
            var values = read.ToDictionary(variable => variable, variable => model.Encode([variable], point));
            Bdd box = Manager.All(values.Values);
            foreach (var variable in read.Where(variable => !box.Exists(Facts(variable).Cube).Intersects(no)))
            {
                box = box.Exists(Facts(variable).Cube);
                values.Remove(variable);
            }

            var tests = new List<Expr?>();
            foreach (var variable in read.Where(values.ContainsKey))
            {
                Bdd others = box.Exists(Facts(variable).Cube), otherBits = model.Cube(read.Where(other => other != variable));
                Bdd wanted = others.AndExists(yes, otherBits), barred = others.AndExists(no, otherBits);
                Bdd widened = Widen(variable, wanted, barred);
                var periodic = variable.Domain is { IsBool: false, Symbols: null }
                    && Ranges(variable, widened) is not { Count: <= FewRanges }
                    ? new RemainderWriter(model, variable).Write(wanted & !barred, barred)
                    : null;
                box = others & (periodic is null ? widened : model.Compile(periodic) & Facts(variable).Valid);
                tests.Add(periodic ?? WriteValues(variable, widened));
            }

            if (tests.Contains(null))
            {
                return null;
            }

            cases.Add(Expr.And(tests!));
            left &= !box;
        }

        return cases;
    }

    /// <summary>
    /// The wanted values that are not barred, stretched over indifferent values where that joins or opens a range.
    /// </summary>
    private Bdd Widen(Variable variable, Bdd wanted, Bdd barred)
    {
        wanted &= !barred;
        if (variable.Domain.IsBool || variable.Domain.Symbols is not null || Ranges(variable, wanted) is not { } needed
            || (needed is [var only] && only.Low == only.High)
            || Ranges(variable, Facts(variable).Valid & !barred) is not { } open)
        {
            return wanted;
        }

        return Facts(variable).Valid
            & Manager.Any(open.Select(range => model.Compile(InRange(variable, range))).Where(wanted.Intersects));
    }

    private Expr? WriteValues(Variable variable, Bdd values)
    {
        var (inside, outside) = (Ranges(variable, values), Ranges(variable, Facts(variable).Valid & !values));
        if (inside is null || outside is null)
        {
            return null;
        }

        static IEnumerable<long> Members(List<(long Low, long High)> ranges) =>
            ranges.SelectMany(range =>
                Enumerable.Range(0, (int)(range.High - range.Low + 1)).Select(offset => range.Low + offset));
        if (variable.Domain.IsBool || variable.Domain.Symbols is not null)
        {
            return Members(outside).Count() < Members(inside).Count()
                ? Expr.And(Members(outside).Select(value => Expr.Not(Expr.Is(variable, value))))
                : Expr.Or(Members(inside).Select(value => Expr.Is(variable, value)));
        }

        return inside.Count > 1 && outside is [var gap] && gap.Low == gap.High
            ? Expr.Not(Expr.Is(variable, gap.Low))
            : Expr.Or(inside.Select(range => InRange(variable, range)));
    }

    private static Expr InRange(Variable variable, (long Low, long High) range) => range.Low == range.High
        ? Expr.Is(variable, range.Low)
        : Expr.And(
            Expr.LessOrEqual(Expr.Int(range.Low), Expr.Read(variable)),
            Expr.LessOrEqual(Expr.Read(variable), Expr.Int(range.High)));

    /// <summary>
    /// Null if an integer has many ranges. Symbols have no arithmetic to fall back on, so theirs are always listed.
    /// </summary>
    private List<(long Low, long High)>? Ranges(Variable variable, Bdd values)
    {
        int[] levels = model.Levels(variable);
        var ranges = new List<(long Low, long High)>();
        bool Walk(Bdd f, int bit, long start)
        {
            if (!f.IsConstant)
            {
                Bdd literal = Manager.Literal(levels[bit]);
                return Walk(f.Cofactor(!literal), bit - 1, start) && Walk(f.Cofactor(literal), bit - 1, start + (1L << bit));
            }

            if (f.IsTrue)
            {
                long end = start + (1L << (bit + 1)) - 1;
                if (ranges.Count > 0 && ranges[^1].High + 1 == start)
                {
                    ranges[^1] = (ranges[^1].Low, end);
                }
                else
                {
                    ranges.Add((start, end));
                }
            }

            return ranges.Count <= MostRanges || variable.Domain.Symbols is not null;
        }

        return Walk(values & Facts(variable).Valid, levels.Length - 1, variable.Domain.Low) ? ranges : null;
    }

    private (Bdd Cube, Bdd Valid) Facts(Variable variable) =>
        variables.TryGetValue(variable, out var known)
            ? known
            : variables[variable] = (model.Cube([variable]), Manager.Pin(model.Valid([variable])));
}
