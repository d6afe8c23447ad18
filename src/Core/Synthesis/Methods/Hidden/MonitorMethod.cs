using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>A one-agent method that solves a game on a spec's monitors, and mostly wins early or never.</summary>
/// <param name="mostStepsInARace">When it leaves the race; see <see cref="HiddenStateMethods.Within"/>.</param>
internal abstract class MonitorMethod(long mostStepsInARace) : IMethod
{
    public abstract string Name { get; }

    public abstract Proves Proves { get; }

    public string? WhyNot(Question question) => question.WhyNotOneAgent;

    public bool IsPromising(Question question) => HiddenStateMethods.ArePromising(question);

    public double Weight(Question question) => HiddenStateMethods.Weight(question);

    public Answer Solve(Question question, Budget budget) =>
        HiddenStateMethods.Within(mostStepsInARace, question, budget, Attempt);

    protected abstract Answer Attempt(Question question, Budget budget);
}
