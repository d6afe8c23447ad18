using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>
/// Reduces preconditions to the plain model. The spec says that an action is taken only where its condition holds;
/// since an agent acts alike at points that look alike, it then knows the condition. A step against one need only
/// exist.
/// </summary>
internal static class Preconditions
{
    public static Expr Permitted(Problem problem) => Expr.And(problem.Agents.Select(agent => agent.Permitted));

    /// <summary>
    /// Lowers the past in a problem whose agents' <c>Requires</c> are still formulas as they were written.
    /// </summary>
    public static Problem Lower(Problem problem)
    {
        // The spec comes last, so that its records can go when it is replaced.
        var items = problem.Spec.ToLookup(item => item.IsPrecondition);
        problem = PastRecords.Lower(problem with { Spec = [.. items[true]] });
        problem = problem with { Agents = [.. problem.Agents.Select(WithStateConditions)] };

        // A run that breaks a precondition counts as fair, so that no protocol can win by breaking one.
        var breached = Expr.Previous(Expr.Once(Expr.Not(Permitted(problem))));
        return PastRecords.Lower(problem with
        {
            Fairness = [.. problem.Fairness.Select(condition => Expr.Or(condition, breached))],
            Spec = [.. items[false], .. problem.Spec],
        });
    }

    /// <summary>Gives a successor to the steps that validation passed over, which only a breach can lead to.</summary>
    public static Problem WithAllSteps(Problem problem)
    {
        var permitted = Permitted(problem);
        if (permitted == Expr.True)
        {
            return problem;
        }

        // A new state might have no choice or no observation. If so, a breach leaves the state as it is.
        bool stays = problem.Allow != Expr.True
            || problem.StateVariables.Any(variable => variable.Definition?.Has(Traits.MayFault) == true);
        Expr Next(Variable variable, Expr value) =>
            stays && !variable.IsHelper ? Expr.If(permitted, value, Expr.Read(variable)) : value;
        return problem with
        {
            Allow = Expr.Implies(permitted, problem.Allow),
            Updates = [.. problem.Updates.Select(update => update is { Value: { } value, Variable: var variable }
                ? update with { Value = Next(variable, Clamp(Total(value), variable.Domain.Low, variable.Domain.High)) }
                : update)],
        };
    }

    private static Agent WithStateConditions(Agent agent)
    {
        Expr Taking(Expr condition, int action) => condition.Replace(node =>
            node.IsKnowledge || node.IsPast ? node : node.Variable == agent.Controls[0] ? Expr.Int(action) : null);
        return agent with { Requires = agent.Requires?.Select(Taking).Select(StatePart).ToList() };
    }

    /// <summary>A condition on the state that holds wherever the formula does.</summary>
    private static Expr StatePart(Expr formula) => formula.Replace(f => f.Op switch
    {
        _ when !f.Has(Traits.Modal | Traits.Control) => f,
        Op.And or Op.Or => null,
        Op.Knows => StatePart(f[0]),
        Op.Implies when !f[0].Has(Traits.Modal | Traits.Control) => null,
        _ => Expr.True,
    });

    private static Expr Clamp(Expr term, long low, long high)
    {
        term = term.Min < low ? Expr.Maximum(term, Expr.Int(low)) : term;
        return term.Max > high ? Expr.Minimum(term, Expr.Int(high)) : term;
    }

    /// <summary>The same value wherever the expression has one, and some value elsewhere.</summary>
    private static Expr Total(Expr expression)
    {
        var total = new Dictionary<Expr, Expr>();
        foreach (var node in expression.Subexpressions(node => node.Has(Traits.MayFault))
            .Where(node => node.Has(Traits.MayFault)))
        {
            var operands = Array.ConvertAll(node.Operands, operand => total.GetValueOrDefault(operand, operand));
            if (node.Op == Op.Select)
            {
                operands[0] = Clamp(operands[0], node.Value, node.Value + operands.Length - 2);
            }

            total[node] = node.Op is Op.Divide or Op.Modulo
                ? Expr.If(Expr.Equal(operands[1], Expr.Int(0)), Expr.Int(0), node.With(operands))
                : node.With(operands);
        }

        return total.GetValueOrDefault(expression, expression);
    }
}
