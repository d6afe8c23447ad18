using KbSynth.Logic;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// A number in ISPL, whose division does not round. The denominator is positive, or zero where there is no value.
/// </summary>
internal readonly record struct Fraction(Expr Numerator, Expr Denominator)
{
    private static readonly Expr Zero = Expr.Int(0);
    private static readonly Expr One = Expr.Int(1);

    public Fraction(Expr whole)
        : this(whole, One)
    {
    }

    private Expr IsDefined => Expr.Less(Zero, Denominator);

    public Fraction Apply(string sign, Fraction other) => sign switch
    {
        "+" => new(
            Expr.Add(Times(Numerator, other.Denominator), Times(other.Numerator, Denominator)),
            Times(Denominator, other.Denominator)),
        "-" => Apply("+", other with { Numerator = Expr.Negate(other.Numerator) }),
        "*" => new(Times(Numerator, other.Numerator), Times(Denominator, other.Denominator)),
        _ => Apply("*", other.Reciprocal()),
    };

    public Expr Compare(Fraction other, Func<Expr, Expr, Expr> comparison) =>
        Expr.And(
            IsDefined, other.IsDefined, comparison(Times(Numerator, other.Denominator), Times(other.Numerator, Denominator)));

    /// <summary>The value where it is a whole number, and elsewhere one that is outside the domain.</summary>
    public Expr Whole(Domain domain)
    {
        var divisor = Denominator.Min > 0 ? Denominator : Expr.Maximum(Denominator, One);
        return Denominator == One
            ? Numerator
            : Expr.If(
                Expr.And(IsDefined, Expr.Equal(Expr.Modulo(Numerator, divisor), Zero)),
                Expr.Divide(Numerator, divisor),
                Expr.Int(domain.High + 1));
    }

    private static Expr Times(Expr a, Expr b) => a == One ? b : b == One ? a : Expr.Multiply(a, b);

    private Fraction Reciprocal()
    {
        var sign = Expr.If(IsDefined, Expr.If(Expr.Less(Numerator, Zero), Expr.Int(-1), One), Zero);
        return new Fraction(Times(sign, Denominator), Times(sign, Numerator));
    }
}
