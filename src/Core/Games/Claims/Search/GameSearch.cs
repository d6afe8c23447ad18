using KbSynth.Runtime;

namespace KbSynth.Games.Claims;

/// <summary>
/// Solves the game on the fly, as Liu and Smolka (1998) do fixpoints. A depth-first search gives each choice one move
/// that is not yet known to lose. When it closes a strongly connected component (Tarjan), that component alone is
/// solved: the agent wins what it wins with the moves so far, and loses what it loses even if every untried move wins.
/// Where neither holds, more are tried.
/// </summary>
internal sealed class GameSearch(ClaimGame game, Dominance? dominance, Budget budget)
{
    private const int Agent = 0;
    private const int Environment = 1;

    private readonly List<Position> stack = [];

    // A search can be a million positions deep, so each visit is a coroutine that yields the positions that it needs,
    // or null to let Run stop.
    private readonly Stack<IEnumerator<Position?>> visits = new();

    /// <summary>
    /// Searches until the start is decided or the game has that many moves. It can be run again to go on.
    /// </summary>
    public Outcome Run(long mostMoves)
    {
        if (game.Start.Outcome == Outcome.Open && visits.Count == 0)
        {
            visits.Push(Visit(game.Start).GetEnumerator());
        }

        for (long steps = 1; visits.TryPeek(out var visit) && game.MoveCount <= mostMoves; steps++)
        {
            if (steps % 1024 == 0)
            {
                budget.Activity = $"Exploring the game: {game.PositionCount:N0} positions";
            }

            if (!visit.MoveNext())
            {
                visits.Pop();
            }
            else if (visit.Current is { } needed)
            {
                visits.Push(Visit(needed).GetEnumerator());
            }
        }

        return game.Start.Outcome;
    }

    /// <summary>
    /// Builds the whole game before solving it, which gives the quickest ways to win. False if it has too many moves.
    /// </summary>
    public bool WinsWholeGame(long mostMoves)
    {
        Numbering<Position> positions = game.Start.Outcome == Outcome.Open ? [game.Start] : [];
        for (int next = 0; next < positions.Count; next++)
        {
            var position = positions[next];
            game.Expand(position);
            for (int index = 0; index < position.Choices!.Count; index++)
            {
                while (game.Extend(position, position.Choices[index]) is { } move)
                {
                    if (game.MoveCount > mostMoves)
                    {
                        return false;
                    }

                    positions.Add(move.Target.Outcome == Outcome.Open ? move.Target : position);
                }
            }
        }

        Solve([.. positions], optimistic: false);
        return game.Start.Outcome == Outcome.Won;
    }

    private IEnumerable<Position?> Visit(Position position)
    {
        position.Index = position.Low = stack.Count;
        if (dominance?.Find(position) is { } proxy)
        {
            (position.Proxy, position.Outcome) = (proxy, proxy.Outcome);
            yield break;
        }

        stack.Add(position);
        if (position.Choices is null)
        {
            game.Expand(position);
        }

        foreach (var needed in Serve(position, position, grow: false))
        {
            yield return needed;
        }

        while (position.Outcome == Outcome.Open && position.Low == position.Index)
        {
            var members = OpenFrom(position);
            Solve(members, optimistic: false);
            if (position.Outcome == Outcome.Open)
            {
                Solve(OpenFrom(position), optimistic: true);
            }

            // Choices whose moves have all lost need one. Only if there is none is every choice given another.
            members = OpenFrom(position);
            bool grow = !members.Exists(member =>
                member.Choices!.Exists(choice => choice.Moves.TrueForAll(move => move.Target.Outcome == Outcome.Lost)));
            for (int index = members.Count - 1; index >= 0 && position.Outcome == Outcome.Open; index--)
            {
                foreach (var needed in Serve(members[index], position, grow))
                {
                    yield return needed;
                }
            }
        }

        if (position.Low == position.Index)
        {
            // Whatever is still open was not needed, and is visited afresh if it ever is.
            int bottom = position.Index;
            for (int index = bottom; index < stack.Count; index++)
            {
                stack[index].Index = Position.Unvisited;
            }

            stack.RemoveRange(bottom, stack.Count - bottom);
        }
    }

