using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// The variables that make up an agent's local state, beside the history of the public ones.
/// </summary>
/// <param name="Present">Those whose present values count.</param>
/// <param name="First">Those whose values at time 0 count.</param>
internal sealed record PrivatePart(IReadOnlyList<Variable> Present, IReadOnlyList<Variable> First);

/// <summary>
/// Reduces a team to one agent, where each local state is a public history and a bounded private part (van der Meyden
/// and Wilke, 2005). The coordinator sees what is public, and at each step picks a rule for every value of every
/// private part. An agent knows a fact if the coordinator knows that its private part implies it.
/// </summary>
internal sealed class Coordinator
{
    private readonly Team team;
    private readonly Budget budget;
    private readonly Reduction reduction;
    private readonly Dictionary<Variable, Variable> firsts = [];
    private readonly Dictionary<int, List<Variable>> parts = [];
    private readonly Dictionary<IntSequence, List<Expr>> views = [];
    private readonly Dictionary<int, List<(Valuation View, ActionRule Rule)>> rules = [];
    private readonly Dictionary<Expr, Expr> translated = [];
    private readonly SymbolicModel model;
    private readonly Bdd reachable;
    private readonly bool actionSets;

    /// <param name="privateParts">By the index of each member of the team.</param>
    public Coordinator(
        Team team, IReadOnlyList<Variable> shared, IReadOnlyDictionary<int, PrivatePart> privateParts, bool actionSets,
            Budget budget)
    {
        (this.team, this.actionSets, this.budget, reduction) = (team, actionSets, budget, Reduction.Of(team.Problem));
        foreach (var agent in team.Members)
        {
            var (present, first) = privateParts[agent.Index];
            parts[agent.Index] = [.. present, .. first.Select(FirstValueOf)];
        }

        model = reduction.Model(team.Problem, budget);
        reachable = new Reachability(model).Closure(model.Initial);
        team.Problem.Controls.ToList().ForEach(reduction.HandToEnvironment);
        foreach (var agent in team.Actors)
        {
            rules[agent.Index] = Valuation.In(model, reachable, parts[agent.Index])
                .ConvertAll(view => (view, ActionRule.Add(reduction, agent, actionSets, VariableRole.Control, budget)));
            reduction.Allow.Add(Allows(agent));
        }

        Problem = reduction.Build(shared, [.. team.Question.Items.Select(item => Translate(item.Formula))]);
    }

    public Problem Problem { get; }

    /// <summary>Each agent runs the coordinator's machine, and looks up its own rule.</summary>
    public Protocol Distribute(Protocol protocol, Sight sight)
    {
        var follower = new MachineFollower(Problem, protocol, budget);
        MachineTable TableOf(Agent agent)
        {
            var byView = rules[agent.Index].ToDictionary();
            var remembered = firsts.Keys.Where(variable => parts[agent.Index].Contains(firsts[variable]))
                .OrderBy(variable => variable.Index).ToList();
            (Expr, (int, Valuation?))? Step((int Shared, Valuation? First) memory, long[] values)
            {
                var first = memory.First ?? Valuation.Of(remembered, values);
                first.CopyTo(remembered.ConvertAll(variable => firsts[variable]), values);
                return byView.TryGetValue(Valuation.Of(parts[agent.Index], values), out var rule)
                    && follower.Step(memory.Shared, values) is { } next
                    ? (rule.Read(values), (next, first))
                    : null;
            }

            var observations = sight.Observations(sight.VisibleTo(agent), Problem.Variables.Count);
            return MachineTable.Of<(int, Valuation?)>(agent, observations, (0, null), Step, budget);
        }

        return TableProtocols.Exactly(team.Problem, [.. team.Actors.Select(TableOf)], budget);
    }

    private Variable FirstValueOf(Variable variable)
    {
        if (!firsts.TryGetValue(variable, out var first))
        {
            firsts[variable] = first = reduction.AddCopy("first", variable, VariableRole.State);
            reduction.Initial.Add(Expr.Equal(Expr.Read(first), variable.Definition ?? Expr.Read(variable)));
        }

        return first;
    }

    // A private part that never occurs has no rule, and allows anything.
    private Expr Allows(Agent agent) => Expr.And(
        rules[agent.Index].Select(entry => Expr.Implies(entry.View.Condition(parts[agent.Index]), entry.Rule.Allows)));

    /// <summary>A condition for each value that the group's private parts can have together.</summary>
    private List<Expr> ViewsOf(int[] group)
    {
        List<Variable> variables = [.. group.SelectMany(agent => parts[agent]).Distinct()];
        return views.GetValueOrDefault(new IntSequence(group))
            ?? (views[new IntSequence(group)] = Valuation.In(model, reachable, variables)
                .ConvertAll(v => v.Condition(variables)));
    }

    private Expr Translate(Expr f)
    {
        if (translated.TryGetValue(f, out var known))
        {
            return known;
        }

        budget.Check();
        return translated[f] = f.Op switch
        {
            _ when !f.IsModal && !f.Has(Traits.Control) => f,
            _ when !f.IsModal => actionSets ? Recorded(f) : Translate(Expr.SomePath(f)),
            Op.AllPaths or Op.SomePath when !f[0].IsModal =>
                ActionRule.OverActions(f.Op, f[0], team.Actors, Allows, budget),
            Op.Knows => Expr.And(ViewsOf(f.Agents).Select(view =>
                Expr.Implies(view, Expr.Knows(0, Expr.Implies(view, Translate(f[0])))))),
            _ when f.IsKnowledge => Translate(GroupKnowledge.Unfold(f, f.Agents.Sum(agent => ViewsOf([agent]).Count))),
            _ => f.With(Array.ConvertAll(f.Operands, Translate)),
        };
    }

    /// <summary>
    /// The environment picks from a set of actions, and a spec sees its pick only through the next state.
    /// </summary>
    private Expr Recorded(Expr condition)
    {
        var held = reduction.Add("held", Domain.Bool, VariableRole.State);
        reduction.Initial.Add(Expr.Not(Expr.Read(held)));
        reduction.Update(held, condition);
        return Expr.Next(Expr.Read(held));
    }
}
