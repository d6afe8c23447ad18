using System.Diagnostics;
using System.Globalization;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Sat;
using KbSynth.Synthesis;
using KbSynth.Synthesis.Teams;

namespace KbSynth.Benchmarks;

/// <summary>
/// Times the SAT kernel beside cadical, on the formulas that the method "bounded horizon" makes of some rows.
/// </summary>
internal static class SatBenchmark
{
    private const long MostStepsToEncode = 30_000_000;

    /// <returns>The exit code, which is 1 if the solvers disagree.</returns>
    public static int Run(IEnumerable<Row> rows, TimeSpan timeout)
    {
        (double Own, double Peer, int Wrong) total = default;
        Console.WriteLine("row\taction sets\tclauses\tmodel\tKbSynth\tcadical");
        foreach (var row in rows)
        {
            foreach (var (actionSets, formula) in DeepStack.Run(() => Encode(row)))
            {
                var (own, ownSeconds) = Time(() => Solve(formula, timeout));
                var (peer, peerSeconds) = Cadical(formula, timeout);
                total = (total.Own + ownSeconds, total.Peer + peerSeconds,
                    total.Wrong + (own == !peer && own is not null ? 1 : 0));
                string times = string.Create(CultureInfo.InvariantCulture, $"{ownSeconds:0.000}\t{peerSeconds:0.000}");
                Console.WriteLine($"{row.Name}\t{actionSets}\t{formula.Steps.Count}\t{own}/{peer}\t{times}");
            }
        }

        Console.WriteLine(string.Create(
            CultureInfo.InvariantCulture,
            $"In all, {total.Own:0.00} s against cadical's {total.Peer:0.00} s. Answers that differ: {total.Wrong}."));
        return total.Wrong == 0 ? 0 : 1;
    }

    /// <summary>No formula if the spec is not bounded, or the runs are too many to encode.</summary>
    private static List<(bool ActionSets, ProofLog Formula)> Encode(Row row)
    {
        using var budget = new Budget { MostSteps = MostStepsToEncode };
        var formulas = new List<(bool, ProofLog)>();
        try
        {
            var problem =
                ProblemReader.Read(ProblemSource.FromFile(row.Path) with { Constants = row.Constants }, budget);
            var team = Team.Of(new Question(problem, new SynthesisOptions()));
            foreach (bool actionSets in team.Horizon is null ? [] : team.ActionSetAttempts)
            {
                var formula = new ProofLog(budget);
                HorizonMethod.Encode(team, team.Horizon!.Value, actionSets, formula, budget).Dispose();
                formulas.Add((actionSets, formula));
            }
        }
        catch (StepsSpentException)
        {
            Console.WriteLine($"{row.Name}\ttoo large");
        }

        return formulas;
    }

    private static bool? Solve(ProofLog formula, TimeSpan timeout)
    {
        using var budget = new Budget(timeout);
        using var solver = new SatSolver(budget);
        try
        {
            foreach (var step in formula.Steps.Where(step => step.Kind == ProofStepKind.Given))
            {
                solver.NewVariables(
                    Math.Max(0, step.Clause.Select(l => l.Variable).DefaultIfEmpty().Max() + 1 - solver.Variables));
                solver.Add(step.Clause);
            }

            return solver.Solve();
        }
        catch (LimitException)
        {
            return null;
        }
    }

    private static (bool? HasModel, double Seconds) Cadical(ProofLog formula, TimeSpan timeout)
    {
        string path = Path.GetTempFileName();
        try
        {
            using (var writer = new StreamWriter(path))
            {
                formula.WriteDimacs(writer);
            }

            string seconds = Math.Ceiling(timeout.TotalSeconds).ToString(CultureInfo.InvariantCulture);
            return Time(() =>
            {
                using var process = Process.Start(
                    new ProcessStartInfo(
                        "cadical", ["-q", "-n", "-t", seconds, path])
                    { RedirectStandardOutput = true })!;
                process.WaitForExit();
                return process.ExitCode switch { 10 => true, 20 => false, _ => null };
            });
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static (bool? HasModel, double Seconds) Time(Func<bool?> solve)
    {
        var clock = Stopwatch.StartNew();
        return (solve(), clock.Elapsed.TotalSeconds);
    }
}
