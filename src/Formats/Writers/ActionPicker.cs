using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Formats.Export;

/// <summary>
/// Turns the actions that a transition allows into one of them, the least: the first control is as low as it can be,
/// then the second, and so on. The controls are settled bit by bit in diagrams, so that no actions are listed.
/// </summary>
internal sealed class ActionPicker(SymbolicModel model, Agent agent)
{
    private readonly ConditionWriter conditions = new(model);
    private readonly Dictionary<Expr, Expr[]> picks = [];
    private readonly Dictionary<Expr, Variable[]> controlsRead = [];
    private readonly Dictionary<Expr, Dictionary<Variable, Expr>> solutions = [];

    /// <summary>
    /// Each control's value as an expression over the observation. It means nothing where no action is allowed.
    /// </summary>
    public Expr[] Pick(Expr allowed)
    {
        if (!picks.TryGetValue(allowed, out var values))
        {
            var equations = new ControlEquations(allowed);
            var solved = equations.Values.Concat(IndependentParts(equations.Rest).SelectMany(Solve)).ToDictionary();
            picks[allowed] = values = [.. agent.Controls.Select(control => solved.GetValueOrDefault(control) ?? Lowest(control))];
        }

        return values;
    }

    private static Expr Lowest(Variable control) => control.Domain.IsBool ? Expr.False : Expr.Int(control.Domain.Low);

    /// <summary>Conjunctions that share no control. One diagram for all of them could be exponentially larger.</summary>
    private IEnumerable<Expr> IndependentParts(Expr allowed)
    {
        var conjuncts = allowed.Flatten(Op.And).FindAll(conjunct => conjunct.Has(Traits.Control));
        var linked = agent.Controls.ToDictionary(control => control, control => new List<Variable> { control });
        foreach (var read in conjuncts.Select(ControlsOf))
        {
            model.Manager.Budget.Check();
            var joined = linked[read[0]];
            foreach (var others in read.Select(control => linked[control]).Where(others => others != joined))
            {
                joined.AddRange(others);
                others.ForEach(control => linked[control] = joined);
            }
        }

        return conjuncts.GroupBy(conjunct => linked[ControlsOf(conjunct)[0]]).Select(part => Expr.And(part));
    }

    private Variable[] ControlsOf(Expr condition) => controlsRead.TryGetValue(condition, out var known)
        ? known
        : controlsRead[condition] = [.. condition.Subexpressions(node => node.Has(Traits.Control))
            .Select(node => node.Variable).OfType<Variable>().Where(variable => variable.Role == VariableRole.Control)];

    private Dictionary<Variable, Expr> Solve(Expr condition) => solutions.TryGetValue(condition, out var known)
        ? known
        : solutions[condition] = SolveByBits(condition);

    private Dictionary<Variable, Expr> SolveByBits(Expr condition)
    {
        var controls = agent.Controls.Intersect(ControlsOf(condition)).ToList();
        Bdd cube = model.Cube(controls), left = model.Compile(condition) & !model.Fault(condition) & model.Valid(controls);
        Bdd possible = left.Exists(cube);
        var values = new Dictionary<Variable, Expr>();
        foreach (var control in controls)
        {
            var terms = new List<Expr> { Lowest(control) };
            for (int bit = control.Domain.BitCount - 1; bit >= 0; bit--)
            {
                Bdd literal = model.Manager.Literal(model.Levels(control)[bit]),
                    forced = (!left.AndExists(!literal, cube)).Simplify(possible);
                left &= literal.Iff(forced);
                Expr isSet = conditions.WriteExactly(forced);
                terms.Add(control.Domain.IsBool ? isSet : Expr.If(isSet, Expr.Int(1L << bit), Expr.Int(0)));
            }

            values[control] = control.Domain.IsBool ? terms[^1] : Expr.Add(terms);
        }

        return values;
    }
}
