using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// The successors of sets of states under one action at a time. It touches only what the action changes.
/// </summary>
internal sealed class ActionImages(SymbolicModel model)
{
    private readonly Dictionary<Bdd, (RelationalProduct Product, Substitution Unprime)> steps = [];

    private readonly List<(Variable Variable, Bdd Relation, Bdd Unchanged)> updates =
        model.Problem.AllUpdates().ConvertAll(update => (
            update.Variable,
            model.Manager.Pin(model.Relation(update)),
            model.Manager.Pin(model.Relation(update with { Value = Expr.Read(update.Variable) }))));

    private readonly Bdd allowed = model.Manager.Pin(
        model.Valid(model.Problem.Choices) & model.Compile(model.Problem.Allow) & !model.Fault(model.Problem.Allow));

    /// <param name="action">A value for each bit of the controls. It is pinned.</param>
    public Bdd After(Bdd states, Bdd action)
    {
        if (!steps.TryGetValue(action, out var step))
        {
            steps[action] = step = StepOf(action);
        }

        return step.Product.Apply(states).Substitute(step.Unprime);
    }

    private (RelationalProduct, Substitution) StepOf(Bdd action)
    {
        var parts = updates.ConvertAll(update => update with { Relation = update.Relation.Cofactor(action) });
        model.Manager.Budget.Spend(parts.Count);

        // A variable that keeps its value still needs its relation if another update reads its new value.
        var read = parts.Where(part => part.Relation != part.Unchanged).SelectMany(part => part.Relation.Support())
            .ToHashSet();
        parts.RemoveAll(part =>
            part.Relation == part.Unchanged
                && !Array.Exists(model.Levels(part.Variable), level => read.Contains(level + 1)));
        int[] changed = model.Levels(parts.Select(part => part.Variable));
        return (
            new RelationalProduct(
                model.Manager,
                [allowed.Cofactor(action), .. parts.Select(part => part.Relation)],
                [.. changed, .. model.Levels(model.Problem.Choices)]),
            Substitution.Renaming(model.Manager, changed.Select(level => (level + 1, level))));
    }
}
