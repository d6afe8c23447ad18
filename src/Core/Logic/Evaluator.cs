using KbSynth.Runtime;

namespace KbSynth.Logic;

/// <summary>An index out of range, or a zero divisor.</summary>
/// <param name="operand">The value of the index or divisor.</param>
internal sealed class EvaluationException(Expr node, long operand)
    : Exception(node.Op == Op.Select ? "An index is out of range." : "A divisor is zero.")
{
    public Expr Node { get; } = node;

    public long Operand { get; } = operand;
}

/// <summary>
/// An expression without modal operators, compiled once for evaluation on many valuations. Truth values are 0 and 1.
/// It holds no state, so threads may share it.
/// </summary>
internal sealed class Evaluator
{
    // Below this size a shared part is cheaper to evaluate again than to remember.
    private const int WorthRemembering = 64;
    private const int SafeOnAnyStack = 500;

    private readonly Code code;
    private readonly bool isDeep;

    public Evaluator(Expr expression)
    {
        var nodes = expression.Subexpressions();
        var seen = new HashSet<Expr>();
        var shared = nodes.SelectMany(node => node.Operands).Where(operand => !seen.Add(operand)).ToHashSet();
        var compiled = new Dictionary<Expr, (Code Code, long Size)>();
        foreach (var node in nodes)
        {
            var plain = Compile(node, Array.ConvertAll(node.Operands, operand => compiled[operand].Code));
            long size = 1 + node.Operands.Sum(operand => compiled[operand].Size);
            compiled[node] =
                size >= WorthRemembering && shared.Contains(node) ? (Remembered(node, plain), 1) : (plain, size);
        }

        (code, isDeep) = (compiled[expression].Code, expression.Depth > SafeOnAnyStack);
    }

    private delegate long Code(ref Frame frame);

    /// <param name="now">The state, choices and controls.</param>
    /// <param name="next">The state after the step, if the expression has primes.</param>
    /// <exception cref="EvaluationException">An index is out of range, or a divisor is zero.</exception>
    public long Evaluate(long[] now, long[]? next = null) => isDeep ? RunDeep(now, next) : Run(now, next);

    public bool Holds(long[] now, long[]? next = null) => Evaluate(now, next) != 0;

    private static Code Remembered(Expr node, Code code) => (ref frame) =>
        (frame.Known ??= []).TryGetValue(node, out long known) ? known : frame.Known[node] = code(ref frame);

    private static Code Compile(Expr node, Code[] operands)
    {
        long value = node.Value;
        int index = node.Variable?.Index ?? 0;
        Code a = operands.ElementAtOrDefault(0)!, b = operands.ElementAtOrDefault(1)!;
        Code c = operands.ElementAtOrDefault(2)!;
        long Divisor(long divisor) => divisor != 0 ? divisor : throw new EvaluationException(node, 0);
        return node.Op switch
        {
            Op.Constant => (ref _) => value,
            Op.Variable => (ref frame) => frame.Now[index],
            Op.Primed => (ref frame) => frame.Next![index],
            Op.Not => (ref frame) => a(ref frame) ^ 1,
            Op.And => (ref frame) => Any(operands, 0, ref frame) ? 0 : 1,
            Op.Or => (ref frame) => Any(operands, 1, ref frame) ? 1 : 0,
            Op.Implies => (ref frame) => a(ref frame) == 0 ? 1 : b(ref frame),
            Op.If => (ref frame) => a(ref frame) != 0 ? b(ref frame) : c(ref frame),
            Op.Iff or Op.Equal => (ref frame) => a(ref frame) == b(ref frame) ? 1 : 0,
            Op.Less => (ref frame) => a(ref frame) < b(ref frame) ? 1 : 0,
            Op.LessOrEqual => (ref frame) => a(ref frame) <= b(ref frame) ? 1 : 0,
            Op.Add => (ref frame) => Sum(operands, ref frame),
            Op.Negate => (ref frame) => -a(ref frame),
            Op.Multiply => (ref frame) => a(ref frame) * b(ref frame),
            Op.Divide => (ref frame) => Expr.FloorDivide(a(ref frame), Divisor(b(ref frame))),
            Op.Modulo => (ref frame) => Expr.FloorModulo(a(ref frame), Divisor(b(ref frame))),
            Op.Min => (ref frame) => Math.Min(a(ref frame), b(ref frame)),
            Op.Max => (ref frame) => Math.Max(a(ref frame), b(ref frame)),
            Op.Select => (ref frame) => a(ref frame) is var at && at >= value && at - value < operands.Length - 1
                ? operands[at - value + 1](ref frame)
                : throw new EvaluationException(node, at),
            _ => throw new ArgumentException($"{node.Op} has no value on one step.", nameof(node)),
        };
    }

    private static bool Any(Code[] operands, long wanted, ref Frame frame)
    {
        foreach (var operand in operands)
        {
            if (operand(ref frame) == wanted)
            {
                return true;
            }
        }

        return false;
    }

    private static long Sum(Code[] operands, ref Frame frame)
    {
        long sum = 0;
        foreach (var operand in operands)
        {
            sum += operand(ref frame);
        }

        return sum;
    }

    private long RunDeep(long[] now, long[]? next) => DeepStack.Run(() => Run(now, next));

    private long Run(long[] now, long[]? next)
    {
        var frame = new Frame { Now = now, Next = next };
        return code(ref frame);
    }

    private struct Frame
    {
        public long[] Now;
        public long[]? Next;
        public Dictionary<Expr, long>? Known;
    }
}
