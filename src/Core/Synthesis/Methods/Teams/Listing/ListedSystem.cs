using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <param name="Values">The state, the controls and the choices.</param>
internal readonly record struct ListedEdge(ListedStep Step, long[] Values, int To);

/// <summary>
/// The runs of the machines in the solver's last model, listed as they are asked for. A node is a state of each machine
/// and of the environment. The initial nodes come first.
/// </summary>
internal sealed class ListedSystem
{
    private readonly UnknownProtocol protocol;
    private readonly Numbering<IntSequence> nodes = [];
    private readonly List<List<ListedEdge>?> edges = [];
    private readonly Func<int, int>[] observers;
    private readonly Dictionary<(int Actor, int State, int Observation), ListedRow> rows = [];
    private readonly List<ListedRow> used = [];

    public ListedSystem(ListedSteps environment, UnknownProtocol protocol)
    {
        (Environment, this.protocol) = (environment, protocol);
        observers = [.. protocol.Policies.Select(policy => environment.ObservationsOf([policy.Agent.Index]))];
        foreach (int state in environment.Initial)
        {
            nodes.Add(new IntSequence([.. new int[observers.Length], state]));
        }
    }

    public ListedSteps Environment { get; }

    public Terms Terms => protocol.Terms;

    /// <summary>The outputs of the tables that the edges listed so far depend on.</summary>
    public IEnumerable<(Policy Policy, LocalState Local, int Output)> UsedOutputs =>
        from row in used
        from output in Enumerable.Range(0, row.Policy.Table.NextState + 1)
        where output == row.Policy.Table.NextState
            || (protocol.Shape.ActionSets ? row.IsRead.Contains(true) : row.IsRead[output])
        select (row.Policy, row.Local, output);

    public int StateAt(int node) => nodes[node].Items[^1];

    public List<ListedEdge> EdgesOf(int node)
    {
        while (edges.Count <= node)
        {
            edges.Add(null);
        }

        return edges[node] ??= Expand(nodes[node].Items);
    }

    private List<ListedEdge> Expand(int[] node)
    {
        long[] values = Environment.ValuesOf(node[^1]);
        ListedRow[] current = [.. protocol.Policies.Select((policy, actor) => RowAt(actor, node, values))];
        int[] next = Array.ConvertAll(current, row => row.Next);
        var found = new List<ListedEdge>();
        void Act(int actor)
        {
            if (actor < current.Length)
            {
                foreach (var action in current[actor].Actions)
                {
                    action.CopyTo(current[actor].Policy.Agent.Controls, values);
                    Act(actor + 1);
                }

                return;
            }

            var step = Environment.StepAt(values);
            Terms.Spend(10 + (2 * current.Length) + (2 * step.Outcomes.Count));
            foreach (var row in current)
            {
                for (int control = 0; control < row.IsRead.Length; control++)
                {
                    row.IsRead[control] |= step.Read.Contains(row.Policy.Agent.Controls[control]);
                }
            }

            foreach (var (state, chosen) in step.Outcomes)
            {
                found.Add(new ListedEdge(step, chosen, nodes.Add(new IntSequence([.. next, state]))));
            }
        }

        Act(0);
        return found;
    }

    private ListedRow RowAt(int actor, int[] node, long[] values)
    {
        var key = (actor, node[actor], observers[actor](node[^1]));
        if (!rows.TryGetValue(key, out var row))
        {
            var policy = protocol.Policies[actor];
            var local = new LocalState(node[actor], Valuation.Of(policy.Agent.Observed, values));
            var (actions, next) = policy.ReadRow(local);
            Terms.Spend(30);
            used.Add(
                rows[key] = row = new ListedRow(policy, local, actions, next, new bool[policy.Agent.Controls.Count]));
        }

        return row;
    }

    /// <param name="IsRead">For each control, whether a step has depended on it.</param>
    private sealed record ListedRow(Policy Policy, LocalState Local, List<Valuation> Actions, int Next, bool[] IsRead);
}
