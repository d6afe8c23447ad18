using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Reduces one agent without a clock to one with perfect recall. A stretch of time in which the observation does not
/// change becomes two steps. In the first the agent picks its actions and assertions, and the state goes to any point
/// of the stretch, so that the belief is then the asynchronous one. The second goes on to the next observation, or
/// stops. The steps that are skipped still count for the spec: a hidden state of the <see cref="Refuters"/> follows
/// them.
/// </summary>
internal sealed class StutterFreeProblem
{
    private readonly Team team;
    private readonly Agent agent;
    private readonly Sight sight;
    private readonly Budget budget;
    private readonly Reduction reduction;
    private readonly ActionRule rule;
    private readonly Variable inside;
    private readonly Dictionary<Variable, Variable> picked;

    public StutterFreeProblem(Team team, Agent agent, Sight sight, bool actionSets, Budget budget)
    {
        (this.team, this.agent, this.sight, this.budget) = (team, agent, sight, budget);
        var problem = team.Problem;
        reduction = new Reduction(problem.Variables);
        rule = ActionRule.Add(reduction, agent, actionSets, VariableRole.State, budget);
        var spec = new StutterFreeSpec(team, agent, rule, sight, reduction, budget);
        var followed = spec.Assertions.Select(a => a.Fact).Where(fact => fact.Has(Traits.Temporal | Traits.Control))
            .Distinct().ToList();
        var refuters = new Refuters([spec.Formula, .. followed], budget);
        var thread = reduction.Add("refuter", Domain.Range(0, refuters.Count - 1), VariableRole.State);
        var accepted = reduction.Add("accepted", Domain.Bool, VariableRole.State);
        List<Variable> letter = [.. rule.Variables, .. spec.Assertions.Select(assertion => assertion.Flag)];
        List<Variable> moving = [.. problem.StateVariables.Where(variable => variable.Definition is null), thread];
        var (within, leaves, stays, targets) = Stretches(refuters, moving, accepted);

        problem.Controls.ToList().ForEach(reduction.HandToEnvironment);
        picked =
            letter.ToDictionary(stored => stored, stored => reduction.AddCell(stored.Domain, VariableRole.Control));
        inside = reduction.Add("inside", Domain.Bool, VariableRole.State);
        var stopped = reduction.Add("stopped", Domain.Bool, VariableRole.State);
        var started = reduction.Add("started", Domain.Range(0, followed.Count), VariableRole.State);
        var stops = reduction.AddCopy("pick", stopped, VariableRole.Choice);
        var starts = reduction.AddCopy("pick", started, VariableRole.Choice);
        Expr isInside = Expr.Read(inside), isStopped = Expr.Read(stopped), stop = Expr.Read(stops);

        // The idle refuter may turn into that of an assertion at any point, which is how that point is judged.
        Expr mayStart = Expr.Or(Expr.Is(starts, 0), Expr.Is(targets[thread], 0));
        Expr first = Expr.And(Expr.Not(stop), within.Rename(picked), mayStart);
        Expr second = Expr.And(Expr.Is(starts, 0), Expr.Or(stop, leaves));
        reduction.Allow.Add(Expr.If(isStopped, Expr.And(stop, Expr.Is(starts, 0)), Expr.If(isInside, second, first)));
        reduction.Initial.AddRange([problem.Initial, Expr.Or(Expr.Is(thread, refuters.Starts[0]), Expr.Is(thread, 0))]);
        reduction.Initial.AddRange(
            letter.Concat([accepted, inside, stopped, started]).Select(v => Expr.Is(v, v.Domain.Low)));
        Expr refuter = Expr.Select(
            Expr.Read(starts), 0, [Expr.Read(targets[thread]), .. refuters.Starts.Skip(1).Select(s => Expr.Int(s))]);
        moving.ForEach(v =>
            reduction.Update(v, Expr.If(stop, Expr.Read(v), v == thread ? refuter : Expr.Read(targets[v]))));
        reduction.Update(
            accepted, Expr.If(isStopped, Expr.Read(accepted), Expr.If(stop, stays, Expr.Read(targets[accepted]))));
        letter.ForEach(v => reduction.Update(v, Expr.If(
            Expr.Or(isInside, isStopped), v.Domain.IsBool
                ? Expr.False
                : Expr.Int(v.Domain.Low), Expr.Read(picked[v]))));
        reduction.Update(inside, Expr.Not(Expr.Or(isInside, isStopped)));
        reduction.Update(stopped, stop);
        reduction.Update(started, Expr.Read(starts));

        Expr unrefuted = Expr.Eventually(Expr.Always(Expr.Not(Expr.Read(accepted))));
        Expr IsHonest(Assertion assertion)
        {
            int place = followed.IndexOf(assertion.Fact);
            Expr holds = place < 0 ? assertion.Fact : Expr.Implies(Expr.Is(started, place + 1), unrefuted);
            Expr truth = Expr.Knows(0, Expr.Implies(assertion.Where, holds)), flag = Expr.Read(assertion.Flag);
            return Expr.Always(Expr.Implies(isInside, Expr.And(
                assertion.Polarity.HasFlag(Polarity.Positive) ? Expr.Implies(flag, truth) : Expr.True,
                assertion.Polarity.HasFlag(Polarity.Negative) ? Expr.Implies(truth, flag) : Expr.True)));
        }

        Problem = reduction.Build(
            [.. agent.Observed, inside, stopped, .. letter],
            [Expr.Or(Expr.Is(thread, 0), unrefuted), .. spec.Assertions.Select(IsHonest)]);
    }

