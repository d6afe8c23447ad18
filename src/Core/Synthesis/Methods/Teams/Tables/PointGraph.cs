using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>A state with all that the agents have seen on the way to it.</summary>
/// <param name="traces">One for each actor, and then one for each group whose knowledge counts.</param>
internal sealed class Point(int time, Term[] state, Trace[] traces)
{
    public int Time => time;

    public Term[] State => state;

    public Trace[] Traces => traces;

    public Literal IsReached { get; set; }

    public List<PointEdge>? Edges { get; set; }
}

/// <param name="Actions">The values of the controls, if the graph branches on them and the spec reads some.</param>
/// <param name="Target">Null beyond the graph's last time.</param>
internal readonly record struct PointEdge(Literal IsTaken, Frame? Actions, Point? Target);

/// <summary>
/// The points of all runs up to some time, under an unknown protocol. With single actions it branches only on what the
/// environment does, and a state holds terms. With action sets it branches on the actions too, and states are known.
/// </summary>
internal sealed class PointGraph
{
    private const int BytesPerPoint = 250;
    private const int BytesPerEdge = 40;

    private readonly UnknownProtocol protocol;
    private readonly long? depth;
    private readonly List<Update> lastUpdates;
    private readonly bool branchesOnActions;
    private readonly List<Variable> controlsInSpec;
    private readonly List<Viewer> viewers;
    private readonly Dictionary<IntSequence, int> groups = [];
    private readonly Dictionary<IntSequence, Point> known = [];
    private readonly List<Point> points = [];

    /// <param name="depth">
    /// The last time. Null lists each state once, whatever the time, which suits agents without memory.
    /// </param>
    public PointGraph(UnknownProtocol protocol, long? depth)
    {
        var (team, problem) = (protocol.Team, protocol.Team.Problem);
        (this.protocol, this.depth) = (protocol, depth);
        branchesOnActions = protocol.Shape.ActionSets || IsCyclic;
        controlsInSpec = [.. team.Spec.Variables().Where(variable => variable.Role == VariableRole.Control)];
        viewers = protocol.Policies.ConvertAll(policy => policy.Viewer);
        foreach (var f in team.Spec.Subexpressions().Where(node => node.IsKnowledge))
        {
            Array.ForEach(f.Op == Op.Knows ? [f.Agents] : Array.ConvertAll(f.Agents, agent => new[] { agent }), Watch);
        }

        lastUpdates = LastUpdates(team);
        List<Variable> variables = [.. problem.StateVariables];
        long[] values = new long[problem.Variables.Count];
        foreach (var initial in protocol.InitialStates())
        {
            initial.CopyTo(variables, values);
            PointAt(null, protocol.StateOf(values));
        }

        Initial = [.. points];
        for (int done = 0; done < points.Count && (IsCyclic || points[done].Time < depth); done++)
        {
            points[done].Edges = Expand(points[done], withTargets: true);
        }

        DefineReach();
    }

    public bool IsCyclic => depth is null;

    public IReadOnlyList<Point> Initial { get; }

    public IReadOnlyList<Point> Points => points;

    private Terms Terms => protocol.Terms;

    /// <summary>The viewer of a group that the spec names, and the place of its trace in a point.</summary>
    public (Viewer Viewer, int Place) ViewerOf(int[] group)
    {
        int place = groups[new IntSequence(group)];
        return (viewers[place], place);
    }

    public List<PointEdge> EdgesOf(Point point) => point.Edges ??= Expand(point, withTargets: false);

    /// <summary>Evaluates conditions at a point. Those that read controls need single actions.</summary>
    public Frame FrameAt(Point point) => new(Terms, point.State, control => ControlAt(point, control));

    /// <summary>In a cyclic graph, the point of a state that some actions can reach.</summary>
    public Point PointOf(long[] state) => PointAt(null, protocol.StateOf(state));

    /// <summary>At the last time only what the spec can see matters. Fixing the rest spares branches.</summary>
    private List<Update> LastUpdates(Team team)
    {
        var knowers = team.Spec.Subexpressions().Where(f => f.IsKnowledge).SelectMany(f => f.Agents).ToHashSet();
        var needed = team.Members.Where(agent => controlsInSpec.Count > 0 || knowers.Contains(agent.Index))
            .SelectMany(agent => agent.Observed).Concat(team.Spec.Variables()).ToHashSet();
        foreach (var update in protocol.Updates.Reverse().Where(update => needed.Contains(update.Variable)))
        {
            var parts = update.Value?.Subexpressions() ?? [];
            needed.UnionWith(parts.Where(part => part.Op == Op.Primed).Select(part => part.Variable!));
        }

        return [.. protocol.Updates.Select(update =>
            needed.Contains(update.Variable) ? update : update with { Value = Expr.Int(update.Variable.Domain.Low) })];
    }

