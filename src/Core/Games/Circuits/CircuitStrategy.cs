using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Plays a strategy one point at a time. A point is a class of states and a memory, which is a path through the strategy: the
/// turn or region at each depth. A play that is settled has the point <see cref="CircuitStates.Settled"/>.
/// </summary>
/// <param name="harden">
/// Whether the agent pretends to be in the hardest state that its strategy allows; see <see cref="SimulationOrder"/>.
/// </param>
internal sealed class CircuitStrategy(Circuit circuit, StrategyTree root, bool harden)
{
    private const int StepsPerSuccessor = 100;

    private readonly CircuitStates states = new(circuit);
    private readonly List<(StateClass Class, int[] Memory)> points = [];
    private readonly Dictionary<(int, IntSequence), int> numbers = [];
    private readonly Dictionary<IntSequence, Bdd> metWithMemory = [];

    /// <summary>The points met so far. Point 0 is the start.</summary>
    public int Count => points.Count;

    private BddManager Manager => circuit.Manager;

    public int Begin() => PointOf(states.Start, []);

    /// <summary>The agent's answers to all inputs: disjoint sets of inputs, each with outputs that lead to one point.</summary>
    /// <param name="areTooMany">Asked of the number of answers so far. If it says yes, the result is null.</param>
    public List<(Bdd Letters, int Point)>? Answers(int point, Predicate<int> areTooMany)
    {
        var (state, memory, step) = Open(point);
        var answers = new List<(Bdd, int)>();
        foreach (var (edges, next, room) in AgentMoves(root, state, Manager.True, memory, step))
        {
            // Outputs that lead to a known point keep the protocol small.
            for (Bdd left = edges; !left.IsFalse;)
            {
                Bdd known = left
                    & (metWithMemory.GetValueOrDefault(new IntSequence(next), Manager.False) | circuit.AgentHasWon)
                        .Substitute(step);
                do
                {
                    var (alike, target) = Successor(point, known.IsFalse ? left : known, next, step, harden ? room : null);
                    if (areTooMany(answers.Count))
                    {
                        return null;
                    }

                    Bdd served = left.AndExists(alike, circuit.Outputs);
                    answers.Add((left & alike, target));
                    (left, known) = (left & !served, known & !served);
                }
                while (!known.IsFalse);
            }
        }

        return answers;
    }

    /// <summary>The environment's input, and if asked where each output leads.</summary>
    public (Bdd Input, List<(Bdd Outputs, int Point)>? Replies) Attack(int point, bool follow)
    {
        var (state, memory, step) = Open(point);
        var (input, memories) = EnvironmentMove(root, state, memory, step);
        if (!follow)
        {
            return (input, null);
        }

        var replies = new List<(Bdd, int)>();
        foreach (var (edges, next, _) in memories)
        {
            for (Bdd left = edges & input; !left.IsFalse;)
            {
                var (alike, target) = Successor(point, left, next, step, null);
                replies.Add(((left & alike).Cofactor(input), target));
                left &= !alike;
            }
        }

        return (input, replies);
    }

    private static Bdd Scores(Attractor attractor, Bdd state) =>
        attractor.Goal.Cofactor(state) & attractor.Game.Edges.Cofactor(state);

    private static int[] Inner(int[] memory, int place) => memory is [var first, .. var inner] && first == place ? inner : [];

    private static IEnumerable<Option> Under(int place, IEnumerable<Option> options) =>
        options.Select(option => option with { Memory = Remember(place, option.Memory) });

    // Trailing zeros are left out, so that equal memories are equal arrays.
    private static int[] Remember(int place, int[] inner) => place == 0 && inner.Length == 0 ? [] : [place, .. inner];

    private (Bdd State, int[] Memory, Substitution Step) Open(int point)
    {
        Manager.Budget.Check();
        var (alike, memory) = points[point];
        return (
            alike.State,
            memory,
            new Substitution(Manager, circuit.Bits.Select((bit, place) => (bit.Level, alike.Next[place]))));
    }

