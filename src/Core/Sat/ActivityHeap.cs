using System.Runtime.CompilerServices;

namespace KbSynth.Sat;

/// <summary>
/// Variables by their part in conflicts, with older ones fading: VSIDS, as in Eén and Sörensson (2003).
/// </summary>
internal sealed class ActivityHeap
{
    private const double Decay = 0.95;
    private const double Largest = 1e100;

    private double[] activities = [];

    // The heap counts from 1, so that place 0 means absent.
    private int[] heap = [];
    private int[] places = [];
    private int count;
    private double increment = 1;

    public void Grow(int capacity)
    {
        Array.Resize(ref activities, capacity);
        Array.Resize(ref places, capacity);
        Array.Resize(ref heap, capacity + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Insert(int variable)
    {
        if (places[variable] == 0)
        {
            Raise(variable, ++count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bump(ReadOnlySpan<int> variables)
    {
        foreach (int variable in variables)
        {
            activities[variable] += increment;
            if (places[variable] > 0)
            {
                Raise(variable, places[variable]);
            }
        }

        increment /= Decay;
        if (increment > Largest)
        {
            increment /= Largest;
            for (int i = 0; i < activities.Length; i++)
            {
                activities[i] /= Largest;
            }
        }
    }

    /// <summary>Removes variables from the top until one has no value, and returns that one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int TakeOpen(sbyte[] values)
    {
        while (true)
        {
            int top = heap[1];
            int last = heap[count--];
            int place = 1;
            for (int child = 2; child <= count; child = 2 * place)
            {
                child += child < count && Precedes(heap[child + 1], heap[child]) ? 1 : 0;
                if (!Precedes(heap[child], last))
                {
                    break;
                }

                Put(heap[child], place);
                place = child;
            }

            Put(last, place);
            places[top] = 0;
            if (values[2 * top] == 0)
            {
                return top;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Raise(int variable, int place)
    {
        for (; place > 1 && Precedes(variable, heap[place / 2]); place /= 2)
        {
            Put(heap[place / 2], place);
        }

        Put(variable, place);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Precedes(int a, int b) => activities[a] > activities[b] || (activities[a] == activities[b] && a < b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int variable, int place)
    {
        heap[place] = variable;
        places[variable] = place;
    }
}
