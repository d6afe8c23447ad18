namespace KbSynth.Logic;

[Flags]
internal enum Polarity
{
    None = 0,

    /// <summary>Making the subformula true more often can only help the whole.</summary>
    Positive = 1,
    Negative = 2,
    Both = Positive | Negative,
}

internal static class Polarities
{
    /// <summary>
    /// How each subexpression occurs in the formula. Under arithmetic or an equivalence, that is both ways.
    /// </summary>
    public static Dictionary<Expr, Polarity> Of(Expr formula)
    {
        var polarities = new Dictionary<Expr, Polarity> { [formula] = Polarity.Positive };
        foreach (var node in Enumerable.Reverse(formula.Subexpressions()))
        {
            Polarity same = polarities[node], opposite = same == Polarity.Both ? same : same ^ Polarity.Both;
            for (int operand = 0; operand < node.Operands.Length; operand++)
            {
                polarities[node[operand]] = polarities.GetValueOrDefault(node[operand]) | node.Op switch
                {
                    Op.Not => opposite,
                    Op.Implies => operand == 0 ? opposite : same,
                    Op.And or Op.Or => same,
                    Op.CommonBelief => operand == 0 ? same : opposite,
                    Op.Iff => Polarity.Both,
                    _ => node.IsModal ? same : Polarity.Both,
                };
            }
        }

        return polarities;
    }
}
