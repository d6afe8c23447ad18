using KbSynth.Checking;
using KbSynth.Diagrams;

namespace KbSynth.Synthesis;

/// <summary>A solved <see cref="OpenGame"/> in which the environment wins from a start.</summary>
/// <param name="Threats">Each play carries out one of these, unless it takes a banned step.</param>
/// <param name="Strategy">Solves the game again, and keeps the layers.</param>
internal sealed record ThreatWin(OpenGame Game, Bdd Starts, List<Threat> Threats, Func<List<Layer>> Strategy);

/// <summary>
/// Solves games with more and more of the threats, the cheap ones first, each on its cone of influence.
/// </summary>
/// <param name="threats">The forms of each recurrence: one for each run that the environment keeps up.</param>
internal sealed class ThreatSearch(
    ReducedModel model,
    TransitionSystem steps,
    Bdd states,
    Bdd banned,
    IReadOnlyList<Threat[]> threats)
{
    public static List<Threat> ThreatsTo(MonitoredSystem spec) =>
    [
        .. spec.Requirements.SelectMany((requirement, item) =>
            requirement.Recurrences.Select(recurrence => new Threat(item, recurrence))),
    ];

    /// <param name="alsoRead">Functions whose state must stay in each cone.</param>
    public ThreatWin? Find(Bdd initial, IEnumerable<Bdd> alsoRead)
    {
        var region = model.Manager.OpenRegion();
        foreach (var (chosen, depth) in Attempts())
        {
            var read = chosen.SelectMany(threat => threat.Recurrence.Assumptions.Append(threat.Recurrence.Goal));
            var cone = steps.Cone([banned, .. alsoRead, .. read]);
            Bdd beyond = steps.Beyond(cone), starts = initial.Exists(beyond);
            var game = new OpenGame(cone, states.Exists(beyond), banned);
            if (game.Solve(chosen, depth, starts, null).Intersects(starts))
            {
                return new ThreatWin(game, starts, [.. depth == 1 ? game.Used : chosen], () =>
                {
                    List<Layer> layers = [];
                    game.Solve(chosen, depth, starts, layers);
                    return layers;
                });
            }

            if (region.IsCrowded)
            {
                region.Collect([]);
            }
        }

        return null;
    }

    private IEnumerable<(List<Threat> Threats, int Depth)> Attempts()
    {
        // The ends of an array tend to be its hardest cases.
        List<Threat[]> ordered =
            [.. threats.Select((forms, place) => (forms, toEnd: Math.Min(place, threats.Count - 1 - place)))
            .OrderBy(pair => pair.toEnd).Select(pair => pair.forms)];
        int assumptions = ordered.Select(forms => forms[0].Recurrence.Assumptions.Count).DefaultIfEmpty().Max();
        var attempts = new List<List<Threat>>();
        for (int count = 2; count / 2 < Math.Max(2, ordered.Count); count *= 2)
        {
            var some = ordered.Take(count).ToList();
            attempts.Add(some.ConvertAll(forms => AtEveryStep(forms[0])));
            attempts.AddRange(assumptions > 0 ? [[.. some.SelectMany(forms => forms).Select(AtOnce)]] : []);
        }

        attempts.AddRange(assumptions > 1 ? [[.. ordered.SelectMany(forms => forms)]] : []);
        return from chosen in attempts
               let nests = chosen.Exists(threat => OpenGame.Combine(threat, chosen[0]))
               from depth in Enumerable.Range(1, nests ? 2 : 1)
               select (chosen, depth);
    }

    /// <summary>
    /// The environment binds itself to meet all assumptions in one step, which saves a fixpoint for each.
    /// </summary>
    private Threat AtOnce(Threat threat) =>
        threat with
        {
            Recurrence =
            threat.Recurrence with { Assumptions = [model.Manager.Pin(AllAssumptions(threat))] }
        };

    /// <summary>It binds itself to meet them in every step, which saves the last one too.</summary>
    private Threat AtEveryStep(Threat threat) => threat with
    {
        Recurrence = threat.Recurrence with
        {
            Assumptions = [],
            Goal = model.Manager.Pin(threat.Recurrence.Goal | !AllAssumptions(threat)),
        },
    };

    private Bdd AllAssumptions(Threat threat) => model.Manager.All(threat.Recurrence.Assumptions);
}
