using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>
/// Rebuilds a circuit from its functions, with the unreachable values of the latches as don't-cares, and keeps the
/// version with the fewest gates. The work is bounded, so a large circuit may stay as it is.
/// </summary>
internal sealed class Resynthesis
{
    private const long StepsForFunctions = 4_000_000;
    private const long StepsForReachability = 4_000_000;
    private const long StepsForRebuilding = 30_000_000;

    private readonly Circuit circuit;
    private readonly BddManager manager;
    private readonly Dictionary<int, Bdd> functions = [];
    private readonly Dictionary<int, int> leaves = [];

    private Resynthesis(Circuit circuit, Budget budget)
    {
        (this.circuit, manager) = (circuit, new BddManager(budget));
        functions[AndGraph.False] = manager.False;

        // Leaves that meet in a gate stay close. Each has a level below it for its next value.
        var all = circuit.Latches.Select(latch => latch.Leaf).Concat(circuit.Inputs.Select(input => input.Leaf))
            .ToList();
        var read = circuit.Gates().SelectMany(circuit.Graph.Operands).Select(AndGraph.Positive);
        foreach (int leaf in read.Intersect(all).Union(all))
        {
            leaves[manager.VariableCount] = leaf;
            functions[leaf] = manager.Literal(manager.NewVariable());
            manager.NewVariable();
        }
    }

    public static void Shrink(Circuit circuit, Budget budget)
    {
        using var part = budget.Part();
        new Resynthesis(circuit, part).Shrink();
    }

    private void Shrink()
    {
        if (!manager.Budget.TryWithin(StepsForFunctions, () => circuit.Gates().ForEach(gate =>
            functions[gate] = manager.All(circuit.Graph.Operands(gate).Select(FunctionOf)))))
        {
            return;
        }

        Bdd care = manager.True;
        manager.Budget.TryWithin(StepsForReachability, () => care = Reachable());
        var outputs = circuit.Outputs.ConvertAll(output => FunctionOf(output.Literal));
        var latches = circuit.Latches.ConvertAll(latch => (latch.Name, latch.Leaf, Next: FunctionOf(latch.Next)));
        manager.Budget.TryWithin(StepsForRebuilding, () =>
        {
            foreach (var style in Resubstitution.Styles)
            {
                var builder =
                    new Resubstitution(circuit.Graph, manager, leaves, style, mostGates: circuit.Gates().Count - 1);
                Rebuild(f => builder.Build(f & care, !f & care), outputs, latches);
            }
        });
    }

    /// <summary>
    /// Builds the outputs, and then each latch that something reads. It gives up once that is no gain.
    /// </summary>
    private void Rebuild(Func<Bdd, int?> build, List<Bdd> outputs, List<(string Name, int Leaf, Bdd Next)> latches)
    {
        var (built, next) = (new int[outputs.Count], new Dictionary<int, int>());
        foreach (int output in Enumerable.Range(0, outputs.Count).OrderBy(output => outputs[output].Size()))
        {
            if (build(outputs[output]) is not { } literal)
            {
                return;
            }

            built[output] = literal;
        }

        for (int before = -1; before < next.Count;)
        {
            before = next.Count;
            List<int> roots = [.. built, .. next.Values];
            var read = circuit.Graph.Cone(roots).SelectMany(circuit.Graph.Operands).Concat(roots)
                .Select(AndGraph.Positive).ToHashSet();
            foreach (var latch in latches.Where(latch => read.Contains(latch.Leaf) && !next.ContainsKey(latch.Leaf)))
            {
                if (build(latch.Next) is not { } literal)
                {
                    return;
                }

                next[latch.Leaf] = literal;
            }
        }

        var kept = latches.Where(latch => next.ContainsKey(latch.Leaf));
        circuit.Replace(built, kept.Select(latch => (latch.Name, latch.Leaf, next[latch.Leaf])));
    }

    private Bdd FunctionOf(int literal) =>
        AndGraph.IsNegated(literal) ? !functions[AndGraph.Positive(literal)] : functions[literal];

    private Bdd Reachable()
    {
        int[] levels = [.. circuit.Latches.Select(latch => functions[latch.Leaf].Variable)];
        var steps = circuit.Latches.Zip(levels, (latch, at) => manager.Literal(at + 1).Iff(FunctionOf(latch.Next)));
        var image = new RelationalProduct(manager, steps, leaves.Keys);
        var unprime = Substitution.Renaming(manager, levels.Select(level => (level + 1, level)));
        Bdd reached = manager.Literals(levels.Select(level => (level, false)));
        for (Bdd newest = reached; !newest.IsFalse; reached |= newest)
        {
            manager.Budget.Spend(levels.Length);
            newest = image.Apply(newest).Substitute(unprime) & !reached;
        }

        return reached;
    }
}
