using KbSynth.Sat;

namespace KbSynth.Tests.Sat;

internal static class Formulas
{
    public static Literal[] Draw(Random random, IReadOnlyList<Literal> from, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => from[random.Next(from.Count)].Is(random.Next(2) == 0))];

    /// <summary>One pigeon more than there are holes, and no two in a hole.</summary>
    public static void AddPigeons(SatSolver solver, int holes)
    {
        Literal[][] pigeons = [.. Enumerable.Range(0, holes + 1).Select(_ => solver.NewVariables(holes))];
        Array.ForEach(pigeons, pigeon => solver.Add(pigeon));
        for (int hole = 0; hole < holes; hole++)
        {
            new Gates(solver).RequireAtMostOne([.. pigeons.Select(pigeon => pigeon[hole])]);
        }
    }
}
