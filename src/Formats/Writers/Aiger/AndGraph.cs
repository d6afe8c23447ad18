using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>
/// And-gates over numbered leaves. As in AIGER, a literal is twice its node's number, plus one if it is negated.
/// </summary>
internal sealed class AndGraph(Budget budget)
{
    public const int False = 0;
    public const int True = 1;

    // The constant and the leaves have themselves as operands.
    private readonly Numbering<(int Left, int Right)> nodes = [(False, False)];

    public static int Not(int literal) => literal ^ 1;

    public static int NotIf(bool negate, int literal) => negate ? Not(literal) : literal;

    public static int Positive(int literal) => literal & ~1;

    public static bool IsNegated(int literal) => (literal & 1) == 1;

    public int NewLeaf() => 2 * nodes.Add((2 * nodes.Count, 2 * nodes.Count));

    /// <summary>Both operands of a gate, the smaller first; none for a leaf or a constant.</summary>
    public int[] Operands(int literal) => nodes[literal / 2] is var (left, right) && left != right ? [left, right] : [];

    public int And(int a, int b)
    {
        budget.Check();
        return a == False || b == False || a == Not(b) ? False
            : a == True || a == b ? b
            : b == True ? a
            : 2 * nodes.Add((Math.Min(a, b), Math.Max(a, b)));
    }

    public int Or(int a, int b) => Not(And(Not(a), Not(b)));

    public int If(int condition, int then, int otherwise) =>
        then == True ? Or(condition, otherwise)
        : otherwise == True ? Or(Not(condition), then)
        : Or(And(condition, then), And(Not(condition), otherwise));

    /// <summary>A balanced tree of gates.</summary>
    public int All(IEnumerable<int> literals)
    {
        int[] layer = [.. literals.DefaultIfEmpty(True)];
        while (layer.Length > 1)
        {
            layer = [.. layer.Chunk(2).Select(pair => And(pair[0], pair[^1]))];
        }

        return layer[0];
    }

    public int Any(IEnumerable<int> literals) => Not(All(literals.Select(Not)));

    /// <summary>The gates that the literals depend on, operands first.</summary>
    public List<int> Cone(IEnumerable<int> roots)
    {
        var needed = roots.Select(Positive).ToHashSet();
        var gates = new List<int>();
        for (int literal = 2 * (nodes.Count - 1); literal > False; literal -= 2)
        {
            if (needed.Contains(literal) && Operands(literal) is [_, _] operands)
            {
                gates.Add(literal);
                needed.UnionWith(operands.Select(Positive));
            }
        }

        gates.Reverse();
        return gates;
    }
}
