using KbSynth.Logic;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// A number in ISPL, which MCMAS holds in floating point: division does not round, and dividing by zero gives an
/// infinity, except that 0 / 0 is 0. The denominator is never negative. Where it is zero, the numerator's sign is that
/// of the infinity, and a numerator of zero means "not a number".
/// </summary>
internal readonly record struct Fraction(Expr Numerator, Expr Denominator)
{
    private static readonly Expr Zero = Expr.Int(0);
    private static readonly Expr One = Expr.Int(1);

    public Fraction(Expr whole)
        : this(whole, One)
    {
    }

    private Expr IsFinite => Expr.Less(Zero, Denominator);

    private Expr IsNumber => Expr.Or(IsFinite, Expr.Not(Expr.Equal(Numerator, Zero)));

    private Expr IsZero => Expr.And(IsFinite, Expr.Equal(Numerator, Zero));

    private Expr Sign => Expr.If(Expr.Less(Numerator, Zero), Expr.Int(-1), Expr.Minimum(Numerator, One));

    public Fraction Apply(string sign, Fraction other) => sign switch
    {
        "+" => Plus(other),
        "-" => Plus(other with { Numerator = Expr.Negate(other.Numerator) })
            .ZeroWhere(Expr.And(BothInfinite(other), Compare(other, Expr.Equal))),
        "*" => Times(other).ZeroWhere(Expr.Or(IsZero, other.IsZero)),
        _ => Times(other.Reciprocal()).ZeroWhere(IsZero),
    };

    /// <summary>False where either side is not a number.</summary>
    public Expr Compare(Fraction other, Func<Expr, Expr, Expr> comparison) => Expr.And(
        IsNumber,
        other.IsNumber,
        Expr.If(
            BothInfinite(other),
            comparison(Sign, other.Sign),
            comparison(Times(Numerator, other.Denominator), Times(other.Numerator, Denominator))));

    /// <summary>The value where it is a whole number, and elsewhere one that is outside the domain.</summary>
    public Expr Whole(Domain domain)
    {
        var divisor = Denominator.Min > 0 ? Denominator : Expr.Maximum(Denominator, One);
        return Denominator == One
            ? Numerator
            : Expr.If(
                Expr.And(IsFinite, Expr.Equal(Expr.Modulo(Numerator, divisor), Zero)),
                Expr.Divide(Numerator, divisor),
                Expr.Int(domain.High + 1));
    }

    private static Expr Times(Expr a, Expr b) => a == One ? b : b == One ? a : Expr.Multiply(a, b);

    private Expr BothInfinite(Fraction other) => Expr.And(Expr.Not(IsFinite), Expr.Not(other.IsFinite));

    private Fraction Plus(Fraction other) => new(
        Expr.If(
            BothInfinite(other),
            Expr.If(Expr.Equal(Sign, other.Sign), Sign, Zero),
            Expr.Add(Times(Numerator, other.Denominator), Times(other.Numerator, Denominator))),
        Times(Denominator, other.Denominator));

    private Fraction Times(Fraction other) =>
        new(Times(Numerator, other.Numerator), Times(Denominator, other.Denominator));

    /// <param name="condition">Holds only where the numerator is zero.</param>
    private Fraction ZeroWhere(Expr condition) =>
        Denominator.Min > 0 ? this : this with { Denominator = Expr.If(condition, One, Denominator) };

    private Fraction Reciprocal()
    {
        var sign = Expr.If(Expr.Less(Numerator, Zero), Expr.Int(-1), One);
        return new Fraction(Times(sign, Denominator), Times(sign, Numerator));
    }
}
