using System.Globalization;
using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Says in plain words why a spec is unrealizable.</summary>
internal static class Wording
{
    public const string Contradiction = "The spec is false on every run.";
    public const string Unsatisfiable =
        "No run can meet the spec, whatever the agent sees: what it must know and what it must not know contradict each other.";
    public const string GeneralReason = "The environment has a strategy that defeats every protocol.";

    private const int LongestQuote = 120;
    private const int MostValuesShown = 8;
    private const int MostItemsShown = 3;

    /// <summary>The values of the agent's observed variables in the least of the observations.</summary>
    public static long[] Observation(SymbolicModel model, Bdd observations)
    {
        long[] valuation = model.Decode(observations.FirstSolution());
        return [.. model.Problem.Agents[0].Observed.Select(variable => valuation[variable.Index])];
    }

    public static string Values(Problem problem, IReadOnlyList<Variable> variables, IReadOnlyList<long> values)
    {
        var shown = variables.Zip(values, Expr.Is).Take(MostValuesShown);
        return $"'{problem.Print(Expr.And(shown))}{(variables.Count > MostValuesShown ? " and ..." : "")}'";
    }

    public static string OtherAnswersBreak(IReadOnlyList<string> items) => $"Any other answer breaks {AnyOf(items)}.";

    /// <param name="doubts">Each of the form "this from that".</param>
    public static string DeadEnd(IEnumerable<string> doubts, IReadOnlyList<string> items, bool hasClaims)
    {
        string broken = items.Count > 0 ? AnyOf(items) : "the spec";
        string ending = hasClaims
            ? $"whatever it does breaks {broken}, or makes false what it claims of the future."
            : $"whatever it does breaks {broken}.";
        return string.Join(", or ", doubts) is { Length: > 0 } unknown
            ? $"The agent cannot tell {unknown}, so {ending}"
            : $"The agent has no way out: {ending}";
    }

    public static string Of(Shortfall shortfall, Question question, bool afterFirstStep)
    {
        string item = Quote(question.Items[shortfall.Deadline.Items.Min].Text);
        if (shortfall.Allowed == 0)
        {
            var deadline = shortfall.Deadline.Formula;
            return $"Whatever the agent does, {Quote(question.Problem.Print(deadline[0]))} never holds, "
                + $"so {item} fails at time {deadline.Value}.";
        }

        static string Number(double count) => count.ToString("N0", CultureInfo.InvariantCulture);
        string task = afterFirstStep ? "Even after its best first move, it may have to" : "It must";
        return $"The agent cannot learn enough in time for {item}. "
            + $"{task} narrow {Number(shortfall.Possibilities)} possibilities down to {Number(shortfall.Allowed)}, "
            + $"but {Plural.Count(shortfall.Steps, "step")} with {Plural.Count(shortfall.Branching, "possible observation")} "
            + $"can tell apart only {Number(Math.Pow(shortfall.Branching, shortfall.Steps))} groups of them.";
    }

    /// <summary>Sentences to follow a reason.</summary>
    public static string Of(Diagnosis? diagnosis, int itemCount)
    {
        static string All(IReadOnlyList<string> texts) =>
            string.Join(", ", texts.Take(MostValuesShown).Select(text => $"'{Shorten(text)}'"))
                + (texts.Count > MostValuesShown ? " and more" : "");
        string conflict = diagnosis?.ConflictingItems switch
        {
            null => "",
            [] => " The program has no implementation, whatever the spec.",
            [_] when itemCount == 1 => "",
            [var only] => $" The item '{Shorten(only)}' cannot be met even alone.",
            var several => $" These items conflict: {All(several)}.",
        };
        return conflict + diagnosis switch
        {
            { VariablesToReveal: { } variables } => $" It would be enough for the agent to see {All(variables)}.",
            { RealizableIfAllSeen: true } => " The spec could be met if the agent saw everything.",
            { RealizableIfAllSeen: false } => " Seeing everything would not help.",
            _ => "",
        };
    }

    /// <inheritdoc cref="ExamplePlay"/>
    public static string Reason(Problem problem, CounterStrategy strategy, Budget budget) =>
        new ExamplePlay(problem, strategy, budget).Tell();

    public static string Forced(IReadOnlyList<string> items, long? time) =>
        $"Whatever the agent does, the environment can break {AnyOf(items)}{(time is null ? "" : $" by time {time}")}.";

    /// <param name="others">The items that the agent may break instead.</param>
    public static string Starved(IReadOnlyList<string> goals, IReadOnlyList<string> items, IReadOnlyList<string> others) =>
        $"{Unless(others)}, the environment can see to it that from some time on "
            + $"{AnyOf(goals, "goal")} never holds, which breaks {AnyOf(items)}.";

    /// <inheritdoc cref="Starved"/>
    public static string Late(string goal, string item, long deadline, IReadOnlyList<string> others) =>
        $"{Unless(others)}, the environment can keep {Quote(goal)} from holding in time, "
            + $"so that {Quote(item)} fails at time {deadline}.";

    public static string Quote(string text) => $"'{Shorten(text)}'";

    private static string Unless(IReadOnlyList<string> items) =>
        items.Count == 0 ? "Whatever the agent does" : $"Unless the agent lets {AnyOf(items)} fail";

    private static string AnyOf(IReadOnlyList<string> texts, string kind = "item") =>
        string.Join(" or ", texts.Take(MostItemsShown).Select(Quote))
            + (texts.Count > MostItemsShown ? $" or another {kind}" : "");

    private static string Shorten(string text)
    {
        string line = string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return line.Length <= LongestQuote ? line : $"{line[..LongestQuote]}...";
    }
}
