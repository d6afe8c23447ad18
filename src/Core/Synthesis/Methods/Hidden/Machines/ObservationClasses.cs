using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>The observations on which all of some tests agree.</summary>
/// <param name="Observations">A function of the observed variables.</param>
/// <param name="States">The states that give them.</param>
/// <param name="Passed">A bit for each test.</param>
internal sealed record ObservationClass(Bdd Observations, Bdd States, ulong Passed);

/// <summary>
/// Splits the observations by the tests that a person would put in guards: truth values and small variables, the spec's
/// own conditions, and the ends of each range. So a wide observation is never listed.
/// </summary>
internal static class ObservationClasses
{
    private const int MostClasses = 48;
    private const int MostListedValues = 6;
    private const int MostTests = 200;

    public static List<ObservationClass> Of(ReducedModel model, Expr spec)
    {
        List<(Bdd Observations, ulong Passed)> classes = [(model.Observations([0], model.Manager.True), 0)];
        ulong bit = 1;
        foreach (Bdd test in Tests(model.Model, spec).Take(MostTests).Select(model.Model.Compile))
        {
            var finer = classes.Select(part => (Observations: part.Observations & !test, part.Passed))
                .Concat(classes.Select(part => (Observations: part.Observations & test, Passed: part.Passed | bit)))
                .Where(part => !part.Observations.IsFalse).ToList();
            if (finer.Count > classes.Count && finer.Count <= MostClasses)
            {
                (classes, bit) = (finer, bit << 1);
            }
        }

        return classes.ConvertAll(part =>
            new ObservationClass(part.Observations, model.Inline(part.Observations), part.Passed));
    }

    /// <summary>The most likely first.</summary>
    private static IEnumerable<Expr> Tests(SymbolicModel model, Expr spec)
    {
        var agent = model.Problem.Agents[0];
        var viewpoint = new Viewpoint(agent, new Lazy<SymbolicModel>(model));
        IEnumerable<Expr> Comparisons(Expr f) =>
            from node in f.Subexpressions()
            where node.Op is Op.Equal or Op.Less or Op.LessOrEqual && !node.Has(Traits.Control | Traits.Primed)
            let seen = viewpoint.Rewrite(node)
            where seen.Hidden is null
            select seen.Written;
        var values =
            from variable in agent.Observed
            where variable.Domain.Size <= MostListedValues
            from offset in Enumerable.Range(1, (int)variable.Domain.Size - 1)
            select Expr.Is(variable, variable.Domain.Low + offset);
        var ends = agent.Observed.Select(variable => Expr.Is(variable, variable.Domain.Low))
            .Concat(agent.Observed.Select(variable => Expr.Is(variable, variable.Domain.High)));
        var updates = model.Problem.Updates.Select(update => update.Value).OfType<Expr>().SelectMany(Comparisons)
            .Distinct().Take(MostListedValues + 1).ToList();
        return [.. values, .. Comparisons(spec), .. ends, .. updates.Count <= MostListedValues ? updates : []];
    }
}
