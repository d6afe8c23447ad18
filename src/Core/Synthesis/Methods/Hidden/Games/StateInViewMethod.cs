using KbSynth.Checking;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Refutes a spec by symbolic fixpoints, with no beliefs: an agent that loses although it sees the state, and knows
/// whatever is true, loses with less to see as well.
/// </summary>
internal sealed class StateInViewMethod() : MonitorMethod(MostStepsInARace)
{
    private const long MostStepsInARace = 4_000_000;

    public override string Name => "state in view";

    public override Proves Proves => Proves.No;

    protected override Answer Attempt(Question question, Budget budget)
    {
        var model = new ReducedModel(new Workspace(question.Problem, budget));
        var spec = new MonitoredSystem(model, question.Items, Approximation.Weaker);
        var safety = new SafetyGame(spec, spec.Steps, spec.Unsafe);
        var refutation = new OpenRefutation(spec, safety, null);
        if (safety.IsLost)
        {
            return refutation.BySafety();
        }

        var threats = ThreatSearch.ThreatsTo(spec).ConvertAll(threat => new[] { threat });
        return threats.Count > 0
            && new ThreatSearch(model, spec.Steps, model.States, safety.Banned, threats)
                .Find(spec.Initial, [spec.Unsafe, .. model.ObservedBits]) is { } win
            ? refutation.By(win)
            : Answer.Open();
    }
}
