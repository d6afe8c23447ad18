using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Draws what the environment shows, the agent's answers, and why they lose.</summary>
internal static class CounterStrategyPicture
{
    private const int NoteWidth = 220;

    public static Picture Of(Problem problem, CounterStrategy strategy, Neighbourhood neighbourhood, Budget budget)
    {
        var (agent, states, captions) = (problem.Agents[0], strategy.States, new Captions(problem, budget));
        IEnumerable<int> Successors(int state) => (states[state].Moves ?? []).Select(move => move.To).OfType<int>();
        var shown = neighbourhood.Search(
            neighbourhood.NumberedCentre(states.Count, "counter-strategy", "state") ?? 0, states.Count, Successors);
        var positions = shown.Select((state, position) => (state, position)).ToDictionary();
        var nodes = shown.ConvertAll(state =>
            NodeOf(agent, states[state], state, states[state].Moves is not null && Successors(state).All(positions.ContainsKey)));
        var losses = new Dictionary<string, int>();
        var edges = new List<Edge>();
        Line Answer(CounterMove move) =>
            Shorthand.Actions(captions.Actions(agent, move.Do)) is var text && move.IsSet
                ? new("", $"{{{text}}}")
                : new("", text);
        IEnumerable<Line> Answers(IEnumerable<CounterMove> moves) =>
            moves.SelectMany(move =>
                move.Claims is { } claims ? [Answer(move), new($"claiming {claims}")] : new[] { Answer(move) });
        foreach (int state in shown)
        {
            var (_, moves, note) = states[state];
            edges.AddRange((moves ?? []).Where(move => move.To is { } to && positions.ContainsKey(to))
                .GroupBy(move => move.To!.Value, (to, answers) =>
                    new Edge(positions[state], positions[to], Label.Of(Answers(answers)))));
            if (moves is null || (note is null && moves.Count > 0 && moves.All(move => move.To is not null)))
            {
                continue;
            }

            string reason = note ?? "";
            if (losses.TryAdd(reason, nodes.Count))
            {
                nodes.Add(LossOf(reason));
            }

            var losing = Answers(moves.Where(move => move.To is null)).ToList();
            edges.Add(new(
                positions[state],
                losses[reason],
                Label.Of(losing.Count > 0 ? losing : [new Line(moves.Count == 0 ? "any answer" : "any other")])));
        }

        string? cut = neighbourhood.Describe(shown.Count, states.Any(state => state.Moves is null) ? null : states.Count);
        return new(
            $"Counter-strategy for {problem.Name}",
            [new Graph(nodes, edges) { Cut = cut }],
            ["A state holds what the environment shows, and an arrow the agent's answer. The agent loses every play, the endless ones too."]);
    }

    private static Node NodeOf(Agent agent, CounterState state, int number, bool isComplete)
    {
        var values = agent.Observed.Zip(state.Observation).ToDictionary();
        var lines = Captions.Values(agent.Observed, variable => values[variable]).Select(line => new Line(line));
        return new($"{number}", Label.Of([new("", $"{number}"), .. lines]), isComplete ? NodeKind.State : NodeKind.Frontier)
        {
            IsInitial = number == 0,
        };
    }

    private static Node LossOf(string reason) => new(
        "lost",
        Label.Of([new("", "lost"), .. Label.Fill(reason.Split(' ', StringSplitOptions.RemoveEmptyEntries), " ", NoteWidth)
            .Select(line => new Line(line))]),
        NodeKind.Loss);
}
