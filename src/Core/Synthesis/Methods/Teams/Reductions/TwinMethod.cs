using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Refutes a spec by self-composition (Barthe, D'Argenio and Rezk, 2004). One agent steers two runs, and sees what the
/// actors see in both. While they look the same to a member of the team, that member must act alike in them, and what
/// it knows in one must be true in the other. Any joint protocol would give this agent a strategy.
/// </summary>
internal sealed class TwinMethod : IMethod
{
    public string Name => "twin runs";

    public Proves Proves => Proves.No;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question);

    public bool IsPromising(Question question) =>
        Team.IsLeftToTeams(question) && Team.Of(question) is { Horizon: null, Members.Count: > 1 };

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        var twins = new TwinRuns(team.Problem);
        var alike = team.Members.ToDictionary(agent => agent.Index, agent => AlikeSoFar(twins, agent));
        foreach (var control in team.Problem.Controls.Except(team.Actors.SelectMany(agent => agent.Controls)))
        {
            twins.Reduction.HandToEnvironment(control);
            twins.Reduction.HandToEnvironment(twins[control]);
        }

        var swap = team.Problem.Variables.SelectMany(v => new[] { (v, twins[v]), (twins[v], v) }).ToDictionary();
        Expr InTheOther(int[] group, Expr fact) =>
            Expr.Implies(Expr.And(group.Select(agent => Expr.Read(alike[agent]))), fact.Rename(swap));

        // Of a set of actions, the least will do: the runs of that are among the protocol's.
        var weakening = SignedRewriter.AlongOneRun(singleActions: !team.MayNeedActionSets, InTheOther);
        var spec = question.Items.Select(item => weakening.Of(item.Formula)).ToList();
        var consistent = team.Actors.Select(agent =>
            Expr.Always(Expr.Implies(Expr.Read(alike[agent.Index]), twins.Same(agent.Controls))));
        var observed = team.Actors.SelectMany(agent =>
            agent.Observed.Concat(agent.Observed.Select(variable => twins[variable])).Append(alike[agent.Index]));
        var both =
            twins.Reduction.Build(observed, [.. spec, .. spec.Select(f => f.Rename(swap)), .. consistent]);
        return Effort.Limit(question, Name, budget, part =>
            team.Ask(both, deterministic: true, part).Verdict == Verdict.Unrealizable
                ? Answer.No("Under every protocol, of any size, the environment can steer two runs so that the spec "
                    + "fails on one of them, given who cannot tell them apart.")
                : Answer.Open());
    }

    private static Variable AlikeSoFar(TwinRuns twins, Agent agent)
    {
        var alike = twins.Reduction.Add("alike", Domain.Bool, VariableRole.State);
        Expr now = twins.Same(agent.Observed).Replace(node => node.Variable?.Definition);
        Expr next = now.Replace(node => node.Op == Op.Variable ? Expr.Primed(node.Variable!) : null);
        twins.Reduction.Initial.Add(Expr.Iff(Expr.Read(alike), now));

        // An update may read only the next values of earlier updates, so the variables that stay need one too.
        foreach (var kept in now.Variables().Except(twins.Reduction.Updates.Select(update => update.Variable)).ToList())
        {
            twins.Reduction.Update(kept, Expr.Read(kept));
        }

        twins.Reduction.Update(alike, Expr.And(Expr.Read(alike), next));
        return alike;
    }
}
