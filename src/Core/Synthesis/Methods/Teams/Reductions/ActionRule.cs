using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>Variables of a reduction whose values say which actions an agent allows.</summary>
/// <param name="Allows">A condition on these variables and the agent's controls. Some action always meets it.</param>
internal sealed record ActionRule(IReadOnlyList<Variable> Variables, Expr Allows)
{
    /// <summary>A variable for each control, or with action sets a bit for each action.</summary>
    public static ActionRule Add(Reduction reduction, Agent agent, bool actionSets, VariableRole role, Budget budget)
    {
        if (!actionSets)
        {
            var values =
                agent.Controls.ToDictionary(control => control, control => reduction.AddCell(control.Domain, role));
            return new ActionRule(
                [.. agent.Controls.Select(control => values[control])], Reduction.Same(agent.Controls, values));
        }

        var actions = Valuation.All(agent.Controls, budget);
        var bits = actions.ConvertAll(_ => reduction.AddCell(Domain.Bool, role));
        Expr IsSet(int action) => action > 0
            ? Expr.Read(bits[action])
            : Expr.Or(Expr.Read(bits[0]), Expr.Not(Expr.Or(bits.Select(Expr.Read))));
        return new ActionRule(
            bits, Expr.Or(actions.Select((action, place) => Expr.And(action.Condition(agent.Controls), IsSet(place)))));
    }

    /// <summary>
    /// <c>A</c> or <c>E</c> of a condition on one step, as a condition that reads no control of the agents.
    /// </summary>
    /// <param name="allows">For an agent, the condition on its controls that its allowed actions meet.</param>
    public static Expr OverActions(
        Op quantifier, Expr condition, IEnumerable<Agent> agents, Func<Agent, Expr> allows, Budget budget)
    {
        bool all = quantifier == Op.AllPaths;
        return agents.Aggregate(condition, (body, agent) =>
        {
            if (!body.Variables().Intersect(agent.Controls).Any())
            {
                return body;
            }

            Expr some = Expr.And(allows(agent), all ? Expr.Not(body) : body);
            some = Expr.Or(Valuation.All(agent.Controls, budget).Select(action => action.PutIn(some, agent.Controls)));
            return all ? Expr.Not(some) : some;
        });
    }

    /// <summary>The actions that the rule allows with these values, as a condition on the controls.</summary>
    public Expr Read(long[] values) => Valuation.Of(Variables, values).PutIn(Allows, Variables);
}
