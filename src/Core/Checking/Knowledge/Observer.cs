using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// The subset construction for a group of agents who pool what they have seen. It adds a number to each node, which
/// together with what the group sees now names the set of nodes that it thinks possible.
/// </summary>
/// <param name="Number">Observers are numbered as they are made.</param>
/// <param name="Watched">The system whose nodes the beliefs hold.</param>
/// <param name="Hidden">The cube of the levels of that system that the group does not see.</param>
/// <param name="Belief">Zero at time 0.</param>
/// <param name="Points">The reachable pairs of a belief's number and a node.</param>
/// <param name="Update">The next number, from this one and what the group sees before and after the step.</param>
internal sealed record Observer(
    int Number, int[] Agents, RunSystem Watched, Bdd Hidden, Register Belief, Bdd Points, Bdd Update)
{
    /// <summary>Whether no group can work out the number, which otherwise any that includes the agents can.</summary>
    public bool IsHidden { get; private init; }

    /// <param name="visible">The levels that the group's history determines, from the top down.</param>
    /// <param name="onProgress">Called between rounds of the work.</param>
    public static Observer Build(int number, int[] agents, RunSystem watched, int[] visible, Action onProgress)
    {
        var manager = watched.Manager;
        var region = manager.OpenRegion();
        var (belief, points, update) = BeliefGraph.Explore(watched, visible, onProgress, onlyIfFew: true)?.Encode()
            ?? new BeliefTable(watched, visible).Fill(onProgress);
        Bdd hidden = watched.Space.Cube(watched.Levels.Except(visible));
        var observer = new Observer(number, agents, watched, hidden, belief, manager.Pin(points), manager.Pin(update));
        if (region.IsCrowded)
        {
            region.Collect([]);
        }

        return observer;
    }

    /// <summary>For a group that notices only the steps at which what it sees changes.</summary>
    public static Observer BuildAsynchronous(
        int number, int[] agents, RunSystem watched, int[] visible, Action onProgress)
    {
        var (space, manager) = (watched.Space, watched.Manager);
        Bdd Unchanged(int[] levels) =>
            manager.All(levels.Select(level => manager.Literal(level)).Select(bit => bit.Iff(space.Prime(bit))));
        Bdd unnoticed = Unchanged(visible);
        var (belief, points, update) =
            BeliefGraph.Explore(watched, visible, onProgress, onlyIfFew: false, unnoticed)!.Encode();
        return new Observer(
            number,
            agents,
            watched,
            space.Cube(watched.Levels.Except(visible)),
            belief,
            manager.Pin(points),
            manager.Pin(unnoticed.Ite(Unchanged(belief.Now), update)));
    }

    /// <summary>One bit that nobody sees, which is false at first and then holds what a fact was a step ago.</summary>
    /// <param name="fact">Gives the nodes at which the fact holds. It may read the bit.</param>
    public static Observer BuildDelay(int number, RunSystem watched, Func<Bdd, Bdd> fact)
    {
        var (space, manager) = (watched.Space, watched.Manager);
        var bit = space.NewCounter(1, 0);
        Bdd update = manager.Pin(bit.Becomes(1).Iff(fact(bit.Is(1)))), before = manager.Cube(bit.Now);
        Bdd points = RunSystem.Closure(
            watched.Initial & bit.Is(0), nodes => watched.Successors(nodes.AndExists(update, before)));
        return new Observer(number, [], watched, manager.True, bit, manager.Pin(points), update) { IsHidden = true };
    }

    /// <summary>The observers and those that they watch, in the order in which they were made.</summary>
    public static List<Observer> WithWatched(IEnumerable<Observer> observers) =>
        [.. observers.SelectMany(observer => observer.Watched.Observers.Append(observer))
            .DistinctBy(observer => observer.Number)
            .OrderBy(observer => observer.Number)];

    /// <summary>The points at which the group thinks one of these nodes possible.</summary>
    public Bdd Possible(Bdd nodes) => Points.AndExists(nodes, Hidden);
}