    private void Watch(int[] group)
    {
        var (team, key) = (protocol.Team, new IntSequence(group));
        int own = protocol.Policies.FindIndex(policy => group is [var only] && policy.Agent.Index == only);
        if (groups.TryAdd(key, own >= 0 && protocol.Shape.States is null ? own : viewers.Count)
            && groups[key] == viewers.Count)
        {
            // An agent that goes by its machine's state knows no more than one that recalls everything.
            var reading = team.Reading == KnowledgeReading.ProtocolState
                ? KnowledgeReading.PerfectRecall
                : team.Reading;
            var observed = group.SelectMany(agent => team.Problem.Agents[agent].Observed).Distinct();
            viewers.Add(new Viewer(Terms, [.. observed], reading));
        }
    }

    private Point PointAt(Point? before, Term[] state)
    {
        int time = before is null || IsCyclic ? 0 : before.Time + 1;
        Trace[] traces = [.. viewers.Select((viewer, place) => viewer.After(before?.Traces[place], state))];
        var key = new IntSequence(
            [time, .. traces.Select(trace => trace.Number), .. state.Select(term => term?.Number ?? 0)]);
        Terms.Spend(10 + state.Length);
        if (!known.TryGetValue(key, out var point))
        {
            Terms.Budget.Reserve(BytesPerPoint + (12 * key.Items.Length));
            points.Add(known[key] = point = new Point(time, state, traces));
        }

        return point;
    }

    private Term ControlAt(Point point, Variable control) => protocol.OwnerOf(control) is { } owner
        ? protocol.Policies[owner].Control(point.Traces[owner], control)
        : Terms.Constant(control.Domain.Low);

    private List<PointEdge> Expand(Point point, bool withTargets)
    {
        var edges = new Numbering<PointEdge>();
        var branches = new Branches();
        bool keepsActions = branchesOnActions && controlsInSpec.Count > 0;
        do
        {
            var actions = new long[]?[protocol.Policies.Count];
            Literal isTaken = Literal.True;
            Term Pick(Variable variable)
            {
                if (variable.Role != VariableRole.Control)
                {
                    return Terms.Constant(branches.Pick(variable.Domain));
                }

                if (!branchesOnActions || protocol.OwnerOf(variable) is not { } owner)
                {
                    return ControlAt(point, variable);
                }

                var (policy, controls) = (protocol.Policies[owner], protocol.Policies[owner].Agent.Controls);
                if (actions[owner] is null)
                {
                    actions[owner] = [.. controls.Select(control => branches.Pick(control.Domain))];
                    isTaken =
                        Terms.Gates.And(isTaken, policy.Allows(point.Traces[owner], new Valuation(actions[owner]!)));
                }

                return Terms.Constant(actions[owner]![controls.TakeWhile(control => control != variable).Count()]);
            }

            var frame = new Frame(Terms, point.State, Pick);
            if (keepsActions)
            {
                controlsInSpec.ForEach(control => frame.Read(control));
            }

            Literal isAllowed = withTargets ? frame.Condition(protocol.Team.Problem.Allow) : Literal.True;
            if (isAllowed != Literal.False)
            {
                var target = withTargets
                    ? PointAt(point, frame.Step(point.Time + 1 == depth ? lastUpdates : protocol.Updates))
                    : null;
                edges.Add(new PointEdge(Terms.Gates.And(isTaken, isAllowed), keepsActions ? frame : null, target));
            }

            Terms.Spend(10);
        }
        while (branches.MoveNext());
        Terms.Budget.Reserve(
            (long)edges.Count * (BytesPerEdge + (keepsActions ? BytesPerPoint + (16 * point.State.Length) : 0)));
        return [.. edges];
    }

    /// <summary>
    /// A point is reached if an edge from a reached one is taken. Round a cycle this may hold without cause.
    /// </summary>
    private void DefineReach()
    {
        var entries = points.ToDictionary(point => point, _ => new List<(Point From, Literal IsTaken)>());
        foreach (var point in points)
        {
            point.Edges?.FindAll(edge => edge.Target != point)
                .ForEach(edge => entries[edge.Target!].Add((point, edge.IsTaken)));
            point.IsReached = IsCyclic ? Terms.Solver.NewVariable() : default;
        }

        foreach (var (point, place) in points.Select((point, place) => (point, place)))
        {
            Terms.Spend(4 * entries[point].Count);
            Literal isEntered = place < Initial.Count
                ? Literal.True
                : Terms.Gates.Or(
                    entries[point].ConvertAll(entry => Terms.Gates.And(entry.From.IsReached, entry.IsTaken)));
            if (IsCyclic)
            {
                Terms.Solver.Add(!isEntered, point.IsReached);
                Terms.Solver.Add(isEntered, !point.IsReached);
            }
            else
            {
                point.IsReached = isEntered;
            }
        }
    }
}
