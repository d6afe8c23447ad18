using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>What each agent can read off its observation, in the states that some actions reach.</summary>
internal sealed class Sight
{
    private readonly Dictionary<int, List<Variable>> visible = [];

    public Sight(Problem problem, Budget budget)
    {
        Model = new SymbolicModel(problem, budget);
        Reachable = new Reachability(Model).Closure(Model.Initial);
    }

    public SymbolicModel Model { get; }

    public Bdd Reachable { get; }

    /// <summary>The variables, of those that anyone observes, whose values the agent's observation settles.</summary>
    public List<Variable> VisibleTo(Agent agent)
    {
        Bdd unseen = Model.Cube(Model.Problem.StateVariables.Except(agent.Observed));
        bool IsSettled(int level) => !Reachable.AndExists(Model.Manager.Literal(level), unseen)
            .Intersects(Reachable.AndExists(Model.Manager.Literal(level, false), unseen));
        return visible.GetValueOrDefault(agent.Index) ?? (visible[agent.Index] =
        [
            .. Model.Problem.Agents.SelectMany(other => other.Observed).Distinct().OrderBy(variable => variable.Index)
                .Where(variable =>
                    agent.Observed.Contains(variable) || Array.TrueForAll(Model.Levels(variable), IsSettled)),
        ]);
    }

    /// <summary>The valuations that these variables can have, each in an array for so many variables.</summary>
    public List<long[]> Observations(IReadOnlyList<Variable> variables, int length) =>
        Valuation.In(Model, Reachable, variables).ConvertAll(observation =>
        {
            long[] all = new long[length];
            Model.Manager.Budget.Reserve(sizeof(long) * length);
            observation.CopyTo(variables, all);
            return all;
        });
}
