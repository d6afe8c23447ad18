using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// Finds what makes formulas hold for the wrong reason when the agents follow their own protocols: a state where an
/// agent has no action, a line that overflows, and fairness that no run meets. Runs are explored only if single steps
/// leave a doubt.
/// </summary>
internal static class IsplWarnings
{
    private const int MostWarnings = 20;

    // A model too large to explore must still load, to be simulated.
    private const long MostSteps = 60_000_000;

    /// <param name="protocols">Where each agent's protocol stands.</param>
    public static List<string> Find(
        Problem problem,
        IReadOnlyList<Location> protocols,
        IEnumerable<BoundLine> lines,
        Budget budget)
    {
        var warnings = new List<string>();
        budget.Activity = "Looking for deadlocks";
        try
        {
            using var part = budget.Part();
            part.MostSteps = MostSteps;
            var model = new SymbolicModel(
                problem with { Allow = Expr.And(problem.Agents.Select(agent => agent.OwnProtocol!)) }, part);
            foreach (string warning in Reachable(model, Gaps(model, protocols).Concat(Overflows(model, lines)))
                .Take(MostWarnings))
            {
                warnings.Add(warning);
            }

            if (problem.Fairness.Count > 0 && !HasFairRun(model))
            {
                warnings.Add($"{problem.InitialLocation}: No run from these states meets all the fairness conditions, so every formula holds.");
            }
        }
        catch (Exception limit)
            when (limit is LimitException or StepsSpentException or KbException { ErrorId: "InputLimit" })
        {
            budget.Check();
            warnings.Add($"{problem.InitialLocation.Source}: The search for deadlocks and overflows was given up, because the model is too large.");
        }

        return warnings;
    }

    /// <summary>Emerson and Lei's fixpoint: the states that can go on to meet each condition again and again.</summary>
    private static bool HasFairRun(SymbolicModel model)
    {
        Bdd actions = model.Cube(model.Problem.Controls), fair = new Reachability(model).Closure(model.Initial);
        var region = model.Manager.OpenRegion();
        for (Bdd before = model.Manager.False; fair != before;)
        {
            before = fair;
            foreach (var condition in model.Problem.Fairness)
            {
                Bdd leading = model.Manager.False;
                for (Bdd frontier = fair & model.Compile(condition); !frontier.IsFalse; leading |= frontier)
                {
                    model.Manager.Budget.Check();
                    if (region.IsCrowded)
                    {
                        region.Collect([before, fair, leading, frontier]);
                    }

                    frontier = model.Preimage(frontier).AndExists(fair & !leading, actions);
                }

                fair = leading;
            }
        }

        return !fair.IsFalse;
    }

    private static IEnumerable<Hazard> Gaps(SymbolicModel model, IReadOnlyList<Location> protocols) =>
        from agent in model.Problem.Agents
        let stuck = !model.Valid(
            agent.Controls).AndExists(model.Compile(agent.OwnProtocol!), model.Cube(agent.Controls))
        select new Hazard(
            stuck,
            protocols[agent.Index],
            [.. agent.OwnProtocol!.Variables().Except(agent.Controls)],
            $"Deadlock: no protocol line of '{agent.Name}' gives it an action in a reachable state",
            "Runs stop there. Add a line, or one for Other.");

    private static IEnumerable<Hazard> Overflows(SymbolicModel model, IEnumerable<BoundLine> lines) =>
        from line in lines
        from assignment in line.Assignments
        let domain = assignment.Target.Domain
        where !domain.Contains(assignment.Value.Min) || !domain.Contains(assignment.Value.Max)
        let outside = Expr.And(
            line.Condition,
            Expr.Or(Expr.Less(
                assignment.Value, Expr.Int(domain.Low)), Expr.Less(Expr.Int(domain.High), assignment.Value)))
        select new Hazard(
            model.Compile(outside) is { IsFalse: false } points
                ? points & model.Compile(model.Problem.Allow)
                : model.Manager.False,
            line.Location,
            [.. line.Condition.Variables().Union(assignment.Value.Variables())],
            $"Overflow: this line gives '{assignment.Target.Name}' a value outside {domain} in a reachable state",
            "As in MCMAS there is no such step, so a run may deadlock there.");

    private static IEnumerable<string> Reachable(SymbolicModel model, IEnumerable<Hazard> hazards)
    {
        Bdd valid = model.Valid(model.Problem.Variables),
            picks = model.Cube(model.Problem.Variables.Except(model.Problem.StateVariables));
        var reachability = new Reachability(model);
        var reached = new Lazy<Bdd?>(() => QuicklyReached(model));
        foreach (var hazard in hazards)
        {
            // States that neither start a run nor follow any other state need no search.
            Bdd points = hazard.Points & valid, states = points.Exists(picks);
            bool mayBeEntered = !states.IsFalse && (reached.Value?.Intersects(states)
                ?? (states.Intersects(model.Initial) || model.Preimage(states).Intersects(valid & !states)));
            if (mayBeEntered && reachability.ShortestRunTo(points, hazard.Location) is var (run, _))
            {
                string example = hazard.Shown.Count > 0 ? $" ({RunText.Values(hazard.Shown, run.Steps[^1])})" : "";
                yield return $"{hazard.Location}: {hazard.Finding}{example}, first at time {run.Steps.Count - 1}. {hazard.Consequence}";
            }
        }
    }

    /// <summary>
    /// The reachable states, or null if they are costly. A step back from all other states can cost far more.
    /// </summary>
    private static Bdd? QuicklyReached(SymbolicModel model)
    {
        const long MostQuickSteps = 1_000_000;
        Bdd reached = model.Initial, frontier = model.Image(reached) & !reached;
        for (long last = model.Manager.Steps + MostQuickSteps; !frontier.IsFalse && model.Manager.Steps < last;)
        {
            model.Manager.Budget.Check();
            reached |= frontier;
            frontier = model.Image(frontier) & !reached;
        }

        return frontier.IsFalse ? model.Manager.Pin(reached) : null;
    }

    /// <param name="Points">The states, with the actions if those matter, at which it goes wrong.</param>
    private sealed record Hazard(
        Bdd Points,
        Location Location,
        IReadOnlyList<Variable> Shown,
        string Finding,
        string Consequence);
}
