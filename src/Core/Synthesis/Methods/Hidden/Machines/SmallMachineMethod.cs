using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Runs a <see cref="MachineLearner"/>.</summary>
internal sealed class SmallMachineMethod : IMethod
{
    private const long MostStepsInARace = 150_000_000;

    // The search for a smaller protocol gets steps by the square of the states that it might save.
    private const int FewStates = 3;
    private const long StepsPerSquaredState = 15_000;
    private const long LeastStepsAllowed = 4_000_000;

    public string Name => "learned machines";

    public Proves Proves => Proves.Yes;

    /// <summary>
    /// A protocol with fewer states than another method's, if one is soon found; otherwise that one. Games give the
    /// first strategy that wins, which may remember much that does not matter.
    /// </summary>
    public static Protocol Shrink(Question question, Protocol protocol, Budget budget)
    {
        var method = new SmallMachineMethod();
        if (protocol.StateCount <= FewStates || question.Options.Methods.Count > 0
            || question.Options.LeftOut.Contains(method.Name) || method.WhyNot(question) is not null
            || !method.IsPromising(question))
        {
            return protocol;
        }

        double spare = protocol.StateCount - FewStates + 1;
        long steps = (long)Math.Min(StepsPerSquaredState * spare * spare, LeastStepsAllowed + (budget.Steps / 2));
        using var part = budget.Part();
        Machine? smaller = null;
        try
        {
            part.TryWithin(steps, () =>
                smaller = MachineLearner.For(question, part)?.Find(protocol.StateCount - 1, goesOn: false));
        }
        catch (LimitException limit) when (limit.Kind == LimitKind.Memory)
        {
            // The first protocol stands.
        }

        return smaller is null ? protocol : new Protocol([smaller]);
    }

    public string? WhyNot(Question question) => question.WhyNotOneAgent
        ?? (MachineLearner.HasFewActions(question) ? null : $"it takes at most {MachineLearner.MostActions} actions");

    public bool IsPromising(Question question) => HiddenStateMethods.ArePromising(question);

    public double Weight(Question question) => HiddenStateMethods.AssumesFairness(question) ? 1.5 : 1;

    public Answer Solve(Question question, Budget budget) =>
        HiddenStateMethods.Within(MostStepsInARace, question, budget, Attempt);

    private static Answer Attempt(Question question, Budget budget)
    {
        var learner = MachineLearner.For(question, budget);
        return learner?.Find(MachineLearner.MostStates, HiddenStateMethods.GoesOn(question)) is { } machine
            ? Answer.Yes(() => new Protocol([machine])) with
            {
                Confirmation = Confirmation.Inductive,
                Positions = learner.Counterexamples,
                DiagramNodes = learner.Manager.NodeCount,
            }
            : Answer.Open();
    }
}
