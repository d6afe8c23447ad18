using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Checking;

/// <summary>A counter-strategy does not do what it must. The message says where.</summary>
internal sealed class FlawException(string message) : Exception(message);

/// <summary>A state of a counter-strategy, with states of the environment that are possible there.</summary>
internal sealed class PlayNode(int number, int? state)
{
    public int Number => number;

    /// <summary>Null once the counter-strategy has said that the agent has lost.</summary>
    public int? State => state;

    public Bdd Belief { get; set; }
}

/// <summary>Answers of the agent that lead to one node.</summary>
/// <param name="Letter">The actions that they allow, with the values of the propositions for knowledge.</param>
/// <param name="Target">Null if the counter-strategy says that they lose at once.</param>
internal readonly record struct PlayEdge(Bdd Letter, PlayNode? Target);

/// <summary>
/// All plays against a counter-strategy, by the subset construction. Building it confirms that each observation can
/// occur after each answer that leads to it. Every answer has an edge.
/// </summary>
internal sealed class PlayGraph
{
    private const int BytesPerEdge = 96;

    private readonly CounterStrategy strategy;
    private readonly PresentKnowledge knowledge;
    private readonly bool mayForget;
    private readonly Agent agent;
    private readonly int[] controls;
    private readonly Bdd valid;
    private readonly Bdd propositions;
    private readonly Bdd notAnswers;
    private readonly List<Bdd>? actionSets;
    private readonly RelationalProduct image;
    private readonly List<PlayNode> nodes = [];
    private readonly Queue<PlayNode> pending = [];
    private readonly HashSet<PlayNode> waiting = [];
    private readonly Dictionary<PlayNode, List<PlayEdge>> edges = [];
    private readonly Dictionary<(int?, Bdd), PlayNode> numbered = [];
    private readonly Dictionary<int, List<PlayNode>> byState = [];

    /// <param name="sets">Whether an answer is a set of actions, of which a run takes any.</param>
    /// <param name="mayForget">
    /// Whether plays that meet in a state may share a node, with the states that are possible on all of them.
    /// Forgetting the others only helps an agent that wants to know.
    /// </param>
    /// <exception cref="FlawException">An observation cannot occur, or a state is missing.</exception>
    public PlayGraph(Workspace space, PresentKnowledge knowledge, CounterStrategy strategy, bool sets, bool mayForget)
    {
        (Space, this.knowledge, this.strategy, this.mayForget) = (space, knowledge, strategy, mayForget);
        agent = space.Problem.Agents[0];
        (controls, valid) = (Model.Levels(agent.Controls), Manager.Pin(Model.Valid(agent.Controls)));
        (Open, propositions) = (sets ? Model.Cube(agent.Controls) : Manager.True, Model.Cube(knowledge.Propositions));
        notAnswers = Manager.Pin(Open & propositions & Manager.Cube(Model.StateLevels));
        actionSets = sets ? Subsets(valid.Minterms(controls)) : null;
        image = new RelationalProduct(
            Manager, Model.StepParts, [.. Model.StateLevels, .. Model.Levels(space.Problem.Choices)]);
        NodeOf(0, (Model.Initial & Shown(0)) is { IsFalse: false } first ? first : throw Impossible(0));
        var region = Manager.OpenRegion();
        while (pending.TryDequeue(out var node))
        {
            edges[node] = Expand(node);
            if (region.IsCrowded)
            {
                region.Collect([]);
            }
        }
    }

    public Workspace Space { get; }

    /// <summary>Node 0 is the first.</summary>
    public IReadOnlyList<PlayNode> Nodes => nodes;

    /// <summary>The cube of the controls that a run sets, and not the agent's answer.</summary>
    public Bdd Open { get; }

    private SymbolicModel Model => Space.Model;

    private BddManager Manager => Space.Manager;

    public List<PlayEdge> EdgesOf(PlayNode node) => edges.GetValueOrDefault(node) ?? (edges[node] = Expand(node));

    /// <summary>The actions among which the agent picks; true if the letter stands for one set of actions.</summary>
    public Bdd AnswersOf(Bdd letter) => letter.Exists(notAnswers);

    /// <summary>The least of them.</summary>
    public Bdd FirstAnswer(Bdd answers) => actionSets is null ? answers.FirstMinterm(controls) : answers;

    /// <summary>
    /// Goes on after answers that are said to lose at once, with the least observation that can occur.
    /// </summary>
    public IEnumerable<PlayEdge> PlayOn(PlayNode node, Bdd letter) =>
        from next in After(node, letter).DistinctCofactors(controls)
        let observation = next.Cofactor.FirstMinterm(Model.Levels(agent.Observed))
        select new PlayEdge(letter & next.Assignments, NodeOf(null, next.Cofactor & observation));

    private static FlawException Impossible(int state) => new($"The observation of state {state} cannot always occur.");

