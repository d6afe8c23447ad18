using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Reads the reason and the counter-strategy off games with the state in view. The environment follows one run, or a
/// pair of runs until one of them is lost alone, and shows what they give to see.
/// </summary>
/// <param name="pairs">Null for games on one run.</param>
internal sealed class OpenRefutation(MonitoredSystem spec, SafetyGame safety, PairSystem? pairs)
{
    private const string ByPairs = " To that end it keeps up two runs that look the same to the agent.";

    // Later points play for all the delay that their pair allows, which saves a copy of it for each time.
    private const int MostTimed = 300;

    private readonly ConditionWriter conditions = new(spec.Model.Model);

    private BddManager Manager => spec.Manager;

    private Workspace Space => spec.Space;

    private List<string> SafetyItems =>
        [.. spec.Items.Where((_, item) => !spec.Requirements[item].Safe.IsTrue).Select(item => item.Text)];

    public Answer BySafety() => No(
        Wording.Forced(SafetyItems, safety.IsDeep ? null : safety.Rings.Count - 1),
        isFull => Build(Alone(spec.Initial & safety.Lost), (_, _) => [], isFull));

    public Answer By(ThreatWin win)
    {
        var broken = win.Threats.Select(threat => spec.Items[threat.Item].Text).Distinct().ToList();
        var awaited = win.Threats.Select(threat => threat.Recurrence.Awaited).Distinct().ToList();
        string reason = awaited.Count == 0 || awaited.Contains(null)
            ? Wording.Forced([.. SafetyItems.Union(broken)], null)
            : Wording.Starved(
                awaited.ConvertAll(goal => spec.Model.Problem.Print(goal!)), broken, [.. SafetyItems.Except(broken)]);
        return No(reason + (pairs is null ? "" : ByPairs), isFull =>
        {
            var layers = win.Strategy();
            var start = new Point(win.Game.System,
                First(win.Game.System, win.Starts & Manager.Any(layers.Select(layer => layer.States))));
            var left = spec.Model.StateVariables
                .Where(variable => Space.Model.Levels(variable).Except(win.Game.System.StateLevels).Any());
            return Build(start, (point, _) => Pursuing(point, layers), isFull) with { Unused = [.. left] };
        });
    }

    public Answer ByDeadline(SpecItem item, PairDistances distances)
    {
        Point Arrive(Bdd target, long left, int known)
        {
            Bdd pair = distances.Settle(target, left);
            return new(pairs!.Steps, pair, new(known < MostTimed ? left : distances.Delay(pair), 0));
        }

        IEnumerable<Option> Delaying(Point point, int known) => point.Memory.Outer == 0 ? [] :
            [new Option(point, distances.Edges(point.Memory.Outer), next => Arrive(next, point.Memory.Outer - 1, known))];
        long steps = item.Formula.Value;
        var start = new Point(pairs!.Steps, First(pairs.Steps, distances.Starts), new(steps, 0));
        return No(
            Wording.Late(spec.Model.Problem.Print(item.Formula[0]), item.Text, steps, SafetyItems) + ByPairs,
            isFull => Build(start, Delaying, isFull, item));
    }

    private static Bdd First(TransitionSystem system, Bdd states) => states.FirstMinterm(system.StateLevels);

    /// <summary>
    /// The edges of the state's ring. Those that complete a phase come first, and move on to the next.
    /// </summary>
    private static List<Option> Pursuing(Point point, List<Layer> layers)
    {
        var options = new List<Option>();
        Option Along(Bdd edges, Counters memory) => new(point, edges, next => new Point(point.System, next, memory));
        var layer = layers.First(layer => layer.States.Intersects(point.State));
        while (layer is Dominion dominion)
        {
            long turn = options.Count == 0 ? point.Memory.Outer : point.Memory.Inner;
            var phase = dominion.Phases[(int)(turn % dominion.Phases.Count)];
            turn = (turn + 1) % dominion.Phases.Count;
            options.Add(Along(
                phase.Arrival, options.Count == 0 ? new Counters(turn, 0) : point.Memory with { Inner = turn }));
            layer = phase.Layers.First(layer => layer.States.Intersects(point.State));
        }

        return [.. options, Along(((Ring)layer).Edges, point.Memory)];
    }

    private Answer No(string reason, Func<Predicate<int>, CounterStrategy> build) =>
        Answer.No(reason) with { BuildCounterStrategy = build, DiagramNodes = Manager.NodeCount };

