namespace KbSynth.Diagrams;

/// <summary>A Boolean function. Equal functions of one manager are equal values. A variable's number is its level.</summary>
internal readonly struct Bdd(BddManager manager, int id) : IEquatable<Bdd>
{
    public BddManager Manager { get; } = manager;

    /// <summary>Twice the node's index, plus one if the edge is complemented.</summary>
    public int Id { get; } = id;

    public bool IsTrue => Id == BddManager.TrueId;

    public bool IsFalse => Id == BddManager.FalseId;

    public bool IsConstant => Id <= BddManager.FalseId;

    /// <summary>The topmost variable; <see cref="int.MaxValue"/> for a constant.</summary>
    public int Variable => Manager.VariableOf(Id);

    public Bdd Low => new(Manager, Manager.LowOf(Id));

    public Bdd High => new(Manager, Manager.HighOf(Id));

    public static Bdd operator !(Bdd f) => new(f.Manager, f.Id ^ 1);

    public static Bdd operator &(Bdd f, Bdd g) => new(f.Manager, f.Manager.And(f.Id, g.Id));

    public static Bdd operator |(Bdd f, Bdd g) => new(f.Manager, f.Manager.And(f.Id ^ 1, g.Id ^ 1) ^ 1);

    public static Bdd operator ^(Bdd f, Bdd g) => new(f.Manager, f.Manager.Xor(f.Id, g.Id));

    public static bool operator ==(Bdd f, Bdd g) => f.Id == g.Id;

    public static bool operator !=(Bdd f, Bdd g) => f.Id != g.Id;

    public Bdd Iff(Bdd other) => !(this ^ other);

    public Bdd Ite(Bdd then, Bdd otherwise) => new(Manager, Manager.Ite(Id, then.Id, otherwise.Id));

    /// <summary>Whether the conjunction is satisfiable, without building it.</summary>
    public bool Intersects(Bdd other) => Manager.Intersects(Id, other.Id);

    public bool IsSubsetOf(Bdd other) => !Manager.Intersects(Id, other.Id ^ 1);

    /// <param name="cube">The variables, from <see cref="BddManager.Cube"/>.</param>
    public Bdd Exists(Bdd cube) => new(Manager, Manager.Exists(Id, cube.Id));

    public Bdd ForAll(Bdd cube) => !(!this).Exists(cube);

    public Bdd AndExists(Bdd other, Bdd cube)
    {
        Manager.LatestProduct = (Id, other.Id);
        return new(Manager, Manager.AndExists(Id, other.Id, cube.Id));
    }

    /// <param name="literals">A conjunction of literals, whose variables are fixed and vanish.</param>
    public Bdd Cofactor(Bdd literals) => new(Manager, Manager.Cofactor(Id, literals.Id));

    /// <summary>
    /// A function, usually smaller, that agrees with this one on <paramref name="care"/> and reads no new variable.
    /// </summary>
    public Bdd Simplify(Bdd care) => care.IsFalse ? care : new(Manager, Manager.Restrict(Id, care.Id));

    public Bdd Substitute(Substitution substitution) => new(Manager, Manager.Compose(Id, substitution));

    public bool Equals(Bdd other) => Id == other.Id;

    public override bool Equals(object? obj) => obj is Bdd other && Id == other.Id;

    public override int GetHashCode() => Id;
}