    /// <summary>
    /// Gives each choice a move that has not lost, or one more such move, and visits the targets on behalf of
    /// <paramref name="root"/>.
    /// </summary>
    private IEnumerable<Position?> Serve(Position position, Position root, bool grow)
    {
        var choices = position.Choices!;
        for (int index = 0, old = choices.Count; index < choices.Count && position.Outcome == Outcome.Open; index++)
        {
            var choice = choices[index];
            int known = choice.Moves.Count;
            bool isServed = false;
            for (int next = 0; choice.Winner is null; next++)
            {
                if (next == choice.Moves.Count && (isServed || game.Extend(position, choice) is null))
                {
                    break;
                }

                var move = choice.Moves[next];
                if (move.Target is { Outcome: Outcome.Open, Index: Position.Unvisited })
                {
                    yield return move.Target;
                    root.Low = Math.Min(root.Low, move.Target.Low);
                }
                else if (move.Target.Outcome == Outcome.Open)
                {
                    root.Low = Math.Min(root.Low, move.Target.Index);
                }
                else if (next >= known)
                {
                    yield return null;
                }

                choice.Winner = move.Target.Outcome == Outcome.Won ? move : null;
                isServed |= move.Target.Outcome == Outcome.Open && (!grow || index >= old || next >= known);
            }

            if (choice.IsExhausted && choice.Moves.TrueForAll(move => move.Target.Outcome == Outcome.Lost))
            {
                position.Refutation = choice;
                Decide(position, Outcome.Lost);
            }
        }

        if (position.Outcome == Outcome.Open && choices.TrueForAll(choice => choice.Winner is not null))
        {
            Decide(position, Outcome.Won);
        }
    }

    private void Decide(Position position, Outcome outcome)
    {
        position.Outcome = outcome;
        dominance?.Record(position);
    }

    private static List<Position> OpenFrom(Position root)
    {
        Numbering<Position> members = root.Outcome == Outcome.Open ? [root] : [];
        for (int index = 0; index < members.Count; index++)
        {
            foreach (var move in members[index].Choices!.Where(choice => choice.Winner is null)
                .SelectMany(choice => choice.Moves))
            {
                if (move.Target.Outcome == Outcome.Open)
                {
                    members.Add(move.Target);
                }
            }
        }

        return [.. members];
    }

    /// <param name="optimistic">
    /// Whether untried moves count as wins, so that losses are real. Otherwise wins are.
    /// </param>
    private void Solve(List<Position> members, bool optimistic)
    {
        var arena = new ParityGame(budget);
        var vertexOf =
            members.ToDictionary(member => member, _ => arena.AddVertex(Environment, ParityGame.Unimportant));
        int won = arena.AddVertex(Agent, 0), lost = arena.AddVertex(Agent, 1);
        arena.AddEdge(won, won);
        arena.AddEdge(lost, lost);
        var choices = new Dictionary<int, Choice>();
        var moves = new Dictionary<int, Move>();
        foreach (var (member, choice) in members.SelectMany(member => member.Choices!, (member, choice) =>
            (member, choice)))
        {
            int vertex = arena.AddVertex(Agent, ParityGame.Unimportant);
            choices[vertex] = choice;
            arena.AddEdge(vertexOf[member], vertex);
            arena.AddEdge(vertex, choice.Winner is not null || (optimistic && !choice.IsExhausted) ? won : lost);
            foreach (var move in choice.Winner is null
                ? choice.Moves.Where(move => move.Target.Outcome != Outcome.Lost)
                : [])
            {
                int step = arena.AddVertex(Agent, move.Priority);
                moves[step] = move;
                arena.AddEdge(vertex, step);
                arena.AddEdge(step, move.Target.Outcome == Outcome.Won ? won : vertexOf[move.Target]);
            }
        }

        var (winners, strategy) = arena.Solve();
        foreach (var (vertex, choice) in choices.Where(pair => !optimistic && winners[pair.Key] == Agent))
        {
            choice.Winner ??= moves[strategy[vertex]];
        }

        foreach (var member in members.Where(member => winners[vertexOf[member]] == (optimistic ? Environment : Agent)))
        {
            member.Refutation = optimistic ? choices[strategy[vertexOf[member]]] : null;
            Decide(member, optimistic ? Outcome.Lost : Outcome.Won);
        }
    }
}
