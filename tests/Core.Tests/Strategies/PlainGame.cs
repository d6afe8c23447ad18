using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Tests.Reference;

namespace KbSynth.Tests.Strategies;

/// <summary>
/// ATL by its definition: it tries every memoryless strategy, and looks at the outcomes one by one. It takes the random
/// problems, whose state is their first variable.
/// </summary>
internal sealed class PlainGame(Problem problem)
{
    private readonly List<long[]> states = [.. PlainEnvironment.InitialStates(problem with { Initial = Expr.True })];
    private readonly Dictionary<Expr, HashSet<int>> truths = [];

    private IEnumerable<int> All => Enumerable.Range(0, states.Count);

    private IEnumerable<int> Initial => All.Where(state => PlainEnvironment.IsTrue(problem.Initial, states[state]));

    /// <summary>Whether the formula holds in every initial state that counts.</summary>
    public bool Holds(Expr f) => Initial.Where(Counts).All(Truth(f).Contains);

    /// <summary>
    /// Whether one strategy, in which each member acts on its observation, wins from all initial states.
    /// </summary>
    public bool HoldsOnObservations(Expr f) =>
        Strategies(f.Agents, uniform: true).Any(edges => Initial.All(Winners(f, edges).Contains));

    private static HashSet<int> Reach(IEnumerable<int> from, Func<int, IEnumerable<int>> next)
    {
        HashSet<int> reached = [.. from];
        for (int count = -1; count != reached.Count;)
        {
            count = reached.Count;
            reached.UnionWith(reached.SelectMany(next).ToList());
        }

        return reached;
    }

    private bool Counts(int state) => problem.Fairness.Count == 0 || HasFairPath(state, AnySuccessors);

    private IEnumerable<int> AnySuccessors(int state) => Successors(state, []);

    private HashSet<int> Truth(Expr f) => f.Op switch
    {
        _ when !f.IsModal => [.. All.Where(state => PlainEnvironment.IsTrue(f, states[state]))],
        Op.Not => [.. All.Except(Truth(f[0]))],
        _ => [.. Strategies(f.Agents, uniform: false).SelectMany(edges => Winners(f, edges))],
    };

    private HashSet<int> Winners(Expr f, int[][] edges)
    {
        bool isFair = problem.Fairness.Count > 0;
        HashSet<int> goal = Known(f.Operands[^1]), hold = f.Op == Op.EnforceUntil ? Known(f[0]) : [.. All];
        bool Matters(int state) => !isFair || HasFairPath(state, from => edges[from]);
        bool Stops(int state) => !isFair && problem.Agents.Any(agent => Allowed(agent, state).Count == 0);
        IEnumerable<int> Short(int state) => edges[state].Except(goal);
        return
        [
            .. All.Where(state => f.Op switch
            {
                Op.EnforceNext => !Stops(state) && !Short(state).Any(Matters),
                Op.EnforceAlways => Reach([state], from => edges[from])
                    .All(met => !Stops(met) && (goal.Contains(met) || !Matters(met))),
                _ when !isFair && !Reach(Initial, AnySuccessors).Overlaps(goal) => false,
                _ => goal.Contains(state) || (!HasFairPath(state, Short)
                    && Reach([state], Short).All(met => !Stops(met) && (hold.Contains(met) || !Matters(met)))),
            }),
        ];
    }

    private HashSet<int> Known(Expr f) => truths.TryGetValue(f, out var known) ? known : truths[f] = Truth(f);

    private bool HasFairPath(int start, Func<int, IEnumerable<int>> next) => Reach([start], next).Any(state =>
        Reach(next(state), next).Where(
            other => Reach(next(other), next).Contains(state)).ToList() is { Count: > 0 } cycle
        && problem.Fairness.All(condition => cycle.Exists(Known(condition).Contains)));

    private List<long> Allowed(Agent agent, int state) =>
    [
        .. PlainEnvironment.Assignments(agent.Controls, states[state])
            .Where(step => PlainEnvironment.IsTrue(agent.OwnProtocol ?? Expr.True, step))
            .Select(step => step[agent.Controls[0].Index]),
    ];

    private IEnumerable<int> Successors(int state, Dictionary<int, long> actions) =>
        from step in PlainEnvironment.Assignments(problem.Controls, states[state])
        where problem.Agents.All(agent => PlainEnvironment.IsTrue(agent.OwnProtocol ?? Expr.True, step)
            && (!actions.TryGetValue(agent.Index, out long action) || action == step[agent.Controls[0].Index]))
        from next in PlainEnvironment.Steps(problem, step)
        select (int)next.Next[0];

    /// <summary>For each strategy of the group, the successors of each state.</summary>
    private IEnumerable<int[][]> Strategies(int[] group, bool uniform)
    {
        long View(int member, int state) => uniform ? states[state][problem.Agents[member].Observed[0].Index] : state;
        IEnumerable<Dictionary<(int, long), long>> all = [[]];
        foreach (var (member, state) in group.SelectMany(member =>
            All.DistinctBy(state => View(member, state)).Select(state => (member, state))))
        {
            all = all.SelectMany(earlier => Allowed(problem.Agents[member], state).DefaultIfEmpty()
                .Select(action =>
                    new Dictionary<(int, long), long>(earlier) { [(member, View(member, state))] = action }));
        }

        var known = new Dictionary<(int, string), int[]>();
        int[] Next(int state, Dictionary<int, long> actions) =>
            known.TryGetValue((state, string.Concat(actions.Values)), out int[]? next)
                ? next
                : known[(state, string.Concat(actions.Values))] = [.. Successors(state, actions).Distinct()];
        return all.Select(strategy => All.Select(state =>
            Next(state, group.ToDictionary(member => member, member => strategy[(member, View(member, state))])))
                .ToArray());
    }
}
