using KbSynth.Diagrams;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>Draws an environment's reachable states, with a box around those that look the same to an agent.</summary>
internal static class EnvironmentPicture
{
    private const int ManyVariables = 8;

    /// <param name="agent">
    /// Whose observations group the states; null for the first that is not an ISPL file's environment.
    /// </param>
    public static Picture Of(Problem problem, Agent? agent, Neighbourhood neighbourhood, Budget budget)
    {
        agent ??= problem.Agents.FirstOrDefault(
            candidate => candidate.OwnProtocol is null || candidate.Name != "Environment", problem.Agents[0]);
        budget.Activity = "Exploring the environment";
        var model = new SymbolicModel(problem, budget);
        var sample = new StateSample(model, neighbourhood);
        var states = Enumerable.Range(0, sample.Count).Select(sample.Values).ToList();
        if (states.Count == 0)
        {
            throw Neighbourhood.NotFound("The environment has no initial state to draw.");
        }

        var hidden = problem.DeclaredState.Except(agent.Observed).ToList();
        bool isGrouped = hidden.Count > 0;
        var observations = new Numbering<string>();
        string Observation(long[] state) =>
            string.Join(
                '\n', Captions.Values(agent.Observed, variable => state[variable.Index]).DefaultIfEmpty("nothing is observed"));
        var inNodes = isGrouped ? hidden : [.. agent.Observed];
        var varying = inNodes.FindAll(variable => states.Exists(state => state[variable.Index] != states[0][variable.Index]));
        bool omitsConstants = inNodes.Count > ManyVariables && varying.Count > 0 && varying.Count < inNodes.Count;
        var propositions = Propositions(problem);
        Label LabelOf(List<Variable> variables, long[] state) => Label.Of(
        [
            // The states of a table are the symbols of one variable, whose name says nothing.
            .. variables is [{ Domain.Symbols: not null } only] && inNodes.Count == 1
                ? [new Line(only.Domain.Format(state[only.Index]))]
                : Captions.Values(variables, variable => state[variable.Index]).Select(line => new Line(line)),
            .. Captions.Fill(propositions.Where(label => label.Test.Holds(state)).Select(label => label.Name))
                .Select(line => new Line(line) { IsItalic = true }),
        ]);
        var nodes = states.Select((state, number) => new Node(
            $"s{number}",
            LabelOf(omitsConstants ? varying : inNodes, state) with { FullText = LabelOf(inNodes, state).FullText },
            sample.IsClosed(number) ? NodeKind.State : NodeKind.Frontier)
        {
            IsInitial = sample.IsInitial(number),
            Group = isGrouped ? observations.Add(Observation(state)) : 0,
        }).ToList();
        var graph = new Graph(nodes, Edges(model, sample))
        {
            Groups = [.. observations.Select(words => Label.Of(words.Split('\n').Select(line => new Line("", line))))],
            Cut = neighbourhood.Describe(sample.Count, sample.IsWhole ? sample.Count : null),
        };
        string note = (isGrouped
            ? $"A box holds states that {agent.Name} cannot tell apart, under what it observes."
            : $"All of the state is seen by {agent.Name}.")
            + (graph.Edges.Any(edge => edge.Label.Lines.Count == 0) ? " An arrow without a label may follow any action." : "")
            + (propositions.Count > 0 ? " The propositions that hold are in italics." : "")
            + (omitsConstants ? " Variables that have one value in all of these states are left out." : "");
        return new($"Environment {problem.Name}", [graph], [note]);
    }

    /// <summary>
    /// The labels of a table, or the atoms that an ISPL file evaluates, without the Agent.GreenStates that always hold.
    /// </summary>
    private static List<(string Name, Evaluator Test)> Propositions(Problem problem) =>
    [
        .. from name in problem.Scope.AllNames.Distinct().Except(problem.Variables.Select(variable => variable.Name))
           let meaning = problem.Scope.ValueOf(name)?.Expr
           where meaning is { IsBool: true, Traits: Traits.None or Traits.State }
               && !(meaning.IsConstant && name.Contains('.', StringComparison.Ordinal))
           select (name, new Evaluator(meaning)),
    ];

    private static List<Edge> Edges(SymbolicModel model, StateSample sample)
    {
        var (problem, conditions, captions) =
            (model.Problem, new ConditionWriter(model), new Captions(model.Problem, model.Manager.Budget));
        Bdd valid = model.Valid(problem.Controls);
        var labels = new Dictionary<Bdd, Label>();
        IEnumerable<string> Words(Bdd actions)
        {
            // Where each agent's part is independent of the others', it gets a line, unless it may be anything.
            var parts = problem.Agents
                .Select(agent => (Agent: agent, Own: actions.Exists(model.Cube(problem.Controls.Except(agent.Controls)))))
                .ToList();
            return model.Manager.All(parts.Select(part => part.Own)) != actions
                ? [captions.Condition(conditions.Write(actions, valid))]
                : parts.Where(part => part.Own != model.Valid(part.Agent.Controls))
                    .Select(part =>
                        captions.Prefix(part.Agent) + captions.Actions(part.Agent, conditions.Write(part.Own, valid)));
        }

        Label LabelOf(Bdd actions) => labels.TryGetValue(actions, out var known)
            ? known
            : labels[actions] = Label.Of(Words(actions).Select(line => new Line(Shorthand.Actions(line))));
        return [.. Enumerable.Range(0, sample.Count)
            .SelectMany(from => sample.Successors(from).Select(to => new Edge(from, to, LabelOf(sample.Actions(from, to)))))];
    }
}
