using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Draws a run as a chain of states, with an arrow back if it loops.</summary>
internal static class RunPicture
{
    public static Picture Of(Problem problem, Run run, Neighbourhood neighbourhood, Budget budget)
    {
        var captions = new Captions(problem, budget);
        int length = run.Steps.Count;
        if (length == 0)
        {
            throw Neighbourhood.NotFound("The run has no step to draw.");
        }

        // The end of a run is where it makes its point.
        int count = (int)Math.Min(neighbourhood.MostStates, neighbourhood.Depth + 1L);
        int first = neighbourhood.NumberedCentre(length, "run", "time") ?? Math.Max(0, length - count);
        var times = Enumerable.Range(first, Math.Min(count, length - first)).ToList();
        int? After(int time) => time + 1 < length ? time + 1 : run.LoopStart;
        var observed = problem.Agents.SelectMany(agent => agent.Observed).ToHashSet();
        var variables = problem.StateVariables.Where(variable => variable.IsDeclared || observed.Contains(variable))
            .ToLookup(observed.Contains);
        IEnumerable<string> Values(IEnumerable<Variable> some, int time) =>
            Captions.Values(some, variable => run.Steps[time][variable.Index]);
        IEnumerable<Line> Picks(int time) =>
            [
                .. captions.Actions(run.Steps[time]).Select(line => new Line("", line)),
                .. Values(problem.Choices, time).Select(line => new Line(line)),
            ];
        var nodes = times.ConvertAll(time => new Node(
            $"{time}",
            Label.Of([new("", $"time {time}"), .. Values(variables[true], time).Select(line =>
                new Line(line)), .. Values(variables[false], time).Select(line => new Line(line) { IsItalic = true })]),
            After(time) is { } next && (next < first || next > times[^1]) ? NodeKind.Frontier : NodeKind.State)
        {
            IsInitial = time == 0,
        });
        var edges = times.Where(time => After(time) is { } next && next >= first && next <= times[^1])
            .Select(time => new Edge(time - first, After(time)!.Value - first, Label.Of(Picks(time)))).ToList();
        if (run.LoopStart is null && times[^1] == length - 1)
        {
            // The last action may be the very one that breaks the spec.
            edges.Add(new(nodes.Count - 1, nodes.Count, Label.Of(Picks(length - 1))));
            nodes.Add(run.IsStopped(problem)
                ? new("end", Label.Of(new Line("", "the trace ends")))
                : new("end", Label.Of(new Line("…")), NodeKind.Frontier));
        }

        return new(
            $"Run of {problem.Name}",
            [new Graph(nodes, edges) { Cut = (neighbourhood with { Around = $"time {first}" }).Describe(times.Count, length) }],
            [
                $"Arrows hold the actions in bold{(problem.Choices.Any() ? ", then the environment's choices" : "")}."
                    + (variables.Contains(false) ? " Values in italics are hidden." : "")
                    + (run.LoopStart is { } start ? $" The run repeats from time {start} for ever." : ""),
            ]);
    }
}
