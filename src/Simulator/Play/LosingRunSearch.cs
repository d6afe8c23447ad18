using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Simulator.Monitoring;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>
/// Finds the run behind a lost play against a counter-strategy. The play becomes a protocol, a hidden counter follows
/// the play's observations, and the checker is asked for a run that keeps to the play and breaks the spec.
/// </summary>
internal sealed class LosingRunSearch
{
    private readonly World world;
    private readonly IReadOnlyList<Turn> turns;
    private readonly Loop? loop;
    private readonly Problem problem;
    private readonly Protocol protocol;
    private readonly Variable position;
    private readonly Expr fits;
    private readonly Dictionary<(Expr, bool), Expr> excused = [];

    /// <param name="loop">The turns that the agent repeats for ever; null if it has lost by the last one.</param>
    public LosingRunSearch(World world, IReadOnlyList<Turn> turns, Loop? loop)
    {
        (this.world, this.turns, this.loop) = (world, turns, loop);
        var (original, agent) = (world.Problem, world.Problem.Agents[0]);
        int over = turns.Count, later = over + 1, strayed = over + 2;
        position = new Variable(original.Variables.Count, "play position", Domain.Range(0, strayed), VariableRole.State)
        {
            IsHelper = true,
        };
        Expr[] seen = [.. turns.Select(turn => Picks.Of(agent.Observed, turn.Step).Condition)];
        int After(int time) => time + 1 < over ? time + 1 : loop?.Start ?? over;
        var during = seen.Select((matches, time) => Expr.If(matches, Expr.Int(After(time)), Expr.Int(strayed)));
        var moved = Expr.Select(Expr.Read(position), 0, [.. during, Expr.Int(later), Expr.Int(later), Expr.Int(strayed)]);
        problem = original with
        {
            Variables = [.. original.Variables, position],
            Initial = Expr.And(original.Initial, Expr.Is(position, 0)),
            Updates = [.. original.Updates, new Update(position, moved, default)],
            Signals = null,
        };
        fits = loop is null ? Expr.Eventually(Expr.Is(position, over)) : Expr.Always(Expr.Not(Expr.Is(position, strayed)));

        // The counter-strategy beats every protocol, so off the play any will do.
        Expr last = turns[^1].Allowed[0]!.Condition;
        var transitions = seen.SelectMany((matches, time) => new Transition[]
        {
            new(time, matches, turns[time].Allowed[0]!.Condition, After(time)),
            new(time, Expr.Not(matches), last, over),
        });
        protocol = new([new Machine(
            agent,
            [.. Enumerable.Range(0, over + 1).Select(state => $"q{state}")],
            0,
            [.. transitions, new(over, Expr.True, last, over)])]);
    }

    /// <param name="note">The counter-strategy's own words on why every answer loses at the last time, if they all do.</param>
    public (Judgement Judgement, Witness? Witness) Explain(string? note)
    {
        string opening = loop is { } repeated
            ? $"You lose if {repeated}."
            : note ?? "After your last answer the spec can no longer be met.";
        bool[] passes = loop is null ? [true, false] : [false];
        foreach (var (withinPlay, item) in passes.SelectMany(pass => world.Items.Select(item => (pass, item))))
        {
            var formula = Expr.Implies(fits, withinPlay ? Excused(item.Formula, positive: true) : item.Formula);
            if (RunAgainst(item with { Formula = formula }) is { } run)
            {
                var witness = Annotate(run, item);
                string failure = witness.FailsAt is { } time
                    ? $"at time {time}"
                    : $"as {new Loop(witness.LoopStart ?? 0, witness.Steps.Count)}";
                string beyond = loop is null && !withinPlay
                    ? " It assumes that you keep to your last answer; any other would lose too."
                    : "";
                return (new(
                    Outcome.Violated,
                    $"{opening} This run fits all that you saw and did, and on it {Judgement.Quote(item)} fails {failure}.{beyond}",
                    item,
                    loop), witness);
            }
        }

        const string Elsewhere =
            "The run shown fits all that you saw and did. The spec also speaks of other runs, and no protocol that plays like this gets them all right.";
        var fitting = RunAgainst(new SpecItem("", Expr.Not(fits), default));
        return (new(Outcome.Violated, $"{opening} {Elsewhere}", null, loop), fitting is null ? null : Annotate(fitting, null));
    }

    /// <summary>
    /// The formula with its atoms going its way after the play, so that only what the agent really did can break it.
    /// </summary>
    private Expr Excused(Expr formula, bool positive)
    {
        Expr Same(Expr operand) => Excused(operand, positive);
        Expr Implication(Expr premise, Expr conclusion) => Expr.Implies(Excused(premise, !positive), Same(conclusion));
        Expr Played() =>
            Expr.Less(Expr.Read(position), Expr.Int(turns.Count + (formula.Has(Traits.Control | Traits.Temporal) ? 0 : 1)));
        return excused.TryGetValue((formula, positive), out var known) ? known : excused[(formula, positive)] = formula.Op switch
        {
            _ when NnfBuilder.IsAtom(formula) =>
                positive ? Expr.Implies(Played(), formula) : Expr.And(Played(), formula),
            Op.Not => Expr.Not(Excused(formula[0], !positive)),
            Op.Implies => Implication(formula[0], formula[1]),
            Op.Iff => Expr.And(Implication(formula[0], formula[1]), Implication(formula[1], formula[0])),
            _ => formula.With(Array.ConvertAll(formula.Operands, Same)),
        };
    }

    private Run? RunAgainst(SpecItem item) =>
        Checker.Check(problem, protocol, [item], KnowledgeReading.PerfectRecall, world.Budget)[0].Counterexample;

    /// <summary>The run with what the agent knows on it, cut after the play or its bad prefix, if it has one.</summary>
    private Witness Annotate(Run run, SpecItem? item)
    {
        var played = new World(problem, protocol, KnowledgeReading.PerfectRecall, world.WithPrograms, world.Budget);
        var steps = run.Steps.Zip(EpistemicState.Along(played, run.Steps)).ToList();
        var monitor = new SpecMonitor(item is null ? [] : [item], world.Budget);
        var residual = monitor.Start;
        for (int time = 0; time < steps.Count; time++)
        {
            var before = residual;
            residual = monitor.Next(residual, played.Read(monitor, steps[time].Second.Point, steps[time].First));
            if (residual.Broken >= 0)
            {
                int failed = world.FailureTime(monitor, before, steps[time].First, time);
                return new([.. steps.Take(Math.Max(time + 1, turns.Count))], null, failed);
            }
        }

        return new(steps, run.LoopStart, null);
    }
}
