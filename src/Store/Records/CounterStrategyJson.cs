using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Store.Records;

/// <summary>The stored form of a counter-strategy.</summary>
internal static class CounterStrategyJson
{
    // This much is written even when no time is left, so that a result which came just in time is not cut.
    private const int FreeCharacters = 1 << 18;

    // A character is held as UTF-16 and as UTF-8, in pieces and whole.
    private const int BytesPerCharacter = 8;
    private const int CharactersPerEntry = 32;

    /// <param name="limit">Set if the budget ran out. The states that were not reached are then cut off.</param>
    public static StoredMachine Write(CounterStrategy strategy, Problem problem, Budget budget, out LimitKind? limit)
    {
        using var writing = budget.Part();
        var observed = problem.Agents[0].Observed;
        var parts = new NamedParts(
            problem.Scope, strategy.States.SelectMany(state => state.Moves ?? []).Select(move => move.Do));
        var states = new List<StoredState>();
        long characters = 0;
        limit = null;
        foreach (var state in strategy.States)
        {
            long before = parts.Characters;
            var moves = limit is null
                ? state.Moves?.Select(move => new StoredMove(parts.Print(move.Do), move.IsSet, move.Claims, move.To)).ToArray()
                : null;
            states.Add(new(ValueColumns.Write(observed, state.Observation), moves, limit is null ? state.Note : null));
            long added = parts.Characters - before + (state.Note?.Length ?? 0) + (CharactersPerEntry * (moves?.Length ?? 0));
            if (limit is null && (characters += added) > FreeCharacters)
            {
                limit = LimitAfter(writing, added * BytesPerCharacter);
            }
        }

        var stored = new StoredStrategy(
            ValueColumns.Names(observed), [.. states], parts.Definitions.Count > 0 ? parts.Definitions : null);
        return new(states.Count, StoreJson.Write(stored));
    }

    public static CounterStrategy Read(string json, Problem problem)
    {
        var document = StoreJson.ReadDocument<StoredStrategy>(json);
        var observed = new ValueColumns(problem.Agents[0].Observed, document.Observed);
        problem = NamedParts.Define(problem, document.Define ?? []);
        var parsed = new Dictionary<string, Expr>();
        Expr Condition(string text) =>
            parsed.TryGetValue(text, out var known) ? known : parsed[text] = problem.ParseFormula(text);
        CounterMove ReadMove(StoredMove move) => new(Condition(move.Do), move.IsSet, move.Claims, move.To);
        CounterState ReadState(StoredState state) =>
            new(observed.Read(state.Observation), state.Moves?.Select(ReadMove).ToArray(), state.Note);
        return new CounterStrategy([.. document.States.Select(ReadState)]);
    }

    private static LimitKind? LimitAfter(Budget budget, long bytes)
    {
        try
        {
            budget.Reserve(bytes);
            budget.Check();
            return null;
        }
        catch (LimitException limit)
        {
            return limit.Kind;
        }
    }

    internal sealed record StoredStrategy(string[] Observed, StoredState[] States, Dictionary<string, string>? Define);

    internal sealed record StoredState(string[] Observation, StoredMove[]? Moves, string? Note);

    internal sealed record StoredMove(string Do, bool IsSet, string? Claims, int? To);
}
