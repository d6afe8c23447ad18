using KbSynth.Games;
using KbSynth.Games.Claims;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Reads the strategies off a claim game. One that is still open stands for a spec that no run can meet.</summary>
internal sealed class ClaimSolution(ClaimSolver solver, ClaimGame game, GameRules rules, Question question)
{
    public bool AgentWins { get; } = game.Start.Outcome == Outcome.Won;

    private string? Reason => game.Start.Outcome == Outcome.Open ? Wording.Unsatisfiable
        : game.ShortfallAt(game.Start) is { } atOnce ? Wording.Of(atOnce, question, afterFirstStep: false)
        : LeastShortfallAfterFirstStep() is { } later ? Wording.Of(later, question, afterFirstStep: true) : null;

    private Budget Budget => game.Alphabet.Manager.Budget;

    public Answer ToAnswer()
    {
        var answer = AgentWins
            ? Answer.Yes(() => new Protocol([new ClaimStrategy(solver, game, rules).BuildMachine()]))
            : Answer.No(Reason) with { BuildCounterStrategy = BuildCounterStrategy };
        return answer with { Positions = game.PositionCount, DiagramNodes = game.Alphabet.Manager.NodeCount };
    }

    private CounterStrategy BuildCounterStrategy(Predicate<int> isFull)
    {
        var lost = game;
        if (game.UsesSymmetry)
        {
            // A counter-strategy must answer the mirror images too, which the search skipped.
            lost = solver.NewGame(rules with { Shortcuts = rules.Shortcuts & ~Shortcuts.Symmetry }, Budget);
            var search = solver.NewSearch(lost);
            while (lost.Start.Outcome == Outcome.Open && !isFull((int)lost.MoveCount))
            {
                search.Run(lost.MoveCount + 10);
            }
        }

        ClaimRefutation Of(ClaimGame played) => new(played, question, solver.KnowingMoreNeverHurts);
        return lost.Start.Outcome == Outcome.Lost ? Of(lost).Build(isFull) : Of(game).Opening();
    }

    /// <summary>Null unless counting rules out every first move.</summary>
    private Shortfall? LeastShortfallAfterFirstStep() =>
        game.Start.Refutation?.Moves.ConvertAll(move => game.ShortfallAt(move.Target)) is { } shortfalls
            && !shortfalls.Contains(null)
            ? shortfalls.MinBy(shortfall => shortfall!.Possibilities)
            : null;
}
