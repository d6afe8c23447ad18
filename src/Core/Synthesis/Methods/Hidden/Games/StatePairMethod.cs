using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Refutes a spec by a game on a <see cref="PairSystem"/>, in which the agent sees two possible states and is not told
/// which is real. Where a deadline survives that, the game's distances guide a claim game.
/// </summary>
internal sealed class StatePairMethod() : MonitorMethod(MostStepsInARace)
{
    private const long MostStepsInARace = 12_000_000;

    // Where the distances are a good guide, the game costs about as much as they did.
    private const long LeastStepsForTheGame = 2_000_000;

    public override string Name => "state pairs";

    public override Proves Proves => Proves.Both;

    protected override Answer Attempt(Question question, Budget budget)
    {
        // A deadline is counted in rings, which is cheaper than a monitor that counts.
        var items = question.Items.ToList();
        int timed = items.FindIndex(item =>
            item.Formula.Op == Op.EventuallyWithin && !item.Formula[0].Has(Traits.Temporal));
        var model = new ReducedModel(new Workspace(question.Problem, budget));
        var pairs = new PairSystem(
            model, [.. items.Select((item, place) => place == timed ? item with { Formula = Expr.True } : item)]);
        var safety = new SafetyGame(pairs.Spec, pairs.OneRun, pairs.Merge(pairs.Spec.Unsafe));
        var refutation = new OpenRefutation(pairs.Spec, safety, pairs);
        if (safety.IsLost)
        {
            return refutation.BySafety();
        }

        Bdd safe = pairs.Manager.All(pairs.Spec.Requirements.Select(requirement => requirement.Safe));
        Bdd banned = pairs.Either(safety.Banned | pairs.ForSomeInputs(!safe));
        var threats = ThreatSearch.ThreatsTo(pairs.Spec).ConvertAll(threat => new[] { threat, Swapped(pairs, threat) });
        var read = model.ObservedBits.Append(pairs.Spec.Unsafe).SelectMany(f => new[] { f, pairs.Swap(f) }).ToList();
        if (new ThreatSearch(model, pairs.Steps, pairs.Alike, banned, threats).Find(pairs.Initial, read) is { } win)
        {
            return refutation.By(win);
        }

        if (timed < 0)
        {
            return Answer.Open();
        }

        var distances = new PairDistances(pairs, items[timed].Formula, banned);
        if (!distances.Starts.IsFalse)
        {
            return refutation.ByDeadline(items[timed], distances);
        }

        var rules = new GameRules(
            ActionSets: false, question.Options.Shortcuts)
        { Guided = true, Distance = distances.From };
        ClaimSolution? played = null;
        budget.TryWithin(
            LeastStepsForTheGame + (2 * budget.Steps), () => played = new ClaimSolver(question).Play(rules, budget));
        return played is { AgentWins: true } ? played.ToAnswer() : Answer.Open();
    }

    private static Threat Swapped(PairSystem pairs, Threat threat) => threat with
    {
        Recurrence = threat.Recurrence with
        {
            Assumptions = [.. threat.Recurrence.Assumptions.Select(pairs.Swap)],
            Goal = pairs.Swap(threat.Recurrence.Goal),
        },
    };
}
