using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Learns from a run on which a candidate failed. Formulas are encoded along it as in bounded model checking (Biere
/// and others, 1999). Where the run does not close its loop, all that follows is taken to go well.
/// </summary>
internal sealed class RunConstraints(UnknownProtocol protocol)
{
    private readonly SignedRewriter weakening = SignedRewriter.AlongOneRun(singleActions: !protocol.Shape.ActionSets);

    private Terms Terms => protocol.Terms;

    private Gates Gates => protocol.Terms.Gates;

    /// <summary>
    /// Requires the formula on the run that the environment's moves give under the unknown protocol, whatever the
    /// agents then do. With action sets their actions are kept too, if they are allowed.
    /// </summary>
    public void RequireAgainstEnvironment(Expr formula, Run run)
    {
        var (problem, policies) = (protocol.Team.Problem, protocol.Policies);
        Term[] state = protocol.StateOf(run.Steps[0]);
        var traces = new Trace?[policies.Count];
        List<Frame> frames = [];
        List<Literal> premises = [];
        Term[] Configuration() =>
            [.. state.Where(term => term is not null), .. policies.Select((policy, i) => policy.StateAfter(traces[i]))];
        Term[] atLoop = [];
        for (int time = 0; time < run.Steps.Count; time++)
        {
            atLoop = time == run.LoopStart ? Configuration() : atLoop;
            Trace[] seen = [.. policies.Select((policy, i) => policy.Viewer.After(traces[i], state))];
            long[] now = run.Steps[time];
            long[]? next = time + 1 < run.Steps.Count ? run.Steps[time + 1] : run.LoopStart is { } at ? run.Steps[at] : null;
            Term Pick(Variable variable) => !protocol.Shape.ActionSets && protocol.OwnerOf(variable) is { } owner
                ? policies[owner].Control(seen[owner], variable)
                : Terms.Constant((variable.Role == VariableRole.State ? next! : now)[variable.Index]);
            frames.Add(new Frame(Terms, state, Pick));
            if (protocol.Shape.ActionSets && (next is not null || formula.Has(Traits.Control)))
            {
                premises.AddRange(policies.Select((p, i) => p.Allows(seen[i], Valuation.Of(p.Agent.Controls, now))));
            }

            if (next is not null)
            {
                premises.Add(frames[^1].Condition(problem.Allow));
                (state, traces) = (frames[^1].Step(protocol.Updates), seen);
            }
        }

        Literal closes = run.LoopStart is null ? Literal.False : Gates.And([.. atLoop.Zip(Configuration(), Terms.Equal)]);
        Require(premises, weakening.Of(formula), run, closes, (f, time) => frames[time].Condition(f));
    }

    /// <summary>For agents without memory: requires the formula, with its quantifiers, if the run remains possible.</summary>
    public void RequireOnGraph(Expr formula, Run run, GraphFormulas formulas)
    {
        var points = run.Steps.Select(formulas.Graph.PointOf).ToList();
        var premises = points.Zip(run.Steps).SelectMany(step => protocol.Policies.Select(
            (policy, i) => policy.Allows(step.First.Traces[i], Valuation.Of(policy.Agent.Controls, step.Second))));
        var frames = points.Zip(run.Steps, (point, step) => new Frame(Terms, point.State, v => Terms.Constant(step[v.Index])))
            .ToList();
        Literal closes = Literal.Of(run.LoopStart is not null);
        Require([.. premises], formula, run, closes, (f, time) => formulas.Has(f, true, points[time], frames[time]));
        formulas.Finish();
    }

    private void Require(List<Literal> premises, Expr formula, Run run, Literal closes, Func<Expr, int, Literal> atom)
    {
        int length = run.Steps.Count;
        var done = new Dictionary<Expr, Literal[]>();
        Literal[] Each(Func<int, Literal> value)
        {
            Terms.Spend(4 * length);
            return [.. Enumerable.Range(0, length).Select(value)];
        }

        Literal Beyond(Literal[] values) => Gates.Implies(closes, values[run.LoopStart ?? 0]);

        // Each value follows from the next by the law. Twice round the loop is enough for a fixed point.
        Literal[] Solve(bool mustEnd, Func<int, Literal, Literal> law)
        {
            Literal[] Sweep(Literal last)
            {
                Literal[] values = Each(_ => last);
                for (int time = length - 1; time >= 0; time--)
                {
                    last = values[time] = law(time, last);
                }

                return values;
            }

            return Sweep(Beyond(Sweep(mustEnd ? !closes : Literal.True)));
        }

        Literal[] Repeat(Literal[] values, long times, Func<int, Literal, Literal> law)
        {
            for (Literal[] before = []; times-- > 0 && !values.AsSpan().SequenceEqual(before);)
            {
                before = values;
                values = Each(time => law(time, time + 1 < length ? before[time + 1] : Beyond(before)));
            }

            return values;
        }

        Literal[] Of(Expr f)
        {
            if (done.TryGetValue(f, out var known))
            {
                return known;
            }

            if (Expansions.IsAboutNow(f))
            {
                return done[f] = Each(time => atom(f, time));
            }

            Literal[][] parts = Array.ConvertAll(f.Operands, Of);
            var (a, b) = (parts[0], parts[^1]);
            return done[f] = f.Op switch
            {
                Op.And => Each(time => Gates.And([.. parts.Select(part => part[time])])),
                Op.Or => Each(time => Gates.Or([.. parts.Select(part => part[time])])),
                Op.Next => Repeat(a, f.Value, (_, later) => later),
                Op.EventuallyWithin => Repeat(a, f.Value, (time, later) => Gates.Or(a[time], later)),
                Op.AlwaysWithin => Repeat(a, f.Value, (time, later) => Gates.And(a[time], later)),
                Op.Eventually => Solve(mustEnd: true, (time, later) => Gates.Or(a[time], later)),
                Op.Always => Solve(mustEnd: false, (time, later) => Gates.And(a[time], later)),
                Op.Release => Solve(mustEnd: false, (time, later) => Gates.And(b[time], Gates.Or(a[time], later))),
                _ => Solve(f.Op == Op.Until, (time, later) => Gates.Or(b[time], Gates.And(a[time], later))),
            };
        }

        protocol.Solver.Add([.. premises.Select(premise => !premise), Of(protocol.NormalForm(formula))[0]]);
    }
}
