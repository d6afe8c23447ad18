using System.Globalization;
using KbSynth.Runtime;

namespace KbSynth.Pictures;

/// <summary>The part of a graph to draw: the states that follow a centre, nearest first.</summary>
/// <param name="Around">The centre, in the words of the thing that is drawn; null for where it starts.</param>
/// <param name="Depth">The most steps from the centre.</param>
internal sealed record Neighbourhood(
    string? Around = null,
    int Depth = int.MaxValue,
    int MostStates = Neighbourhood.ReadableStates)
{
    public const int ReadableStates = 30;

    public static KbException NotFound(string cause) => new("StateNotFound", cause);

    /// <summary>The centre, where states are known by their numbers; null if none was chosen.</summary>
    public int? NumberedCentre(int count, string owner, string noun) =>
        Around is null ? null
        : int.TryParse(Around, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number < count ? number
        : throw NotFound($"The {owner} has no {noun} '{Around}'. Give a number from 0 to {count - 1}.");

    /// <summary>The states to draw, of those numbered below <paramref name="count"/>.</summary>
    public List<int> Search(int centre, int count, Func<int, IEnumerable<int>> successors)
    {
        List<int> found = [centre];
        var depths = new Dictionary<int, int> { [centre] = 0 };
        for (int next = 0; next < found.Count && depths[found[next]] < Depth; next++)
        {
            int depth = depths[found[next]] + 1;
            found.AddRange(
                [.. successors(found[next]).Where(state => depths.TryAdd(state, depth)).Take(MostStates - found.Count)]);
        }

        // A small protocol is drawn whole, even if its author left states that nothing leads to.
        bool whole = Around is null && Depth == int.MaxValue && count <= MostStates;
        return Thin(whole ? [.. found.Union(Enumerable.Range(0, count))] : found, successors, edgesPerState: 3);
    }

    /// <summary>Drops states from the end until the edges among the others are few enough to follow by eye.</summary>
    public List<int> Thin(List<int> states, Func<int, IEnumerable<int>> successors, int edgesPerState)
    {
        var positions = states.Select((state, position) => (state, position)).ToDictionary();
        var laterEnds = states.SelectMany(state =>
            successors(state).Distinct().Where(positions.ContainsKey).Select(to => Math.Max(positions[state], positions[to])));
        int firstTooMany = laterEnds.Order().Skip(edgesPerState * Math.Max(MostStates, ReadableStates))
            .FirstOrDefault(states.Count);
        return states[..firstTooMany];
    }

    /// <summary>Says that the graph was cut, or gives null if it was not.</summary>
    /// <param name="all">The number of all states; null if there are more than those shown, and nobody counted them.</param>
    public string? Describe(int shown, int? all) => shown == all
        ? null
        : $"Cut to a neighbourhood: {shown} of {(all is null ? "the" : all)} states, from {Around ?? "the start"} on. A dashed state leads to more.";
}
