using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KbSynth.Games.Claims;

/// <summary>
/// Items filed under beliefs, to be found by inclusion. The prints lie side by side, since scanning them is the whole cost.
/// </summary>
internal sealed class BeliefIndex<T>(BeliefPrints prints)
    where T : class
{
    private readonly List<(BeliefPrint Print, T Item)> entries = [];
    private readonly List<Vector256<ulong>> samples = [];
    private int version = prints.Version;

    public IReadOnlyList<(BeliefPrint Print, T Item)> Entries => entries;

    public void Add(BeliefPrint print, T item)
    {
        entries.Add((print, item));
        samples.Add(print.Samples);
    }

    public BeliefIndex<T> Copy()
    {
        var copy = new BeliefIndex<T>(prints);
        entries.ForEach(entry => copy.Add(entry.Print, entry.Item));
        return copy;
    }

    /// <summary>An item that passes the test and whose belief holds this one, or else lies within it.</summary>
    public T? Find(BeliefPrint print, bool larger, Predicate<T> test) =>
        Before(entries.Count, print, larger, test) is >= 0 and var place ? entries[place].Item : null;

    public void RemoveAll(BeliefPrint print, bool larger, Predicate<T> test)
    {
        for (int place = entries.Count; (place = Before(place, print, larger, test)) >= 0;)
        {
            (entries[place], samples[place]) = (entries[^1], samples[^1]);
            entries.RemoveAt(entries.Count - 1);
            samples.RemoveAt(samples.Count - 1);
        }
    }

    private int Before(int end, BeliefPrint print, bool larger, Predicate<T> test)
    {
        var packed = CollectionsMarshal.AsSpan(samples);
        if (version != prints.Version)
        {
            version = prints.Version;
            for (int place = 0; place < packed.Length; place++)
            {
                packed[place] = entries[place].Print.Samples;
            }
        }

        var own = print.Samples;
        for (int place = end - 1; place >= 0; place--)
        {
            if ((larger ? Vector256.AndNot(own, packed[place]) : Vector256.AndNot(packed[place], own)) == Vector256<ulong>.Zero
                && test(entries[place].Item)
                && (larger ? prints.IsWithin(print, entries[place].Print) : prints.IsWithin(entries[place].Print, print)))
            {
                return place;
            }
        }

        return -1;
    }
}