    public Problem Problem { get; }

    /// <summary>
    /// The machine that takes both steps at each change of the observation, and otherwise repeats itself.
    /// </summary>
    public Protocol Restore(Protocol protocol)
    {
        var follower = new MachineFollower(Problem, protocol, budget);
        var letter = picked.Keys.OrderBy(variable => variable.Index).ToList();
        (Expr, (int, Valuation?, Expr))? Step((int State, Valuation? Seen, Expr Do) memory, long[] observation)
        {
            var seen = Valuation.Of(agent.Observed, observation);
            if (seen == memory.Seen)
            {
                return (memory.Do, memory);
            }

            long[] values = [.. observation];
            Valuation.First(letter).CopyTo(letter, values);
            int? half = follower.Step(memory.State, values);
            letter.ForEach(stored => values[stored.Index] = values[picked[stored].Index]);
            values[inside.Index] = 1;
            return half is not null && follower.Step(half.Value, values) is { } next
                ? (rule.Read(values), (next, seen, rule.Read(values)))
                : null;
        }

        var observations = sight.Observations(agent.Observed, Problem.Variables.Count);
        var table = MachineTable.Of<(int, Valuation?, Expr)>(agent, observations, (0, null, Expr.True), Step, budget);
        return TableProtocols.Exactly(team.Problem, [table], budget);
    }

    /// <summary>
    /// Conditions on a state and a target: that the target can be reached with the observation unchanged, and that it
    /// can be the first state with another. A third says of a state that a refuter can accept for ever without a
    /// change.
    /// </summary>
    private (Expr Within, Expr Leaves, Expr Stays, Dictionary<Variable, Variable> Targets) Stretches(
        Refuters refuters, List<Variable> moving, Variable accepted)
    {
        // The single steps get a copy of the variables so far, and remember in further ones where they began.
        var (problem, thread) = (team.Problem, moving[^1]);
        var steps = Reduction.Of(problem with { Variables = reduction.Variables });
        var origins = moving.ToDictionary(variable => variable, variable =>
            steps.AddCopy("origin", variable, VariableRole.State));
        var edge = steps.Add("edge", Domain.Range(0, refuters.Edges.Count - 1), VariableRole.Choice);
        Expr ByEdge(Func<(int From, Expr Guard, int To, bool IsAccepting), Expr> value) =>
            Expr.Select(Expr.Read(edge), 0, [.. refuters.Edges.Select(value)]);
        steps.Allow.AddRange([rule.Allows, ByEdge(e => Expr.And(Expr.Is(thread, e.From), e.Guard))]);
        steps.Update(thread, ByEdge(e => Expr.Int(e.To)));
        steps.Update(accepted, Expr.Or(Expr.Read(accepted), ByEdge(e => Expr.Bool(e.IsAccepting))));

        using var part = budget.Part();
        var model = steps.Model(problem, part);
        var reachability = new Reachability(model);
        Bdd unchanged =
            model.Compile(Expr.And(agent.Observed.Select(variable => variable.Definition ?? Expr.Read(variable))
            .Select(seen => Expr.Equal(seen, seen.Rename(origins)))));
        Bdd atOrigin = model.Compile(Reduction.Same(moving, origins)), hasAccepted = model.Compile(Expr.Read(accepted));
        Bdd reached = reachability.Closure(model.Consistent & atOrigin & !hasAccepted, unchanged);
        Bdd loops = (reached & atOrigin & hasAccepted).Exists(model.Cube([.. origins.Values, accepted]));
        Bdd stays = (reached & unchanged).AndExists(loops, model.Cube([.. problem.StateVariables, thread, accepted]));

        var targets =
            moving.Append(accepted).ToDictionary(v => v, v => reduction.AddCopy("target", v, VariableRole.Choice));
        var names =
            moving.ToDictionary(variable => origins[variable], variable => variable).Concat(targets).ToDictionary();
        var writer = new ConditionWriter(model);
        Bdd defined = model.Cube(problem.StateVariables.Except(moving));
        Expr Write(Bdd relation) => writer.WriteExactly(relation.Exists(defined)).Rename(names);
        return (Write(reached & unchanged), Write(reached & !unchanged), Write(stays), targets);
    }
}
