using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Tests.Reference;

namespace KbSynth.Tests.Synthesis;

/// <summary>Seeded joint programs whose guards speak of the present.</summary>
internal sealed class RandomPrograms(Random random)
{
    private static readonly Location Nowhere = new("random");

    /// <summary>Each agent has its own view of a hidden state.</summary>
    public Problem WithPrivateViews() => WithPrograms(Environment(), common: false);

    /// <summary>
    /// All share one view of a hidden state. Each also has a secret, which is tied to that state at the start and then
    /// follows the view.
    /// </summary>
    public Problem Broadcast()
    {
        var problem = Environment();
        Variable hidden = problem.Variables[0], view = problem.Agents[0].Observed[0];
        var secrets = problem.Agents.Select(agent =>
            new Variable(problem.Variables.Count + agent.Index, $"secret{agent.Index}", Domain.Bool, VariableRole.State))
            .ToList();
        Expr Sometimes(Variable variable) => Expr.Is(variable, random.NextInt64(variable.Domain.Size));
        return WithPrograms(
            problem with
            {
                Variables = [.. problem.Variables, .. secrets],
                Agents = [.. problem.Agents.Select(agent => agent with { Observed = [view, secrets[agent.Index]] })],
                Initial = Expr.And(secrets.Select(secret => Expr.Implies(Sometimes(hidden), Sometimes(secret)))
                    .Append(Expr.Or(Sometimes(hidden), Expr.Iff(Sometimes(secrets[0]), Sometimes(secrets[1]))))),
                Updates =
                [
                    .. problem.Updates,
                    .. secrets.Where(_ => random.Next(3) == 0).Select(secret =>
                        new Update(secret, Expr.If(Sometimes(view), Sometimes(secret), Expr.Bool(random.Next(2) == 0)), Nowhere)),
                ],
            },
            common: true);
    }

    private Problem Environment() =>
        RandomProblems.Environment(random, agents: random.Next(4) == 0 ? 3 : 2, states: 3 + random.Next(2));

    private Problem WithPrograms(Problem problem, bool common)
    {
        var facts = new RandomFormulas(random, problem);
        int Anyone() => random.Next(problem.Agents.Count);
        Expr Fact(int depth) => random.Next(depth == 0 ? 1 : 7) switch
        {
            0 => facts.Fact(),
            1 => Expr.Or(Fact(depth - 1), Fact(depth - 1)),
            2 => Expr.Distributed([Anyone(), Anyone()], Fact(depth - 1)),
            3 when common => Expr.Common([0, 1], Fact(depth - 1)),
            5 when common => Expr.CommonBelief([(0, facts.Fact()), (1, facts.Fact())], Fact(depth - 1)),
            4 => Expr.Not(Expr.Knows(Anyone(), Fact(depth - 1))),
            _ => Expr.Knows(Anyone(), Fact(depth - 1)),
        };
        Expr Guard(Agent agent) => random.Next(8) switch
        {
            0 => Expr.Is(agent.Observed[0], 0),
            1 or 2 when common => Expr.Common([agent.Index, Anyone(), 1], Fact(random.Next(2))),
            _ => Expr.Knows(agent.Index, Fact(random.Next(3))),
        };
        List<Clause> Program(Agent agent)
        {
            Expr first = Guard(agent),
                second = random.Next(10) switch
                {
                    0 => Expr.And(Expr.Not(first), Guard(agent)),
                    1 or 2 when problem.Agents.Count == 2 => Expr.Or(Expr.Not(first), Guard(agent)),
                    _ => Expr.Not(first),
                };
            return [new Clause(first, 0, "first", Nowhere), new Clause(second, 1, "second", Nowhere)];
        }

        return problem with { Agents = [.. problem.Agents.Select(agent => agent with { Program = Program(agent) })] };
    }
}
