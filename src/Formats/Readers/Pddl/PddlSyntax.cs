using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>A parameter or quantified variable.</summary>
/// <param name="Slot">Its place in a binding, which is an array of objects' numbers.</param>
/// <param name="Objects">Those of its type, in rising order.</param>
internal sealed record Parameter(int Slot, int[] Objects);

/// <summary>An object, or else the variable in a slot.</summary>
internal readonly record struct Term(int Number, bool IsVariable)
{
    public int In(int[] binding) => IsVariable ? binding[Number] : Number;
}

internal sealed record Predicate(int Number, string Name, IReadOnlyList<Parameter> Parameters);

internal abstract record Condition
{
    internal sealed record Atom(Predicate Predicate, Term[] Terms) : Condition;

    internal sealed record Equality(Term Left, Term Right) : Condition;

    internal sealed record Not(Condition Operand) : Condition;

    internal sealed record And(IReadOnlyList<Condition> Parts) : Condition;

    internal sealed record Or(IReadOnlyList<Condition> Parts) : Condition;

    /// <summary>Exactly one part holds. It stands only in the initial state.</summary>
    internal sealed record OneOf(IReadOnlyList<Condition> Parts, Location Location) : Condition;

    internal sealed record ForAll(IReadOnlyList<Parameter> Variables, Condition Body) : Condition;

    /// <summary>The parts of nested conjunctions.</summary>
    public IEnumerable<Condition> Conjuncts() =>
        this is And all ? all.Parts.SelectMany(part => part.Conjuncts()) : [this];
}

internal abstract record Effect
{
    internal sealed record Literal(Condition.Atom Atom, bool Value) : Effect;

    internal sealed record And(IReadOnlyList<Effect> Parts) : Effect;

    internal sealed record When(Condition Condition, Effect Body) : Effect;

    internal sealed record ForAll(IReadOnlyList<Parameter> Variables, Effect Body) : Effect;

    /// <summary>The environment picks one part.</summary>
    internal sealed record OneOf(IReadOnlyList<Effect> Parts) : Effect;
}

internal sealed record ActionSchema(
    string Name,
    IReadOnlyList<Parameter> Parameters,
    Condition Precondition,
    Effect Effect,
    Condition.Atom? Observes,
    Location Location);

/// <summary>A domain and a problem together, with all names resolved.</summary>
internal sealed record PddlTask
{
    public required IReadOnlyList<string> Objects { get; init; }

    public required IReadOnlyList<Predicate> Predicates { get; init; }

    /// <summary>The numbers of the predicates that occur in some effect.</summary>
    public required IReadOnlySet<int> Changing { get; init; }

    public required IReadOnlyList<ActionSchema> Actions { get; init; }

    /// <summary>The items of <c>:init</c>, apart from those in <see cref="Unknown"/>.</summary>
    public required IReadOnlyList<Condition> Initial { get; init; }

    public required IReadOnlyList<Condition.Atom> Unknown { get; init; }

    public required Location InitialLocation { get; init; }

    public required Condition Goal { get; init; }

    public required Location GoalLocation { get; init; }

    /// <summary>The length of a binding that has room for any formula's variables.</summary>
    public required int Slots { get; init; }

    public string NameOf(string head, IEnumerable<int> arguments) =>
        string.Join(' ', arguments.Select(argument => Objects[argument]).Prepend(head));
}
