using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// The step relation in few conjuncts, for taking images of reachable states. An image costs a pass over the states for
/// each conjunct, so neighbours are merged wherever that does not multiply their sizes.
/// </summary>
internal static class StepClusters
{
    private const int MostNodes = 50_000;

    /// <summary>The conjuncts, pinned. They may leave out steps from states that no run reaches.</summary>
    public static List<Bdd> Of(SymbolicModel model)
    {
        Bdd inputs = InputRange(model);
        var clusters = new List<(Bdd Steps, int Size)>();
        foreach (var part in model.StepParts.Select(part => part.Simplify(inputs)))
        {
            int size = part.Size();
            if (clusters is [.., var last] && last.Size + size <= MostNodes && (last.Steps & part & inputs) is var both
                && both.Size() is var merged && merged <= MostNodes && 2 * merged <= 3 * (last.Size + size) + 64)
            {
                clusters[^1] = (both, merged);
            }
            else
            {
                clusters.Add((part & inputs, (part & inputs).Size()));
            }

            model.Manager.Budget.Spend(size + clusters[^1].Size);
        }

        return clusters.ConvertAll(cluster => model.Manager.Pin(cluster.Steps));
    }

    /// <summary>
    /// The values that the variables set by the environment's choices alone can have together, such as those that say
    /// whose turn it is. Other updates often read all of them, and are far smaller on these values.
    /// </summary>
    private static Bdd InputRange(SymbolicModel model)
    {
        var problem = model.Problem;
        var inputs = problem.Updates
            .Where(update => update.Value is { } value && !value.Has(Traits.State | Traits.Primed | Traits.Control))
                .ToList();
        var set = inputs.Select(update => update.Variable).ToHashSet();
        Bdd others = model.Cube(problem.Variables.Where(variable => !set.Contains(variable)));
        var step = new RelationalProduct(
            model.Manager, [model.StepParts[0], .. inputs.Select(model.Relation)], model.Levels(problem.Variables));
        return model.Initial.Exists(others) | step.Apply(model.Manager.True).Substitute(model.Unprime);
    }
}
