namespace KbSynth.Synthesis;

/// <summary>The methods for joint programs, with their shares of the race.</summary>
internal static class JointMethods
{
    public static readonly (IMethod Method, double Share)[] All =
    [
        (new JointProgramMethod(), 1),
        (new JointGuessMethod(), 0.8),
    ];
}