    /// <summary>The point of the safety game for the first run of one of these states.</summary>
    private Point Alone(Bdd states) => new(safety.Game.System, First(safety.Game.System, states));

    /// <param name="options">Those of a point, once so many points are known.</param>
    private CounterStrategy Build(
        Point start, Func<Point, int, IEnumerable<Option>> options, Predicate<int> isFull, SpecItem? deadline = null)
    {
        var points = new Numbering<Point> { start };
        var states = new List<CounterState>();
        var (breakingAlone, breakingBoth) = (Breaking(isAlone: true), Breaking(isAlone: pairs is null));
        while (states.Count < points.Count)
        {
            Manager.Budget.Check();
            var point = points[states.Count];
            bool isAlone = point.System == safety.Game.System && safety.Lost.Intersects(point.State);
            var ring = (Ring?)safety.Rings.Find(ring => isAlone && ring.States.Intersects(point.State));
            if (isFull(points.Count) || (isAlone && ring is null))
            {
                states.Add(new CounterState(Observation(point), null, null));
                continue;
            }

            var breaking = (isAlone ? breakingAlone : breakingBoth).ConvertAll(steps => steps.Cofactor(point.State));
            List<string> broken = [.. spec.Items.Where((_, item) => !breaking[item].IsFalse).Select(item => item.Text)];
            bool isDue = deadline is not null && !isAlone && point.Memory.Outer == 0;
            var moves = Answers(
                isAlone ? [new Option(point, ring!.Edges, Alone)] : [.. Escapes(point), .. options(point, points.Count)],
                spec.Model.ValidActions & !Manager.Any(breaking),
                points);
            broken.AddRange(isDue ? [deadline!.Text] : []);
            string? note = moves.Count == 0 ? Wording.DeadEnd([], broken, false)
                : broken.Count == 0 ? null
                : Wording.OtherAnswersBreak(broken);
            states.Add(new CounterState(Observation(point), moves, note));
        }

        return new CounterStrategy(states);
    }

    /// <summary>For each item, the states and actions on which some input breaks it at once.</summary>
    private List<Bdd> Breaking(bool isAlone) =>
    [
        .. spec.Requirements.Select(requirement => spec.Model.ValidActions & (isAlone
            ? spec.Model.ValidInputs.AndExists(
                !(pairs?.Merge(requirement.Safe) ?? requirement.Safe), Space.Cube(spec.Model.InputLevels))
            : pairs!.Either(pairs.ForSomeInputs(!requirement.Safe)))),
    ];

    /// <summary>The ways for one run to get lost by itself.</summary>
    private IEnumerable<Option> Escapes(Point point) => safety.Lost.IsFalse ? [] :
        from state in pairs is null ? [point.State] : new[] { point.State, pairs.Swap(point.State) }
        select new Option(Alone(state), Space.Prime(safety.Lost), Alone);

    private List<CounterMove> Answers(List<Option> options, Bdd untried, Numbering<Point> points)
    {
        var moves = new List<(Bdd Actions, int To)>();
        foreach (var ((system, state, _), edges, arrive) in options)
        {
            Bdd steps = system.From(state, untried & edges.Cofactor(state));
            for (; !steps.IsFalse; steps &= untried)
            {
                Bdd action = steps.FirstMinterm(Space.ActionLevels);
                Bdd next = First(system, Space.Unprime(steps.Cofactor(action)));
                moves.Add((steps.Cofactor(Space.Prime(next)), points.Add(arrive(next))));
                untried &= !moves[^1].Actions;
            }
        }

        return [.. moves.GroupBy(move => move.To, move => move.Actions).Select(alike =>
            new CounterMove(conditions.Write(Manager.Any(alike), spec.Model.ValidActions), false, null, alike.Key))];
    }

    private long[] Observation(Point point)
    {
        var model = spec.Model.Model;
        var bits = model.Levels(model.Problem.Agents[0].Observed).Zip(spec.Model.ObservedBits, (level, bit) =>
            (level, bit.Intersects(point.State)));
        return Wording.Observation(model, Manager.Literals(bits));
    }

    /// <summary>
    /// The phase of the outer and the inner threat, or in <paramref name="Outer"/> the steps to a deadline.
    /// </summary>
    private readonly record struct Counters(long Outer, long Inner);

    private sealed record Point(TransitionSystem System, Bdd State, Counters Memory = default);

    /// <summary>Edges that the environment likes to take from a point, and where a play is after one.</summary>
    private sealed record Option(Point From, Bdd Edges, Func<Bdd, Point> Arrive);
}
