using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Formats.Export;

/// <summary>
/// Turns conditions into gates. Connectives become gates directly, so that shared parts stay shared, and only
/// comparisons go through diagrams.
/// </summary>
internal sealed class GateCompiler(SymbolicModel model, AndGraph graph)
{
    private readonly Dictionary<int, int> wires = [];
    private readonly Dictionary<Expr, int> conditions = [];
    private readonly Dictionary<Bdd, int> diagrams = [];

    /// <summary>Says which literals carry the variable's bits, least significant first.</summary>
    public void Connect(Variable variable, IEnumerable<int> literals)
    {
        foreach (var (level, literal) in model.Levels(variable).Zip(literals))
        {
            wires[level] = literal;
        }
    }

    public int Compile(Expr condition) =>
        conditions.TryGetValue(condition, out int known) ? known : conditions[condition] = Build(condition);

    public int Compile(Bdd f) =>
        f.IsConstant ? (f.IsTrue ? AndGraph.True : AndGraph.False)
        : diagrams.TryGetValue(f, out int known) ? known
        : diagrams.TryGetValue(!f, out int opposite) ? AndGraph.Not(opposite)
        : diagrams[f] = graph.If(wires[f.Variable], Compile(f.High), Compile(f.Low));

    private int Build(Expr e) => e.Op switch
    {
        Op.Not => AndGraph.Not(Compile(e[0])),
        Op.And => graph.All(e.Operands.Select(Compile)),
        Op.Or => graph.Any(e.Operands.Select(Compile)),
        Op.Implies => graph.Or(AndGraph.Not(Compile(e[0])), Compile(e[1])),
        Op.Iff => graph.If(Compile(e[0]), Compile(e[1]), AndGraph.Not(Compile(e[1]))),
        Op.If => graph.If(Compile(e[0]), Compile(e[1]), Compile(e[2])),
        _ => Compile(model.Compile(e)),
    };
}
