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
    private Terms Terms => protocol.Terms;

    private Gates Gates => protocol.Terms.Gates;

    /// <summary>
    /// Requires an LTL formula on the run that the environment's moves give under the unknown protocol, whatever the
    /// agents then do. With action sets their actions are kept too, if they are allowed.
    /// </summary>
    public void RequireAgainstEnvironment(Expr formula, Run run)
    {
        var (problem, policies) = (protocol.Team.Problem, protocol.Policies);
        var lap = run.Steps.Skip(run.LoopStart ?? run.Steps.Count).ToList();

        // Other machines may need longer to come round, so the loop gets a second lap.
        List<long[]> steps = [.. run.Steps, .. protocol.Shape.States > 1 ? lap : []];
        Term[] state = protocol.StateOf(steps[0]);
        var traces = new Trace?[policies.Count];
        List<Frame> frames = [];
        List<Literal> premises = [];
        List<(int Time, Term[] Configuration)> lapStarts = [];
        Term[] Configuration() =>
            [.. state.Where(term => term is not null), .. policies.Select((policy, i) => policy.StateAfter(traces[i]))];
        for (int time = 0; time < steps.Count; time++)
        {
            if (time >= run.LoopStart && (time - run.LoopStart) % lap.Count == 0)
            {
                lapStarts.Add((time, Configuration()));
            }

            Trace[] seen = [.. policies.Select((policy, i) => policy.Viewer.After(traces[i], state))];
            long[] now = steps[time];
            long[]? next = time + 1 < steps.Count ? steps[time + 1] : lap.FirstOrDefault();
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

        var loops = lapStarts.ConvertAll(start =>
            (start.Time, Gates.And(start.Configuration.Zip(Configuration(), Terms.Equal))));
        Require(premises, formula, steps.Count, loops, (f, time) => frames[time].Condition(f));
    }

    /// <summary>
    /// For agents without memory: requires the formula, with its quantifiers, if the run remains possible.
    /// </summary>
    public void RequireOnGraph(Expr formula, Run run, GraphFormulas formulas)
    {
        var points = run.Steps.Select(formulas.Graph.PointOf).ToList();
        var premises = points.Zip(run.Steps).SelectMany(step => protocol.Policies.Select(
            (policy, i) => policy.Allows(step.First.Traces[i], Valuation.Of(policy.Agent.Controls, step.Second))));
        var frames =
            points.Zip(run.Steps, (point, step) => new Frame(Terms, point.State, v => Terms.Constant(step[v.Index])))
            .ToList();
        List<(int, Literal)> loops = run.LoopStart is { } start ? [(start, Literal.True)] : [];
        Require([.. premises], formula, points.Count, loops, (f, time) =>
            formulas.Has(f, true, points[time], frames[time]));
        formulas.Finish();
    }

    /// <param name="loops">The times to which the last step may lead back, each with the condition for that.</param>
    private void Require(
        List<Literal> premises, Expr formula, int length, List<(int Time, Literal Closes)> loops, Func<Expr, int,
            Literal> atom)
    {
        var done = new Dictionary<Expr, Literal[]>();
        Literal[] Each(Func<int, Literal> value)
        {
            Terms.Spend(4 * length);
            return [.. Enumerable.Range(0, length).Select(value)];
        }

        Literal Beyond(Literal[] values) =>
            Gates.And(loops.Select(loop => Gates.Implies(loop.Closes, values[loop.Time])));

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

            return Sweep(Beyond(Sweep(mustEnd ? !Gates.Or(loops.Select(loop => loop.Closes)) : Literal.True)));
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
