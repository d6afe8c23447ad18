using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>A formula whose truth the agent can tell, and so may remember.</summary>
internal sealed record KnownFact(int Agent, Expr Known)
{
    // A machine gets a state for each combination that it remembers.
    private const int MostBits = 12;

    /// <summary>The formulas of knowledge in all guards.</summary>
    public static List<KnownFact> OfGuards(Problem problem) =>
    [
        .. JointProgram.Programs(problem).SelectMany(program => program ?? [])
            .SelectMany(clause => clause.Guard.Subexpressions(node => node.Has(Traits.Knowledge))).Distinct()
            .Where(node => node is { Op: Op.Common } or { Op: Op.Knows, Agents.Length: 1 })
            .SelectMany(node => node.Agents.Select(agent => new KnownFact(agent, node))),
    ];

    /// <summary>
    /// Whether the agent knows each bit of the variables that its guards ask about, and does not see.
    /// </summary>
    public static List<KnownFact> OfVariables(Problem problem) =>
    [
        .. from agent in problem.Agents
           let asked =
               (agent.Program ?? []).SelectMany(clause => clause.Guard.Variables()).Except(agent.Observed).ToList()
           from bit in BitsOf(asked)
           from fact in new[] { bit, Expr.Not(bit) }
           select new KnownFact(agent.Index, Expr.Knows(agent.Index, fact)),
    ];

    /// <summary>The bits of the observations that can change.</summary>
    public static List<KnownFact> OfObservations(Problem problem) =>
    [
        .. from agent in problem.Agents
           from bit in BitsOf(Truncation.ChangingObservations(problem, [agent.Index]))
           select new KnownFact(agent.Index, bit),
    ];

    /// <summary>None if there are many.</summary>
    private static IEnumerable<Expr> BitsOf(List<Variable> variables) =>
        variables.Sum(variable => variable.Domain.BitCount) > MostBits
            ? []
            : variables.SelectMany(variable => Enumerable.Range(0, variable.Domain.BitCount), BitOf);

    private static Expr BitOf(Variable variable, int bit) => Expr.Or(
        Enumerable.Range(0, (int)variable.Domain.Size).Where(value => ((value >> bit) & 1) != 0)
            .Select(value => Expr.Is(variable, variable.Domain.Low + value)));
}
