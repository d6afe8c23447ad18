using System.Runtime.InteropServices;
using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Sat;

/// <summary>
/// Builds circuits in a solver by Tseitin's encoding. A gate's literal is equivalent to its function, so it may be
/// used with either sign. Constants are folded, and equal gates are shared.
/// </summary>
internal sealed class Gates(SatSolver solver)
{
    private const int MostForPairs = 6;

    private readonly Dictionary<IntSequence, Literal> conjunctions = [];
    private readonly Dictionary<(Literal, Literal, Literal), Literal> choices = [];
    private readonly List<Literal> clause = [];

    public SatSolver Solver => solver;

    public Literal And(params ReadOnlySpan<Literal> operands) => Conjoin(operands, negate: false);

    public Literal And(IEnumerable<Literal> operands) => And(operands.ToArray().AsSpan());

    public Literal Or(params ReadOnlySpan<Literal> operands) => !Conjoin(operands, negate: true);

    public Literal Or(IEnumerable<Literal> operands) => Or(operands.ToArray().AsSpan());

    public Literal Implies(Literal a, Literal b) => Or(!a, b);

    public Literal Iff(Literal a, Literal b) => Ite(a, b, !b);

    public Literal Xor(Literal a, Literal b) => Ite(a, !b, b);

    public Literal Ite(Literal test, Literal then, Literal otherwise)
    {
        if (test.IsNegated)
        {
            (test, then, otherwise) = (!test, otherwise, then);
        }

        if (test == Literal.False || then == otherwise)
        {
            return otherwise;
        }

        if (then.IsConstant || then.Variable == test.Variable)
        {
            return then == Literal.True || then == test ? Or(test, otherwise) : And(!test, otherwise);
        }

        if (otherwise.IsConstant || otherwise.Variable == test.Variable)
        {
            return otherwise == Literal.True || otherwise == !test ? Or(!test, then) : And(test, then);
        }

        if (then.IsNegated)
        {
            return !Ite(test, !then, !otherwise);
        }

        if (!choices.TryGetValue((test, then, otherwise), out Literal gate))
        {
            choices[(test, then, otherwise)] = gate = solver.NewVariable();
            solver.Add(!test, !then, gate);
            solver.Add(!test, then, !gate);
            solver.Add(test, !otherwise, gate);
            solver.Add(test, otherwise, !gate);

            // These two follow from the others, but let more propagate.
            solver.Add(!then, !otherwise, gate);
            solver.Add(then, otherwise, !gate);
        }

        return gate;
    }

    /// <summary>The function of a diagram, with a literal in the place of each of its variables.</summary>
    /// <param name="done">The nodes built so far. Share it between calls that have the same inputs.</param>
    public Literal Of(Bdd function, Func<int, Literal> inputs, Dictionary<Bdd, Literal>? done = null)
    {
        if (function.IsConstant)
        {
            return Literal.Of(function.IsTrue);
        }

        done ??= [];
        if (!done.TryGetValue(function, out Literal gate))
        {
            Literal test = inputs(function.Variable);
            gate = test.IsConstant
                ? Of(test == Literal.True ? function.High : function.Low, inputs, done)
                : Ite(test, Of(function.High, inputs, done), Of(function.Low, inputs, done));
            done[function] = gate;
            done[!function] = !gate;
        }

        return gate;
    }

    /// <summary>Whether at least that many of the operands hold, by a sequential counter (Sinz, 2005).</summary>
    public Literal AtLeast(int count, ReadOnlySpan<Literal> operands)
    {
        if (count <= 0 || count > operands.Length)
        {
            return Literal.Of(count <= 0);
        }

        if (count == 1)
        {
            return Or(operands);
        }

        var reached = new Literal[count + 1];
        reached[0] = Literal.True;
        for (int i = 0; i < operands.Length; i++)
        {
            for (int n = Math.Min(count, i + 1); n >= Math.Max(1, count - (operands.Length - 1 - i)); n--)
            {
                reached[n] = Or(reached[n], And(reached[n - 1], operands[i]));
            }
        }

        return reached[count];
    }

    public void RequireAtMostOne(ReadOnlySpan<Literal> operands)
    {
        if (operands.Length > MostForPairs)
        {
            // The new variable says which half may hold one.
            Literal none = solver.NewVariable();
            RequireAtMostOne([.. operands[..(operands.Length / 2)], none]);
            RequireAtMostOne([.. operands[(operands.Length / 2)..], !none]);
            return;
        }

        for (int i = 0; i < operands.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                solver.Add(!operands[i], !operands[j]);
            }
        }
    }

    /// <summary>New literals of which exactly one holds.</summary>
    public Literal[] OneOf(int count)
    {
        if (count == 1)
        {
            return [Literal.True];
        }

        if (count == 2)
        {
            Literal second = solver.NewVariable();
            return [!second, second];
        }

        Literal[] options = solver.NewVariables(count);
        solver.Add(options);
        RequireAtMostOne(options);
        return options;
    }

    private Literal Conjoin(ReadOnlySpan<Literal> operands, bool negate)
    {
        int[] codes = new int[operands.Length];
        for (int i = 0; i < codes.Length; i++)
        {
            codes[i] = operands[i].Is(!negate).Code;
        }

        Array.Sort(codes);
        int size = 0;
        foreach (int code in codes)
        {
            if (code == Literal.False.Code || (size > 0 && code == (codes[size - 1] ^ 1)))
            {
                return Literal.False;
            }

            if (code != Literal.True.Code && (size == 0 || code != codes[size - 1]))
            {
                codes[size++] = code;
            }
        }

        if (size < 2)
        {
            return size == 0 ? Literal.True : new Literal(codes[0]);
        }

        var key = new IntSequence(size == codes.Length ? codes : codes[..size]);
        if (!conjunctions.TryGetValue(key, out Literal gate))
        {
            conjunctions[key] = gate = solver.NewVariable();
            clause.Clear();
            foreach (int code in key.Items)
            {
                solver.Add(!gate, new Literal(code));
                clause.Add(!new Literal(code));
            }

            clause.Add(gate);
            solver.Add(CollectionsMarshal.AsSpan(clause));
        }

        return gate;
    }
}
