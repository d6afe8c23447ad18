using System.Runtime.InteropServices;
using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>A set of threads: for each state of the Büchi automaton, the environment states that a thread is in.</summary>
internal sealed class ThreadSet : IEquatable<ThreadSet>
{
    private readonly (int State, Bdd Where)[] parts;

    private ThreadSet((int State, Bdd Where)[] parts) => this.parts = parts;

    public static ThreadSet Empty { get; } = new([]);

    public bool IsEmpty => parts.Length == 0;

    /// <summary>By rising automaton state. No set is empty.</summary>
    public IReadOnlyList<(int State, Bdd Where)> Parts => parts;

    public static ThreadSet operator |(ThreadSet a, ThreadSet b)
    {
        if (a.IsEmpty || b.IsEmpty)
        {
            return a.IsEmpty ? b : a;
        }

        var joined = new List<(int State, Bdd Where)>(a.parts.Length + b.parts.Length);
        joined.AddRange(a.parts);
        foreach (var (state, where) in b.parts)
        {
            Join(joined, state, where);
        }

        return new ThreadSet([.. joined]);
    }

    public static ThreadSet operator -(ThreadSet a, ThreadSet b) =>
        !a.Intersects(b)
            ? a
            : Of(a.parts.Select(part => b.At(part.State) is { } taken ? (part.State, part.Where & !taken) : part));

    public static ThreadSet Of(IEnumerable<(int State, Bdd Where)> threads)
    {
        var joined = new List<(int State, Bdd Where)>();
        foreach (var (state, where) in threads)
        {
            Join(joined, state, where);
        }

        return joined.Count == 0 ? Empty : new ThreadSet([.. joined]);
    }

    public ThreadSet Within(Bdd states) => Of(parts.Select(part => (part.State, part.Where & states)));

    public ThreadSet Only(Func<int, bool> automatonStates) => new(Array.FindAll(parts, part => automatonStates(part.State)));

    public Bdd? At(int state) =>
        PlaceOf(parts, state) is var place && place < parts.Length && parts[place].State == state ? parts[place].Where : null;

    public bool Intersects(ThreadSet other)
    {
        foreach (var (state, where) in parts)
        {
            if (other.At(state) is { } there && where.Intersects(there))
            {
                return true;
            }
        }

        return false;
    }

    public bool IsSubsetOf(ThreadSet other) =>
        Array.TrueForAll(parts, part => other.At(part.State) is { } there && part.Where.IsSubsetOf(there));

    public bool Equals(ThreadSet? other) => other is not null && parts.AsSpan().SequenceEqual(other.parts);

    public override bool Equals(object? obj) => Equals(obj as ThreadSet);

    public override int GetHashCode() => parts.Aggregate(0, (hash, part) => HashCode.Combine(hash, part.State, part.Where.Id));

    private static int PlaceOf(ReadOnlySpan<(int State, Bdd Where)> sorted, int state)
    {
        int place = sorted.Length;
        while (place > 0 && sorted[place - 1].State >= state)
        {
            place--;
        }

        return place;
    }

    private static void Join(List<(int State, Bdd Where)> sorted, int state, Bdd where)
    {
        int place = PlaceOf(CollectionsMarshal.AsSpan(sorted), state);
        if (place < sorted.Count && sorted[place].State == state)
        {
            sorted[place] = (state, sorted[place].Where | where);
        }
        else if (!where.IsFalse)
        {
            sorted.Insert(place, (state, where));
        }
    }
}
