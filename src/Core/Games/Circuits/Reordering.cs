using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Dynamic reordering by restarts. Each time that the work has doubled, the diagrams in use are sifted. If that makes
/// them much smaller, the game is built and solved again in the new order.
/// </summary>
internal sealed class Reordering
{
    private const long FirstLook = 100_000;
    private const int SiftingPerStep = 4;
    private const double WorthARestart = 1.4;
    private const int SmallestSample = 500;
    private const int LargestSample = 50_000;

    // Long work on small diagrams is not the fault of the order.
    private const int StepsPerNode = 500;

    private List<Variable[]> blocks;
    private long nextLook = FirstLook;

    private Reordering(List<Variable[]> blocks) => this.blocks = blocks;

    public IEnumerable<Variable> Order => blocks.SelectMany(block => block);

    /// <summary>The model of the present attempt, and its diagrams that are in use, the most telling first.</summary>
    public (SymbolicModel Model, Func<IEnumerable<Bdd>> Diagrams)? Watched { get; set; }

    /// <summary>Runs the work until it ends without a restart.</summary>
    /// <param name="blocks">The first order, in runs of variables that stay together.</param>
    public static T Run<T>(List<Variable[]> blocks, bool isOn, Budget budget, Func<Reordering, Budget, T> work)
    {
        var reordering = new Reordering(blocks);
        while (true)
        {
            var attempt = budget.Part();
            attempt.OnSpend = isOn ? () => reordering.LookIfDue(attempt.Steps, budget) : null;
            try
            {
                return work(reordering, attempt);
            }
            catch (RestartException)
            {
                attempt.Dispose();
            }
            finally
            {
                (attempt.OnSpend, reordering.Watched) = (null, null);
            }
        }
    }

    private void LookIfDue(long spent, Budget budget)
    {
        if (spent < nextLook || Watched is not var (model, diagrams))
        {
            return;
        }

        var (sample, size) = (new List<Bdd>(), 0);
        foreach (var diagram in diagrams().Distinct().TakeWhile(_ => size < LargestSample))
        {
            int more = diagram.Size();
            if (size + more <= LargestSample || size < SmallestSample)
            {
                sample.Add(diagram);
                size += more;
            }
        }

        nextLook = spent + (spent / 4);
        if (size < Math.Max(SmallestSample, Math.Min(spent / StepsPerNode, LargestSample / 10)))
        {
            return;
        }

        using var part = budget.Part();
        int[] LevelsOf(Variable[] block) => [.. block.SelectMany(variable => model.Levels(variable)
            .SelectMany(level => variable.Role == VariableRole.State ? [level, level + 1] : new[] { level })).Order()];
        var sifting = new Sifting(sample, blocks.ConvertAll(LevelsOf), part);
        int before = sifting.Size;
        sifting.Run(SiftingPerStep * spent);

        // Sifting in vain takes a falling share of the work.
        nextLook = (3 * spent) + (2 * part.Steps);
        if (before > WorthARestart * sifting.Size)
        {
            (blocks, nextLook) = ([.. sifting.Order.Select(block => blocks[block])], spent + (spent / 2));
            throw new RestartException();
        }
    }

    private sealed class RestartException : Exception;
}
