using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// Makes a spec plain LTL, where its quantifiers speak of the present only. Each condition that holds one becomes a new
/// proposition, whose value at a point follows from the agent's belief and its answer.
/// </summary>
internal sealed class PresentKnowledge
{
    private readonly List<(Variable Proposition, Expr Meaning)> propositions = [];
    private Bdd? stateBits;

    public PresentKnowledge(Problem problem, Expr spec)
    {
        // One proposition for all invariants is much cheaper than one for each.
        var conjuncts =
            spec.Flatten(Op.And).ToLookup(f => f.Op == Op.Always && !f[0].Has(Traits.Temporal) && f[0].IsModal);
        var merged = Expr.And([Expr.Always(Expr.And(conjuncts[true].Select(f => f[0]))), .. conjuncts[false]]);
        Expr Name(Expr meaning)
        {
            int index = problem.Variables.Count + propositions.Count;
            propositions.Add((new Variable(index, $"known {index}", Domain.Bool, VariableRole.Control), meaning));
            return Expr.Read(propositions[^1].Proposition);
        }

        Spec = merged.Replace(
            f => f.Has(Traits.Temporal) || (f.IsModal && f.Op == Op.Not) ? null : f.IsModal ? Name(f) : f);
        Problem = problem with { Variables = [.. problem.Variables, .. Propositions], Scope = problem.Scope };
    }

    /// <summary>The problem, with the propositions as controls of no agent.</summary>
    public Problem Problem { get; }

    public Expr Spec { get; }

    public IEnumerable<Variable> Propositions => propositions.Select(pair => pair.Proposition);

    public static bool SpeaksOfThePresent(Expr spec) => !spec.Has(Traits.Strategy | Traits.Past)
        && spec.Subexpressions().TrueForAll(
            f => !f.IsQuantifier || (!f.Has(Traits.Temporal) && f.Op != Op.CommonBelief));

    /// <summary>Whether the spec can ask that the agent does not know something.</summary>
    public static bool AsksForIgnorance(Expr spec) =>
        Polarities.Of(spec).Any(pair => pair.Key.IsKnowledge && pair.Value.HasFlag(Polarity.Negative));

    /// <summary>Whether it can ask that an action is possible.</summary>
    public static bool AsksForOptions(Expr spec) => Polarities.Of(spec).Any(pair => pair.Key.Has(Traits.Control)
        && (pair.Key.Op == Op.SomePath ? pair.Value.HasFlag(Polarity.Positive)
            : pair.Key.Op == Op.AllPaths && pair.Value.HasFlag(Polarity.Negative)));

    /// <summary>Gives each proposition its value, by state and action.</summary>
    /// <param name="actions">Those that the agent allows.</param>
    /// <param name="open">
    /// The cube of the controls, if a run may take any of those actions. True if the agent picks one of them.
    /// </param>
    public Bdd Values(SymbolicModel model, Bdd belief, Bdd actions, Bdd open)
    {
        var manager = model.Manager;
        var values = new Dictionary<Expr, Bdd>();
        Bdd Possible(Bdd fact) => actions.AndExists(fact, open);
        Bdd Value(Expr f) =>
            !f.IsModal ? model.Compile(f) : values.TryGetValue(f, out var known) ? known : values[f] = f.Op switch
            {
                Op.Not => !Value(f[0]),
                Op.And => manager.All(f.Operands.Select(Value)),
                Op.Or => manager.Any(f.Operands.Select(Value)),
                Op.Implies => !Value(f[0]) | Value(f[1]),
                Op.Iff => Value(f[0]).Iff(Value(f[1])),
                Op.SomePath => Possible(Value(f[0])),
                Op.AllPaths => !Possible(!Value(f[0])),
                _ => !Possible(belief.AndExists(!Value(f[0]), stateBits ??= manager.Pin(manager.Cube(model.StateLevels)))),
            };
        return propositions.Aggregate(
            actions, (all, pair) => all & model.Compile(Expr.Read(pair.Proposition)).Iff(Value(pair.Meaning)));
    }
}
