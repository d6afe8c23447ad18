using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>The verdicts that a method can prove.</summary>
internal enum Proves
{
    Yes,
    No,
    Both,
}

/// <summary>
/// A way to decide synthesis problems. It keeps no state between calls. <see cref="Portfolio"/> lists them all.
/// </summary>
internal interface IMethod
{
    /// <summary>As users give it to -Method: a few words in lower case.</summary>
    string Name { get; }

    Proves Proves { get; }

    /// <summary>Null if the method applies. Otherwise a clause such as "it takes one agent". It must be cheap.</summary>
    string? WhyNot(Question question);

    /// <summary>Whether it joins the race where it applies, without being asked for by name.</summary>
    bool IsPromising(Question question) => true;

    /// <summary>Multiplies its share of the work, where the question shows that it is much more or less likely to win.</summary>
    double Weight(Question question) => 1;

    /// <summary>After so many steps its share falls, since it mostly wins early or never.</summary>
    long EarlySteps(Question question) => long.MaxValue;

    /// <summary>All long work must count against the budget: the other methods wait until this one has spent its turn.</summary>
    Answer Solve(Question question, Budget budget);
}
