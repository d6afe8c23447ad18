using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Turns a universal spec into plain LTL (van der Meyden and Wilke, 2005). For each <c>K f</c> the agent gets one more
/// control, which stands in its place and may be set only where <c>f</c> is true. Since the control follows from the
/// agent's local state, it is then set only where the agent knows <c>f</c>. A group, and for <c>A</c> someone who sees
/// the whole state, becomes a further agent.
/// </summary>
internal sealed class KnowledgeOutputs
{
    private readonly Problem problem;
    private readonly Reduction reduction;
    private readonly List<Agent> agents;
    private readonly List<Expr> duties = [];
    private readonly Dictionary<Expr, Expr> outputs = [];
    private readonly SignedRewriter rewriter;

    private KnowledgeOutputs(Problem problem)
    {
        (this.problem, reduction, agents) = (problem, Reduction.Of(problem), [.. problem.Agents]);
        rewriter = new SignedRewriter((_, f, positive) => f.IsModal ? Replace(f, positive) : f);
    }

    public static string? WhyNot(Team team) => team switch
    {
        { IsUniversal: false } => "knowledge must occur only positively, and no future may be asked to be possible",
        { Reading: KnowledgeReading.ProtocolState } => "its local states must not depend on the machines",
        { Reading: KnowledgeReading.Asynchronous }
            when team.Spec.Subexpressions().Exists(f => f is { Op: Op.Knows, Agents.Length: > 1 })
            => "it takes no distributed knowledge without a clock",
        _ => null,
    };

    /// <summary>The problem with the new controls last in their agents, and the new agents last.</summary>
    public static Problem Add(Team team)
    {
        var outputs = new KnowledgeOutputs(team.Problem);
        var spec =
            team.Question.Items.Select(item => outputs.rewriter.Of(Required(item.Formula, everywhere: false))).ToList();
        var agents = outputs.agents.ConvertAll(agent => agent with { Program = null, Requires = null });
        return outputs.reduction.Build(agents, [.. spec, .. outputs.duties]) with { DefaultKnowledge = team.Reading };
    }

    /// <summary>
    /// What is required on all runs needs no <c>A</c>, and what is required at all points no <c>K</c>.
    /// </summary>
    private static Expr Required(Expr f, bool everywhere) => f.Op switch
    {
        _ when !f.Has(Traits.Knowledge | Traits.PathQuantifier) => f,
        Op.And => Expr.And(f.Operands.Select(operand => Required(operand, everywhere))),
        Op.AllPaths => Required(f[0], everywhere),
        Op.Knows or Op.Common when everywhere => Required(f[0], everywhere),
        Op.Always => Expr.Always(Required(f[0], everywhere: true)),
        _ => f,
    };

    private Expr Replace(Expr f, bool positive)
    {
        if (!f.IsKnowledge && f[0].IsStateFormula())
        {
            return rewriter.Of(f[0], positive);
        }

        if (f.Op == Op.SomePath)
        {
            return Expr.Not(rewriter.Of(Expr.AllPaths(Expr.Not(f[0]))));
        }

        if (outputs.TryGetValue(f, out var known))
        {
            return known;
        }

        if (f.Op is Op.Knows or Op.AllPaths)
        {
            var output = outputs[f] = NewOutput(f.Agents is [var only] ? only : AgentFor(f));
            duties.Add(Expr.Always(Expr.Implies(output, rewriter.Of(f[0]))));
            return output;
        }

        // Each member may say that the fact is common knowledge only where it is true and all members say so.
        var members =
            GroupKnowledge.Members(f).Select(member => (member.IsPresent, Says: NewOutput(member.Agent))).ToList();
        var all = outputs[f] = Expr.And(members.Select(member => Expr.Implies(member.IsPresent, member.Says)));
        Expr some = Expr.Or(members.Select(member => Expr.And(member.IsPresent, member.Says)));
        duties.Add(Expr.Always(Expr.Implies(some, Expr.And(all, rewriter.Of(f[0])))));
        return all;
    }

    private int AgentFor(Expr f)
    {
        var seen = f.Op == Op.AllPaths ? problem.StateVariables : f.Agents.SelectMany(agent => agents[agent].Observed);
        List<Variable> observed = [.. seen.Distinct()];
        int same = agents.FindIndex(problem.Agents.Count, agent => agent.Observed.SequenceEqual(observed));
        if (same < 0)
        {
            agents.Add(new Agent(agents.Count, $"observer {agents.Count}", observed, []));
        }

        return same < 0 ? agents.Count - 1 : same;
    }

    private Expr NewOutput(int agent)
    {
        var output = reduction.Add("knows", Domain.Bool, VariableRole.Control);
        agents[agent] = agents[agent] with { Controls = [.. agents[agent].Controls, output] };
        return Expr.Read(output);
    }
}
