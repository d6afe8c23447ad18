using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Reads the strategies off a finished <see cref="BackwardSearch"/>.</summary>
internal sealed class BackwardSolution(BackwardSearch search, Alphabet alphabet, Images images, IReadOnlyList<SpecItem> items)
{
    public Machine BuildMachine()
    {
        // A state is a list of regions to play from, with the belief in which it is entered. An empty list is the goal.
        var points = new Numbering<(IReadOnlyList<(Bdd Observations, Region Region)> Plan, Bdd Belief)>
        {
            (search.Serve(images.Initial, search.Deadline).Served, images.Initial),
        };
        (IReadOnlyList<(Bdd, Region)>, Bdd) goal = ([], alphabet.Manager.True);
        var states = new List<IReadOnlyList<SymbolicEdge>>();
        while (states.Count < points.Count)
        {
            alphabet.Manager.Budget.Check();
            var (plan, belief) = points[states.Count];
            var edges = new List<SymbolicEdge>(
                plan.Count == 0 ? [new SymbolicEdge(alphabet.Manager.True, alphabet.ValidMoves, states.Count)] : []);
            foreach (var (observations, region) in plan.Where(part => belief.Intersects(part.Observations)))
            {
                Bdd when = alphabet.Observations(belief) & observations,
                    action = region.Then is null ? region.Action : region.Action.FirstMinterm(alphabet.ActionLevels);
                edges.Add(new SymbolicEdge(
                    when,
                    when & action,
                    points.Add(region.Then is null ? goal : (region.Then, images.AfterAny(region.States & action)))));
            }

            states.Add(edges);
        }

        return MachineWriter.Write(
            alphabet.Model,
            alphabet.Agent,
            Minimizer.Minimize(alphabet.Model, alphabet.Agent, new SymbolicMachine(states, AnyActionServes: true)));
    }

    public CounterStrategy BuildCounterStrategy(Predicate<int> isFull)
    {
        var conditions = new ConditionWriter(alphabet.Model);
        var points = new Numbering<(Bdd Belief, long? Steps)> { (images.Initial, search.Deadline) };
        var states = new List<CounterState>();
        while (states.Count < points.Count)
        {
            alphabet.Manager.Budget.Check();
            var (belief, steps) = points[states.Count];
            Bdd observation = search.Serve(belief, steps).Unserved.FirstMinterm(alphabet.ObservationLevels);
            List<CounterMove>? moves = steps == 0 || !isFull(points.Count) ? [] : null;
            for (Bdd untried = alphabet.ValidMoves; moves is not null && steps != 0 && !untried.IsFalse;)
            {
                var (next, alike) = images.After(belief & observation, observation & untried.FirstMinterm(alphabet.ActionLevels));
                Bdd actions = untried & alike.Cofactor(observation);
                moves.Add(
                    new CounterMove(conditions.Write(actions, alphabet.ValidMoves), false, null, points.Add((next, steps - 1))));
                untried &= !actions;
            }

            states.Add(new CounterState(
                Wording.Observation(alphabet.Model, observation),
                moves,
                steps == 0 ? Wording.DeadEnd([], [.. items.Select(item => item.Text)], false) : null));
        }

        return new CounterStrategy(states);
    }
}
