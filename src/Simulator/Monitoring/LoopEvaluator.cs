namespace KbSynth.Simulator.Monitoring;

/// <summary>The truth of formulas on a word that repeats one loop for ever.</summary>
/// <param name="undetermined">What a literal counts as where its truth is not determined.</param>
internal sealed class LoopEvaluator(Letter[] loop, bool undetermined)
{
    private const int Never = int.MaxValue;

    private readonly Dictionary<NnfFormula, bool[]> truths = [];
    private readonly Dictionary<NnfFormula, int[]> distances = [];

    /// <param name="number">Stands in for the formula's own steps or bound.</param>
    public bool Holds(NnfFormula nnf, long number, int position = 0)
    {
        bool Within() =>
            Distances(nnf)[position] is var distance and not Never
                && (number == NnfFormula.Unbounded || distance <= number);
        return nnf.Kind switch
        {
            NnfKind.And => Array.TrueForAll(nnf.Operands, operand => Truths(operand)[position]),
            NnfKind.Or => Array.Exists(nnf.Operands, operand => Truths(operand)[position]),
            NnfKind.Next => Truths(nnf.Operands[0])[(position + number) % loop.Length],
            NnfKind.Until => Within(),
            NnfKind.Release => !Within(),
            _ => loop[position][nnf] ?? undetermined,
        };
    }

    private bool[] Truths(NnfFormula nnf)
    {
        if (!truths.TryGetValue(nnf, out bool[]? row))
        {
            truths[nnf] = row = new bool[loop.Length];
            for (int position = 0; position < row.Length; position++)
            {
                row[position] = Holds(nnf, nnf.Number, position);
            }
        }

        return row;
    }

    /// <summary>From each position, the steps until an <c>Until</c> is fulfilled or a <c>Release</c> is broken.</summary>
    private int[] Distances(NnfFormula nnf)
    {
        if (!distances.TryGetValue(nnf, out int[]? row))
        {
            distances[nnf] = row = new int[loop.Length];
            bool wanted = nnf.Kind == NnfKind.Until;
            bool[] left = Truths(nnf.Operands[0]), right = Truths(nnf.Operands[1]);

            // The second lap carries the distances round the loop's end.
            for (int step = (2 * row.Length) - 1, distance = Never; step >= 0; step--)
            {
                int position = step % row.Length;
                row[position] = distance = right[position] == wanted ? 0
                    : left[position] == wanted && distance != Never ? distance + 1
                    : Never;
            }
        }

        return row;
    }
}
