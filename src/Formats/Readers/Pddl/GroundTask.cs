using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>A predicate on objects. Ground formulas read it through a Boolean variable that stands in for it.</summary>
internal sealed class GroundAtom(int number, string name, Predicate predicate, int[] arguments)
{
    public string Name => name;

    public Predicate Predicate => predicate;

    public int[] Arguments => arguments;

    public Expr StandIn { get; } = Expr.Read(new Variable(number, name, Domain.Bool, VariableRole.State));

    /// <summary>The initial state lists it as true.</summary>
    public bool IsListed { get; set; }

    /// <summary>The initial state has it inside <c>unknown</c> or a constraint.</summary>
    public bool IsOpen { get; set; }

    /// <summary>It holds at the start, or some action may add it.</summary>
    public bool IsReached { get; set; }

    public bool IsDeleted { get; set; }

    /// <summary>Its value, if it has only one in all reachable states.</summary>
    public Expr? Constant => !IsReached ? Expr.False : IsListed && !IsDeleted ? Expr.True : null;
}

/// <param name="Condition">Reads atoms, and the choices that stand for <c>oneof</c>.</param>
internal sealed record GroundEffect(Expr Condition, List<GroundAtom> Adds, List<GroundAtom> Deletes);

internal sealed record GroundAction(string Name, Expr Precondition, List<GroundEffect> Effects, GroundAtom? Observes);

/// <summary>An item of the initial state that is more than a literal.</summary>
/// <param name="Parts">At least one of them holds.</param>
/// <param name="IsExclusive">At most one does.</param>
internal sealed record InitialConstraint(IReadOnlyList<Expr> Parts, bool IsExclusive)
{
    public Expr Formula => IsExclusive ? Instantiator.ExactlyOne(Parts) : Expr.Or(Parts);
}

/// <param name="Atoms">Each at the index of its stand-in.</param>
internal sealed record GroundTask(
    IReadOnlyList<GroundAtom> Atoms,
    IReadOnlyList<GroundAction> Actions,
    IReadOnlyList<InitialConstraint> Constraints,
    Expr Goal)
{
    /// <summary>The atom that a formula is, if it is one.</summary>
    public GroundAtom? AtomOf(Expr formula) =>
        formula.Variable is { Role: VariableRole.State } standIn ? Atoms[standIn.Index] : null;
}

internal static class PddlLimits
{
    public static InputLimit Actions { get; } = new(100_000, "ground actions");

    public static InputLimit Atoms { get; } = new(500_000, "ground atoms");

    public static InputLimit Grounding { get; } = new(20_000_000, "steps of putting objects in place of variables");
}