    private List<Option> AgentMoves(StrategyTree strategy, Bdd state, Bdd inputs, int[] memory, Substitution step)
    {
        Option Closer(Attractor attractor, Bdd some, int[] next) =>
            new(some & attractor.Game.Edges.Cofactor(state) & attractor.Below(state)
                .Substitute(step), next, attractor.Below(state));
        var moves = new List<Option>();
        if (!strategy.AgentOwnsNode)
        {
            for (int place = 0; place < strategy.Regions.Count && !inputs.IsFalse; place++)
            {
                var (attractor, inner) = strategy.Regions[place];
                Bdd here = inputs & attractor.Held.Cofactor(state);
                inputs &= !here;
                moves.AddRange(here.IsFalse ? []
                    : state.Intersects(attractor.Layers[0])
                        ? Under(place, AgentMoves(inner!, state, here, Inner(memory, place), step))
                    : [Closer(attractor, here, [])]);
            }
        }
        else if (strategy.Turns.Count == 0)
        {
            moves.Add(new Option(inputs & strategy.Game.Edges.Cofactor(state), [], strategy.Game.States));
        }
        else
        {
            int turn = memory.FirstOrDefault();
            var (attractor, inner) = strategy.Turns[turn];
            Bdd scoring = inputs & Scores(attractor, state), held = attractor.Held.Cofactor(state);
            Bdd nearing = inputs & held & !scoring.Exists(circuit.Outputs);
            moves.AddRange(Scoring(strategy, turn, state, scoring));
            moves.AddRange(nearing.IsFalse ? [] : [Closer(attractor, nearing, Remember(turn, []))]);
            moves.AddRange(
                inputs.IsSubsetOf(held) ? [] : Under(turn, AgentMoves(inner!, state, inputs & !held, Inner(memory, turn), step)));
        }

        return moves;
    }

    /// <summary>
    /// An edge that also serves the next turns ends those too, so that the memory rests only on a turn that is needed.
    /// </summary>
    private IEnumerable<Option> Scoring(StrategyTree strategy, int turn, Bdd state, Bdd edges)
    {
        for (int ahead = 1; ahead < strategy.Turns.Count && !edges.IsFalse; ahead++)
        {
            int next = (turn + ahead) % strategy.Turns.Count;
            Bdd further = edges & Scores(strategy.Turns[next].Attractor, state);
            yield return new Option(edges & !further.Exists(circuit.Outputs), Remember(next, []), strategy.Game.States);
            edges = further;
        }

        yield return new Option(edges, [], strategy.Game.States);
    }

    private (Bdd Input, IEnumerable<Option> Memories) EnvironmentMove(
        StrategyTree strategy, Bdd state, int[] memory, Substitution step)
    {
        if (!strategy.AgentOwnsNode && strategy.Turns.Count == 0)
        {
            return (strategy.Game.Inputs.Cofactor(state).FirstMinterm(circuit.InputLevels), [new Option(Manager.True, [])]);
        }

        int place = strategy.AgentOwnsNode
            ? strategy.Regions.TakeWhile(region => !state.Intersects(region.Attractor.States)).Count()
            : memory.FirstOrDefault();
        var (attractor, inner) = (strategy.AgentOwnsNode ? strategy.Regions : strategy.Turns)[place];
        Bdd edges = attractor.Game.Edges.Cofactor(state), scoring = Scores(attractor, state);
        var (input, memories) = state.Intersects(attractor.States) && !state.Intersects(attractor.Layers[0])
            ? (
                (attractor.Game.Inputs.Cofactor(state)
                    & !(edges & !scoring).AndExists(!attractor.Below(state).Substitute(step), circuit.Outputs))
                    .FirstMinterm(circuit.InputLevels),
                [new Option(Manager.True, [])])
            : EnvironmentMove(inner!, state, Inner(memory, place), step);
        var staying = Under(place, memories.Select(option => option with { Edges = option.Edges & !scoring }));
        return (
            input,
            scoring.IsFalse ? staying : staying.Append(new Option(scoring, Remember((place + 1) % strategy.Turns.Count, []))));
    }

    /// <summary>The point that the least of the letters leads to, with all letters that lead there.</summary>
    private (Bdd Letters, int Point) Successor(int point, Bdd choices, int[] memory, Substitution step, Bdd? room)
    {
        Manager.Budget.Spend(StepsPerSuccessor + (8L * circuit.Bits.Count));
        var (next, covered) = states.After(points[point].Class, choices, room);
        return (covered.Substitute(step), PointOf(next, memory));
    }

    private int PointOf(StateClass alike, int[] memory)
    {
        if (alike.Number == CircuitStates.Settled)
        {
            return alike.Number;
        }

        var remembered = new IntSequence(memory);
        if (numbers.TryAdd((alike.Number, remembered), points.Count))
        {
            points.Add((alike, memory));
            metWithMemory[remembered] = metWithMemory.GetValueOrDefault(remembered, Manager.False) | alike.Alike;
        }

        return numbers[(alike.Number, remembered)];
    }

    /// <summary>Letters that serve a strategy equally well, and what it then remembers.</summary>
    /// <param name="Room">For the agent, the states that would all do as the next one.</param>
    private readonly record struct Option(Bdd Edges, int[] Memory, Bdd? Room = null);
}
