using System.Diagnostics;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Tests.Sat;

public sealed class CadicalTests
{
    private const int Satisfiable = 10;
    private const int Unsatisfiable = 20;

    // At this density about half of the formulas have a model, and they take thousands of conflicts.
    [ToolFact("cadical")]
    public void Answers_agree_with_cadical_on_hard_random_formulas()
    {
        var answers = new List<bool>();
        for (int seed = 0; seed < 16; seed++)
        {
            using var budget = new Budget();
            var (random, proof) = (new Random(seed), new ProofLog(budget));
            using var solver = new SatSolver(budget, proof);
            Literal[] variables = solver.NewVariables(170);
            var clauses = Enumerable.Range(0, 720).Select(_ => Formulas.Draw(random, variables, 3)).ToList();
            clauses.ForEach(clause => solver.Add(clause));
            answers.Add(solver.Solve());
            Assert.Equal(answers[^1] ? Satisfiable : Unsatisfiable, RunCadical(proof));
            Assert.True(!answers[^1] || clauses.TrueForAll(clause => clause.Any(literal => solver[literal])));
        }

        Assert.Contains(true, answers);
        Assert.Contains(false, answers);
    }

    private static int RunCadical(ProofLog formula)
    {
        using var process = Process.Start(
            new ProcessStartInfo(
                "cadical", ["-q", "-n"])
            { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        formula.WriteDimacs(process.StandardInput);
        process.StandardInput.Close();
        process.WaitForExit();
        return process.ExitCode;
    }
}
