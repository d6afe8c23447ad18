using System.Runtime.CompilerServices;

namespace KbSynth.Sat;

/// <summary>Variables by their last conflict: move-to-front with time stamps (Biere and Fröhlich, 2015).</summary>
internal sealed class RecencyQueue
{
    private const int None = -1;

    private int[] older = [];
    private int[] newer = [];
    private long[] stamps = [];
    private long[] keys = [];
    private int oldest = None;
    private int newest = None;

    // Every variable that is newer than this one has a value.
    private int cursor = None;

    public void Grow(int capacity)
    {
        Array.Resize(ref older, capacity);
        Array.Resize(ref newer, capacity);
        Array.Resize(ref stamps, capacity);
        Array.Resize(ref keys, capacity);
    }

    public void AddOldest(int variable)
    {
        older[variable] = None;
        newer[variable] = oldest;
        if (oldest == None)
        {
            newest = cursor = variable;
        }
        else
        {
            older[oldest] = variable;
            stamps[variable] = stamps[oldest] - 1;
        }

        oldest = variable;
    }

    /// <summary>The variable has lost its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reopen(int variable)
    {
        if (stamps[variable] > stamps[cursor])
        {
            cursor = variable;
        }
    }

    /// <summary>Moves variables that have values to the front, keeping their order. Sorts the span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bump(Span<int> variables)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            keys[i] = stamps[variables[i]];
        }

        keys.AsSpan(0, variables.Length).Sort(variables);
        foreach (int variable in variables)
        {
            if (variable == newest)
            {
                continue;
            }

            older[newer[variable]] = older[variable];
            if (variable == oldest)
            {
                oldest = newer[variable];
            }
            else
            {
                newer[older[variable]] = newer[variable];
            }

            older[variable] = newest;
            newer[variable] = None;
            newer[newest] = variable;
            stamps[variable] = stamps[newest] + 1;
            newest = variable;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NewestOpen(sbyte[] values)
    {
        while (values[2 * cursor] != 0)
        {
            cursor = older[cursor];
        }

        return cursor;
    }
}
