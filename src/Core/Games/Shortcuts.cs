namespace KbSynth.Games;

/// <summary>What the solver may do to save work. None changes a verdict; tests hold each against the path without it.</summary>
[Flags]
internal enum Shortcuts
{
    None = 0,

    /// <summary>Simplify formulas by identities of temporal logic.</summary>
    Rewriting = 1,

    /// <summary>Give what the agent can see its own deterministic automata, in place of threads.</summary>
    PlayAutomata = 2,

    /// <summary>Decide a position by an easier lost one or a harder won one.</summary>
    Dominance = 4,

    /// <summary>Try one of the moves that differ only by a symmetry between array cells.</summary>
    Symmetry = 8,

    /// <summary>Forget hidden variables that nothing observed or asked about depends on.</summary>
    Slicing = 16,

    /// <summary>Fix a signal that occurs with one polarity at its best value for its owner.</summary>
    OneSidedSignals = 32,

    /// <summary>Give up a position with more possibilities than the steps before a deadline can tell apart.</summary>
    Counting = 64,

    /// <summary>Leave the subset construction symbolic where a monitor would have many states.</summary>
    SubsetMonitors = 128,

    /// <summary>Solve a circuit game again in a better variable order, once sifting finds one.</summary>
    Reordering = 256,
    All = Rewriting | PlayAutomata | Dominance | Symmetry | Slicing | OneSidedSignals | Counting | SubsetMonitors | Reordering,
}