    private List<PlayEdge> Expand(PlayNode node)
    {
        Manager.Budget.Check();
        var moves = node.State is not { } state ? []
            : strategy.States[state].Moves ?? throw new FlawException($"State {state} has no moves.");
        waiting.Remove(node);
        List<PlayEdge> leaving = [.. actionSets is null ? SingleAnswers(node, moves) : SetAnswers(node, moves)];
        Manager.Budget.Reserve(BytesPerEdge * (leaving.Count + 1L));
        return leaving;
    }

    private List<Bdd> Subsets(IEnumerable<Bdd> actions)
    {
        List<Bdd> sets = [Manager.False];
        foreach (Bdd action in actions)
        {
            sets.AddRange(sets.ConvertAll(set => Manager.Pin(set | action)));
        }

        return sets[1..];
    }

    private IEnumerable<PlayEdge> SingleAnswers(PlayNode node, IReadOnlyList<CounterMove> moves)
    {
        Bdd letters = knowledge.Values(Model, node.Belief, valid, Open), unlisted = valid;
        foreach (var move in moves.Where(move => move.To is not null))
        {
            Bdd actions = Model.Compile(move.Do) & valid;
            if (unlisted.Intersects(actions) && (!move.IsSet || actions == actions.FirstMinterm(controls)))
            {
                foreach (var edge in Follow(node, letters & actions & unlisted, move.To!.Value))
                {
                    yield return edge;
                }

                unlisted &= !actions;
            }
        }

        if (!unlisted.IsFalse)
        {
            yield return new PlayEdge(Manager.Pin(letters & unlisted), null);
        }
    }

    private IEnumerable<PlayEdge> SetAnswers(PlayNode node, IReadOnlyList<CounterMove> moves)
    {
        var targets = new Dictionary<Bdd, int>();
        var singles = new List<(Bdd Actions, int? To)>();
        foreach (var move in moves.Where(move => move.To is not null))
        {
            Bdd actions = Model.Compile(move.Do) & valid;
            if (move.IsSet)
            {
                targets.TryAdd(actions, move.To!.Value);
            }
            else
            {
                singles.Add((actions, move.To));
            }
        }

        // A strategy that speaks of single actions meets a set by following a run that takes one of them.
        int? TargetOf(Bdd set) =>
            targets.TryGetValue(set, out int to) ? to : singles.Find(move => move.Actions.Intersects(set)).To;
        return actionSets!.SelectMany(set =>
            Manager.Pin(knowledge.Values(Model, node.Belief, set, Open)) is var letter && TargetOf(set) is { } to
                ? Follow(node, letter, to)
                : [new PlayEdge(letter, null)]);
    }

    private List<PlayEdge> Follow(PlayNode node, Bdd letter, int state)
    {
        var beliefs = (After(node, letter) & Shown(state)).DistinctCofactors(controls);
        return Manager.Any(beliefs.Select(next => next.Assignments)) == AnswersOf(letter)
            ? beliefs.ConvertAll(
                next => new PlayEdge(Manager.Pin(letter & next.Assignments), NodeOf(state, next.Cofactor)))
            : throw Impossible(state);
    }

    /// <summary>The states that can come next, by the agent's answer.</summary>
    private Bdd After(PlayNode node, Bdd letter) =>
        Space.Unprime(image.Apply(node.Belief & letter.Exists(propositions)).Exists(Open));

    private Bdd Shown(int state)
    {
        var observation = strategy.States.ElementAtOrDefault(state)?.Observation;
        return observation?.Count == agent.Observed.Count
            ? Manager.All(agent.Observed.Zip(observation, (variable, value) => Model.Compile(Expr.Is(variable, value))))
            : throw new FlawException($"There is no state {state} with a whole observation.");
    }

    private PlayNode NodeOf(int? state, Bdd belief)
    {
        if (numbered.TryGetValue((state, belief), out var node))
        {
            return node;
        }

        var siblings = state is { } number && mayForget
            ? byState.GetValueOrDefault(number) ?? (byState[number] = [])
            : [];
        Manager.Budget.Spend(siblings.Count);
        node = siblings.Find(other => other.Belief.Intersects(belief));
        if (node is null)
        {
            node = new PlayNode(nodes.Count, state) { Belief = Manager.True };
            nodes.Add(node);
            siblings.Add(node);
            Narrow(node, belief);
        }
        else if (!node.Belief.IsSubsetOf(belief))
        {
            Narrow(node, belief);
        }

        return numbered[(state, Manager.Pin(belief))] = node;
    }

    /// <summary>The node's edges must then be worked out again.</summary>
    private void Narrow(PlayNode node, Bdd belief)
    {
        node.Belief = Manager.Pin(node.Belief & belief);
        if (waiting.Add(node))
        {
            pending.Enqueue(node);
        }
    }
}
