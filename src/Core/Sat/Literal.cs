namespace KbSynth.Sat;

/// <summary>A variable of a <see cref="SatSolver"/> or its negation. Variable 0 is the constant false.</summary>
/// <param name="Code">Twice the variable, plus one if it is negated.</param>
internal readonly record struct Literal(int Code)
{
    public static Literal False => new(0);

    public static Literal True => new(1);

    public int Variable => Code >> 1;

    public bool IsNegated => (Code & 1) == 1;

    public bool IsConstant => Code < 2;

    /// <summary>The literal as DIMACS files write it: variables count from 1, and a negation is negative.</summary>
    public int Dimacs => IsNegated ? -(Variable + 1) : Variable + 1;

    public static Literal Of(bool value) => value ? True : False;

    public static Literal operator !(Literal literal) => new(literal.Code ^ 1);

    /// <summary>The literal that says that this one has the given value.</summary>
    public Literal Is(bool value) => value ? this : !this;
}
