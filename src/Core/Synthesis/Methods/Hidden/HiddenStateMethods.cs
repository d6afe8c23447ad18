namespace KbSynth.Synthesis;

/// <summary>The methods for one agent that list no beliefs in diagrams, each with its share of the race.</summary>
internal static class HiddenStateMethods
{
    public static readonly (IMethod Method, double Share)[] All =
    [
        (new DecisionTreeMethod(), 3),
        (new OneStateMethod(), 1),
        (new SmallMachineMethod(), 1),
        (new StateInViewMethod(), 1),
        (new StatePairMethod(), 1),
    ];

    /// <summary>Where nothing is hidden and the spec is plain LTL, the circuit game does their work.</summary>
    public static bool ArePromising(Question question) => !CircuitGameMethod.Applies(question);
}
