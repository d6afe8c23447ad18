using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Removes the top level of a hierarchy. It sees all that the others see, so against their fixed strategies it plays a
/// parity game of perfect information on the <see cref="ParityAutomaton"/>, and needs no more than its node there and
/// the second level's history. So the second level can pick its actions for it, one for each node. In the new problem
/// the node is the hidden state.
/// </summary>
internal sealed class HierarchyFold
{
    // Two nodes come before those of the automaton.
    private const int Won = 0;
    private const int Lost = 1;

    private readonly Problem source;
    private readonly ParityAutomaton automaton;
    private readonly Reduction reduction = new([]);
    private readonly List<(Valuation Observation, List<ParityEdge> Edges)> nodes = [(default, []), (default, [])];
    private readonly List<int> firstNodes = [];
    private readonly Dictionary<Variable, Variable> copies = [];
    private readonly List<Dictionary<Variable, Variable>> rules = [];
    private readonly List<(Variable Variable, Dictionary<Valuation, int> Numbers)> observations = [];

    /// <param name="source">Has a plain LTL spec, and its agents from the best informed down.</param>
    public HierarchyFold(Problem source, Budget budget)
    {
        this.source = source;
        automaton = ParityAutomaton.Of(source with { Agents = [Top with { Controls = [.. source.Controls] }] }, budget);
        foreach (var state in automaton.States)
        {
            firstNodes.Add(nodes.Count);
            nodes.AddRange(state);
        }

        var priorities =
            nodes.SelectMany(entry => entry.Edges).Select(edge => edge.Priority).Append(0).Distinct().Order().ToList();
        var node = reduction.Add("node", Domain.Range(0, nodes.Count - 1), VariableRole.State);
        var rank = reduction.Add("priority", Domain.Range(0, priorities.Count - 1), VariableRole.State);
        var next = reduction.AddCopy("next", node, VariableRole.Choice);
        var lower = source.Agents.Skip(1).ToList();
        observations.AddRange(lower.Select(level => Observe(level, node)));
        foreach (var control in lower.SelectMany(level => level.Controls))
        {
            copies[control] = reduction.AddCell(control.Domain, VariableRole.Control);
        }

        List<Expr> targets = [], ranks = [];
        foreach (var (_, edges) in nodes)
        {
            budget.Spend(200 * (1 + edges.Count));
            var read = edges.SelectMany(edge => edge.When.Variables()).Distinct().ToList();
            rules.Add(read.Intersect(Top.Controls)
                .ToDictionary(c => c, c => reduction.AddCell(c.Domain, VariableRole.Control)));
            var names = read.ToDictionary(control => control, control =>
                rules[^1].GetValueOrDefault(control) ?? copies[control]);
            Expr ByEdge(Func<ParityEdge, Expr> value, Expr otherwise) =>
                edges.Aggregate(otherwise, (rest, edge) =>
                    Expr.If(edge.When.Rename(names), value(edge), rest));
            targets.Add(ByEdge(edge => IsIn(next, edge.Target), Expr.Is(next, targets.Count == Won ? Won : Lost)));
            ranks.Add(ByEdge(edge => Expr.Int(priorities.IndexOf(edge.Priority)), Expr.Int(0)));
        }

        reduction.Initial.AddRange(
            [automaton.Start is { } start ? IsIn(node, start) : Expr.Is(node, Lost), Expr.Is(rank, 0)]);
        reduction.Allow.Add(Expr.Select(Expr.Read(node), 0, targets));
        reduction.Update(node, Expr.Read(next));
        reduction.Update(rank, Expr.Select(Expr.Read(node), 0, ranks));

        Expr Recurs(Expr condition) => Expr.Always(Expr.Eventually(condition));
        var parity = priorities.Select((priority, place) => priority % 2 == 0
            ? Expr.True
            : Expr.Implies(Recurs(Expr.Is(rank, place)), Recurs(Expr.Less(Expr.Read(rank), Expr.Int(place)))));
        var picked = rules.SelectMany(rule => rule.Values).OrderBy(variable => variable.Index).ToList();
        Problem = reduction.Build(
            [
                .. lower.Select((level, place) => new Agent(
                    place,
                    level.Name,
                    [.. observations.Skip(place).Select(entry => entry.Variable)],
                    [.. level.Controls.Select(control => copies[control]), .. place == 0 ? picked : []])),
            ],
            [Expr.Always(Expr.Not(Expr.Is(node, Lost))), .. parity]);
    }

