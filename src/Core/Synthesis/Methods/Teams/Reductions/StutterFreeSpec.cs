using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>The agent's word on whether a fact holds at all the points of its local state.</summary>
/// <param name="Flag">Set where it says so.</param>
/// <param name="Where">A condition on the state. Points that do not meet it do not count.</param>
/// <param name="Fact">An LTL formula, which may read earlier flags.</param>
/// <param name="Polarity">Whether a wrong yes, a wrong no or both could help the agent.</param>
internal sealed record Assertion(Variable Flag, Expr Where, Expr Fact, Polarity Polarity);

/// <summary>
/// A one-agent spec as plain LTL over flags. Whether a <c>K</c> holds depends only on the agent's local state, and an
/// <c>A</c> only on that and the hidden state, so the agent can state them with its action.
/// </summary>
internal sealed class StutterFreeSpec
{
    private readonly Dictionary<Expr, Expr> done = [];

    /// <param name="rule">The allowed actions.</param>
    public StutterFreeSpec(Team team, Agent agent, ActionRule rule, Sight sight, Reduction reduction, Budget budget)
    {
        var polarities = Polarities.Of(team.Spec);
        List<Variable> hidden = [.. team.Problem.StateVariables.Except(agent.Observed)];
        Expr Assert(Expr where, Expr fact, Polarity polarity)
        {
            budget.Check();
            Assertions.Add(new Assertion(reduction.AddCell(Domain.Bool, VariableRole.State), where, fact, polarity));
            return Expr.Read(Assertions[^1].Flag);
        }

        Expr OnAllPaths(Expr fact, Polarity polarity) => Expr.Or(
            Valuation.In(sight.Model, sight.Reachable, hidden).Select(state => state.Condition(hidden))
                .Select(state => Expr.And(state, Assert(state, fact, polarity))).ToList());
        foreach (var f in team.Spec.Subexpressions(node => node.IsModal))
        {
            var polarity = polarities[f];
            done[f] = f.Op switch
            {
                _ when !f.IsModal => f,
                _ when f.IsKnowledge => Assert(Expr.True, done[f[0]], polarity),
                Op.AllPaths or Op.SomePath when !done[f[0]].IsModal =>
                    ActionRule.OverActions(f.Op, done[f[0]], [agent], _ => rule.Allows, budget),
                Op.AllPaths => OnAllPaths(done[f[0]], polarity),
                Op.SomePath =>
                    Expr.Not(OnAllPaths(Expr.Not(done[f[0]]), polarity == Polarity.Both
                        ? polarity
                        : polarity ^ Polarity.Both)),
                _ => f.With(Array.ConvertAll(f.Operands, operand => done[operand])),
            };
        }

        Formula = done[team.Spec];
    }

    public Expr Formula { get; }

    public List<Assertion> Assertions { get; } = [];
}
