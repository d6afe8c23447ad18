using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Looks for a protocol with no memory, for all observations at once. It solves the safety game with the state in view,
/// keeps the actions that serve every winning state with the same observation, and drops those that can leave a run
/// stuck short of a goal. The checker then has the last word.
/// </summary>
internal sealed class OneStateMethod() : MonitorMethod(MostStepsInARace)
{
    private const long MostStepsInARace = 4_000_000;

    public override string Name => "one state";

    public override Proves Proves => Proves.Yes;

    protected override Answer Attempt(Question question, Budget budget)
    {
        var model = new ReducedModel(new Workspace(question.Problem, budget));
        var spec = new MonitoredSystem(model, question.Items, Approximation.Stronger);
        if (spec.IsHopeless || SafePolicy(spec) is not var (policy, states))
        {
            return Answer.Open();
        }

        foreach (var recurrence in spec.Recurrences)
        {
            Bdd useful = policy & !Observations(spec, Stuck(spec, states & model.Inline(policy), recurrence));
            policy = useful.Exists(model.Space.Actions).Ite(useful, policy);
        }

        foreach (Bdd bit in model.Space.ActionLevels.Select(level => model.Manager.Literal(level)))
        {
            policy &= !bit | !policy.AndExists(!bit, model.Space.Actions);
        }

        var system = new ClosedSystem(spec.Steps, [], model.Inline(policy));
        if (!new TwoWaySearch(spec, system, model.Manager.True, !system.Allowing(model.Manager.True)).Holds())
        {
            return Answer.Open();
        }

        var machine = new SymbolicMachine([[new SymbolicEdge(policy.Exists(model.Space.Actions), policy, 0)]], true);
        var answer = Answer.Yes(() =>
            new Protocol([MachineWriter.Write(model.Model, model.Problem.Agents[0], machine)]));
        return answer with { Confirmation = Confirmation.Inductive, DiagramNodes = model.Manager.NodeCount };
    }

    private static Bdd Observations(MonitoredSystem spec, Bdd condition) =>
        spec.Model.Observations([0], condition, spec.MonitorUpdates.SelectMany(update => update.Levels));

    /// <summary>Actions by observation, and a set of states that they never leave. Null if the start is lost.</summary>
    private static (Bdd Policy, Bdd States)? SafePolicy(MonitoredSystem spec)
    {
        var (model, actions) = (spec.Model, spec.Space.Actions);
        var region = spec.Manager.OpenRegion();
        for (Bdd states = model.States; spec.Initial.IsSubsetOf(states);)
        {
            Bdd risky = spec.Unsafe | spec.Steps.Sources(spec.Space.Prime(!states));
            Bdd fewer = states & model.ValidActions.AndExists(!risky, actions);
            if (fewer == states)
            {
                Bdd policy = Observations(spec, states) & model.ValidActions & !Observations(spec, states & risky);
                fewer &= model.Inline(policy.Exists(actions));
                if (fewer == states)
                {
                    return (policy, states);
                }
            }

            states = fewer;
            if (region.IsCrowded)
            {
                region.Collect([states]);
            }
        }

        return null;
    }

    /// <summary>
    /// The states and actions from which a fair run can repeat both observation and action, with no goal.
    /// </summary>
    private static Bdd Stuck(MonitoredSystem spec, Bdd choices, Recurrence recurrence)
    {
        var cone = spec.Steps.Cone([recurrence.Goal, .. recurrence.Assumptions, .. spec.Model.ObservedBits]);
        Bdd unchanged = spec.Manager.All(spec.Model.ObservedBits.Select(bit => bit.Iff(spec.Space.Prime(bit))));
        return new FairCycles(spec.Model, cone, cone.Sources).Find(
            choices.Exists(spec.Steps.Beyond(cone)),
            unchanged & !recurrence.Goal,
            [spec.Manager.All(recurrence.Assumptions)]).Nodes;
    }
}
