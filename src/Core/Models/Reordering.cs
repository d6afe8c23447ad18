using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <param name="FirstLook">The steps before the first sifting.</param>
/// <param name="Effort">The steps that one sifting may take, for each step of the work so far.</param>
/// <param name="LeastGain">How many times smaller the diagrams must get, to be worth a restart.</param>
internal sealed record SiftingPolicy(long FirstLook, int Effort, double LeastGain)
{
    public static SiftingPolicy Never { get; } = new(long.MaxValue, 0, 0);
}

/// <summary>
/// Dynamic reordering by restarts. Each time that the work has doubled, the diagrams in use are sifted. If that makes
/// them much smaller, the work starts again in the new order.
/// </summary>
internal sealed class Reordering
{
    private const int SmallestSample = 500;
    private const int LargestSample = 50_000;

    // Long work on small diagrams is not the fault of the order.
    private const int StepsPerNode = 500;

    private readonly SiftingPolicy policy;
    private List<int[]>? blocks;
    private long nextLook;
    private (SymbolicModel Model, Func<IEnumerable<Bdd>> Diagrams)? watched;

    private Reordering(List<int[]>? blocks, SiftingPolicy policy) =>
        (this.blocks, this.policy, nextLook) = (blocks, policy, policy.FirstLook);

    /// <summary>Runs the work until it ends without a restart.</summary>
    /// <param name="blocks">The first order, in runs of variables that stay together. Null leaves it to the model.</param>
    public static T Run<T>(List<Variable[]>? blocks, SiftingPolicy policy, Budget budget, Func<Reordering, Budget, T> work)
    {
        var reordering = new Reordering(
            blocks?.ConvertAll(block => Array.ConvertAll(block, variable => variable.Index)), policy);
        while (true)
        {
            var attempt = budget.Part();
            attempt.OnSpend = () => reordering.LookIfDue(attempt.Steps, budget);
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
                (attempt.OnSpend, reordering.watched) = (null, null);
            }
        }
    }

    /// <summary>The order for the present attempt.</summary>
    public IEnumerable<Variable>? OrderOf(Problem problem) =>
        blocks?.SelectMany(block => block).Select(index => problem.Variables[index]);

    /// <param name="diagrams">Those of the present attempt that are in use, the most telling first.</param>
    public void Watch(SymbolicModel model, Func<IEnumerable<Bdd>> diagrams) => watched = (model, diagrams);

    /// <summary>A level that is no variable's goes with the variable above it.</summary>
    private static ILookup<int?, int> LevelsByVariable(SymbolicModel model)
    {
        int? owner = null;
        return Enumerable.Range(0, model.Manager.VariableCount)
            .ToLookup(level => owner = model.OwnerOf(level)?.Index ?? owner);
    }

    private void LookIfDue(long spent, Budget budget)
    {
        if (spent < nextLook || watched is not var (model, diagrams))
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
        var levels = LevelsByVariable(model);
        blocks ??= [.. levels.Select(group => group.Key).OfType<int>()
            .Union(model.Problem.Variables.Select(variable => variable.Index)).Select(index => new[] { index })];
        var sifting =
            new Sifting(sample, blocks.ConvertAll(block => block.SelectMany(index => levels[index]).ToArray()), part);
        int before = sifting.Size;
        sifting.Run(policy.Effort * spent);

        // Sifting in vain takes a falling share of the work.
        nextLook = (3 * spent) + (2 * part.Steps);
        if (before > policy.LeastGain * sifting.Size)
        {
            (blocks, nextLook) = ([.. sifting.Order.Select(block => blocks[block])], spent + (spent / 2));
            throw new RestartException();
        }
    }

    private sealed class RestartException : Exception;
}
