using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Tests.Sat;

public sealed class SatSolverTests
{
    [Fact]
    public void Answers_agree_with_truth_tables_as_clauses_and_assumptions_come()
    {
        using var budget = new Budget();
        int refuted = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            using var solver = new SatSolver(budget);
            Literal[] variables = [Literal.False, .. solver.NewVariables(8)];
            var models = Enumerable.Range(0, 256).Select(bits => bits << 1).ToList();
            for (int round = 0; round < 40; round++)
            {
                Literal[] clause = Formulas.Draw(random, variables, random.Next(2, 5));
                Literal[] assumed = Formulas.Draw(random, variables, random.Next(4));
                solver.Add(clause);
                models.RemoveAll(model => !clause.Any(literal => Holds(literal, model)));
                bool answer = solver.Solve(assumed);
                Assert.Equal(models.Any(model => assumed.All(literal => Holds(literal, model))), answer);
                if (answer)
                {
                    Assert.Contains(variables.Sum(v => solver[v] ? 1 << v.Variable : 0), models);
                    Assert.All(assumed, literal => Assert.True(solver[literal]));
                }
                else
                {
                    refuted++;
                    Assert.Empty(solver.FailedAssumptions.Except(assumed));
                    Assert.DoesNotContain(models, model => solver.FailedAssumptions.All(l => Holds(l, model)));
                }
            }
        }

        Assert.InRange(refuted, 500, 5500);
    }

    [Fact]
    public void Gates_compute_their_functions()
    {
        using var budget = new Budget();
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            using var solver = new SatSolver(budget);
            var gates = new Gates(solver);
            Literal[] inputs = solver.NewVariables(4);
            List<Literal> wires = [Literal.False, .. inputs];
            var laws = new List<Func<bool>>();
            for (int i = 0; i < 30; i++)
            {
                Literal[] x = Formulas.Draw(random, wires, 4);
                int count = random.Next(6);
                (Literal Gate, Func<bool> Value) made = random.Next(5) switch
                {
                    0 => (gates.And(x), () => x.All(l => solver[l])),
                    1 => (gates.Or(x[0], x[1]), () => solver[x[0]] || solver[x[1]]),
                    2 => (gates.Xor(x[0], x[1]), () => solver[x[0]] != solver[x[1]]),
                    3 => (gates.AtLeast(count, x), () => x.Count(l => solver[l]) >= count),
                    _ => (gates.Ite(x[0], x[1], x[2]), () => solver[solver[x[0]] ? x[1] : x[2]]),
                };
                wires.Add(made.Gate);
                laws.Add(() => solver[made.Gate] == made.Value());
            }

            for (int bits = 0; bits < 32; bits += 2)
            {
                Assert.True(solver.Solve([.. inputs.Select(input => input.Is(Holds(input, bits)))]));
                Assert.All(laws, law => Assert.True(law()));
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(23)]
    public void Exactly_one_of_the_options_holds(int count)
    {
        using var budget = new Budget();
        using var solver = new SatSolver(budget);
        Literal[] options = new Gates(solver).OneOf(count);
        Assert.False(solver.Solve([.. options.Select(option => !option)]));
        Assert.All(options, a => Assert.All(options, b => Assert.Equal(a == b, solver.Solve(a, b))));
    }

    [Fact]
    public void Each_step_of_a_proof_follows_by_unit_propagation()
    {
        using var budget = new Budget();
        var proof = new ProofLog(budget);
        using var solver = new SatSolver(budget, proof);
        Formulas.AddPigeons(solver, holes: 7);
        Assert.False(solver.Solve());
        Assert.Contains(proof.Steps, step => step.Kind == ProofStepKind.Deleted);
        Assert.Empty(proof.Steps[^1].Clause);

        var present = new List<int[]>();
        foreach (var (kind, literals) in proof.Steps)
        {
            int[] clause = [.. literals.Select(literal => literal.Code).Order()];
            if (kind == ProofStepKind.Deleted)
            {
                present.RemoveAt(present.FindIndex(other => other.AsSpan().SequenceEqual(clause)));
                continue;
            }

            Assert.True(kind == ProofStepKind.Given || Refutes(present, clause, solver.Variables));
            present.Add(clause);
        }
    }

    [Fact]
    public void The_same_calls_spend_the_same_work()
    {
        static long Work()
        {
            using var budget = new Budget();
            using var solver = new SatSolver(budget);
            Formulas.AddPigeons(solver, holes: 7);
            Assert.Null(solver.SolveWithin(100));
            Assert.False(solver.Solve());
            return budget.Steps;
        }

        long first = Work();
        Assert.True(first > 0);
        Assert.Equal(first, Work());
    }

    [Fact]
    public void A_search_stops_at_the_limit_of_work()
    {
        using var budget = new Budget { MostSteps = 100_000 };
        using var solver = new SatSolver(budget);
        Formulas.AddPigeons(solver, holes: 14);
        Assert.Throws<StepsSpentException>(() => solver.Solve());
    }

    private static bool Holds(Literal literal, int bits) => ((bits >> literal.Variable) & 1) == 1 != literal.IsNegated;

    private static bool Refutes(List<int[]> clauses, int[] negated, int variables)
    {
        bool[] isFalse = new bool[2 * variables];
        Array.ForEach(negated, literal => isFalse[literal] = true);
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (int[] clause in clauses)
            {
                int open = 0, last = 0;
                for (int i = 0; i < clause.Length && open < 2; i++)
                {
                    (open, last) = isFalse[clause[i]] ? (open, last) : (open + 1, clause[i]);
                }

                if (open == 0)
                {
                    return true;
                }

                if (open == 1 && !isFalse[last ^ 1])
                {
                    changed = isFalse[last ^ 1] = true;
                }
            }
        }

        return false;
    }
}