    /// <summary>The problem of the levels below.</summary>
    public Problem Problem { get; }

    private Agent Top => source.Agents[0];

    /// <summary>Makes strategies for all levels from those that solve <see cref="Problem"/>.</summary>
    public List<LevelStrategy> Lift(List<LevelStrategy> lower)
    {
        long[] inner = new long[Problem.Variables.Count];
        int? Below(int level, int memory, long[] values)
        {
            foreach (var (agent, (variable, numbers)) in source.Agents.Skip(1).Zip(observations).Skip(level))
            {
                if (!numbers.TryGetValue(Valuation.Of(agent.Observed, values), out int number))
                {
                    return null;
                }

                inner[variable.Index] = number;
            }

            int? next = lower[level](memory, inner);
            foreach (var control in source.Agents.Skip(1 + level).SelectMany(agent => agent.Controls))
            {
                values[control.Index] = inner[copies[control].Index];
            }

            return next;
        }

        var guards =
            nodes.ConvertAll(node => node.Edges.ConvertAll(edge => (Guard: new Evaluator(edge.When), edge.Target)));
        var memories = new Numbering<(int State, int Below)> { (automaton.Start!.Value, 0) };
        int? OnTop(int memory, long[] values)
        {
            var (state, below) = memories[memory];
            var seen = Valuation.Of(Top.Observed, values);
            int place = state == ParityAutomaton.Accepted
                ? -1
                : automaton.States[state].FindIndex(n => n.Observation == seen);
            if (place < 0 || Below(0, below, values) is not { } next)
            {
                return null;
            }

            int node = firstNodes[state] + place;
            foreach (var control in Top.Controls)
            {
                values[control.Index] = rules[node].TryGetValue(control, out var rule)
                    ? inner[rule.Index]
                    : control.Domain.Low;
            }

            return guards[node].Find(edge => edge.Guard.Holds(values)) is (not null, var target)
                ? memories.Add((target, next))
                : null;
        }

        LevelStrategy AtLevel(int level) => (memory, values) => Below(level, memory, values);
        return [OnTop, .. Enumerable.Range(0, lower.Count).Select(AtLevel)];
    }

    /// <summary>The variable names one of the nodes of that state of the automaton.</summary>
    private Expr IsIn(Variable node, int state) => state == ParityAutomaton.Accepted
        ? Expr.Is(node, Won)
        : Expr.And(
            Expr.LessOrEqual(Expr.Int(firstNodes[state]), Expr.Read(node)),
            Expr.Less(Expr.Read(node), Expr.Int(firstNodes[state] + automaton.States[state].Count)));

    /// <summary>A number for what a level observes at each node. Where the play is decided, any will do.</summary>
    private (Variable, Dictionary<Valuation, int>) Observe(Agent level, Variable node)
    {
        var numbers = new Dictionary<Valuation, int>();
        long[] values = new long[source.Variables.Count];
        List<Expr> table = [Expr.Int(0), Expr.Int(0)];
        foreach (var (observation, _) in nodes.Skip(table.Count))
        {
            observation.CopyTo(Top.Observed, values);
            var seen = Valuation.Of(level.Observed, values);
            numbers.TryAdd(seen, numbers.Count);
            table.Add(Expr.Int(numbers[seen]));
        }

        var domain = Domain.Range(0, Math.Max(0, numbers.Count - 1));
        return (reduction.Add("seen", domain, VariableRole.State, Expr.Select(Expr.Read(node), 0, table)), numbers);
    }
}
