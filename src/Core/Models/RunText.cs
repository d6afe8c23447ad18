using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>Valuations and runs in the few words that an error message has room for.</summary>
internal static class RunText
{
    private const int MostValues = 24;
    private const int StepsAtEachEnd = 12;

    /// <summary>Where a formula comes from, if the user did not write it in the spec.</summary>
    public static string? Origin(this SpecItem item) => item switch
    {
        { ProgramOf: { } agent } => $"from the program of {agent}",
        { IsPrecondition: true } => "from the preconditions",
        _ => null,
    };

    /// <summary>A finite trace without what follows the step in which the agent stops.</summary>
    public static Run UpToStop(this Run run, Problem problem) =>
        problem.Stop is { } stop && run.Steps.ToList().FindIndex(step => step[stop.Index] != 0) is >= 0 and int last
            ? new([.. run.Steps.Take(last + 1)], null)
            : run;

    public static bool IsStopped(this Run run, Problem problem) =>
        problem.Stop is { } stop && run.Steps is [.., var last] && last[stop.Index] != 0;

    public static string Values(IEnumerable<Variable> variables, long[] valuation)
    {
        var all = variables.ToList();
        var shown = all.Take(MostValues).Select(variable => variable.ActionsOf is { } agent
            ? $"{agent} does {variable.Domain.Format(valuation[variable.Index])}"
            : $"{variable.Name} = {variable.Domain.Format(valuation[variable.Index])}");
        return string.Join(", ", shown) + (all.Count > MostValues ? ", ..." : "");
    }

    /// <param name="lastPicks">The choices and controls that matter in the last step.</param>
    /// <param name="relevant">Variables to list first, in case there are too many to show.</param>
    public static string Steps(Problem problem, Run run, IReadOnlyList<Variable> lastPicks, IReadOnlySet<Variable> relevant)
    {
        var state = problem.DeclaredState.ToList();
        state = state.Count > MostValues ? [.. state.OrderByDescending(relevant.Contains)] : state;
        List<Variable> picks = [.. problem.Controls, .. problem.Choices];
        int count = run.Steps.Count;
        string Line(int time)
        {
            string picked = Values(time == count - 1 ? lastPicks : picks, run.Steps[time]);
            return $"\n  time {time}: {Values(state, run.Steps[time])}{(picked.Length > 0 ? "; " : "")}{picked}";
        }

        string Lines(int first, int length) => string.Concat(Enumerable.Range(first, length).Select(Line));
        return count <= (2 * StepsAtEachEnd) + 1
            ? Lines(0, count)
            : $"{Lines(0, StepsAtEachEnd)}\n  ...{Lines(count - StepsAtEachEnd, StepsAtEachEnd)}";
    }
}
