using KbSynth.Logic;

namespace KbSynth.Protocols;

/// <summary>
/// The controls that a condition on actions fixes by its form alone: by a conjunct such as <c>c</c>, <c>not c</c>,
/// <c>c &lt;-&gt; e</c> or <c>c == e</c>, in which <c>e</c> reads only controls that other conjuncts fix.
/// </summary>
internal sealed class ControlEquations
{
    private readonly Dictionary<Variable, Expr> values = [];
    private readonly Dictionary<Expr, Expr> substituted = [];

    public ControlEquations(Expr allowed)
    {
        var open = allowed.Flatten(Op.And);
        while (open.RemoveAll(TrySolve) > 0)
        {
            // An equation may read a control that a later one fixes.
        }

        Rest = Expr.And(open.Select(Substitute));
    }

    /// <summary>
    /// The value of each fixed control. It reads no control, and may lie outside the control's range.
    /// </summary>
    public IReadOnlyDictionary<Variable, Expr> Values => values;

    /// <summary>What the other conjuncts say of the other controls.</summary>
    public Expr Rest { get; }

    /// <summary>The expression with each fixed control replaced by its value.</summary>
    public Expr Substitute(Expr e)
    {
        if (!e.Has(Traits.Control))
        {
            return e;
        }

        if (!substituted.TryGetValue(e, out var result))
        {
            substituted[e] = result = e.Variable is { } control
                ? values.GetValueOrDefault(control, e)
                : e.With(Array.ConvertAll(e.Operands, Substitute));
        }

        return result;
    }

    private static IEnumerable<(Expr Side, Expr Value)> Readings(Expr conjunct) => conjunct switch
    {
        { Op: Op.Variable } => [(conjunct, Expr.True)],
        { Op: Op.Iff or Op.Equal, Operands: [var a, var b] } => [(a, b), (b, a)],
        { Op: Op.Not, Operands: [{ Op: Op.Variable or Op.Iff } negated] } =>
            Readings(negated).Select(reading => (reading.Side, Expr.Not(reading.Value))),
        _ => [],
    };

    private bool TrySolve(Expr conjunct)
    {
        foreach (var (side, value) in Readings(conjunct))
        {
            if (side.Variable is { Role: VariableRole.Control } control && !values.ContainsKey(control)
                && IsFixed(value))
            {
                values[control] = Substitute(value);
                return true;
            }
        }

        return false;
    }

    private bool IsFixed(Expr e) =>
        e.Subexpressions(node => node.Has(Traits.Control) && !substituted.ContainsKey(node))
            .TrueForAll(node => node.Variable is not { Role: VariableRole.Control } read || values.ContainsKey(read));
}
