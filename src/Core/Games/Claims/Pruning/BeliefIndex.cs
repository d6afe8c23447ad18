using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KbSynth.Games.Claims;

/// <summary>
/// Items filed under beliefs, to be found by inclusion. The signatures lie side by side, since scanning them is the
/// whole cost.
/// </summary>
internal sealed class BeliefIndex<T>(BeliefSignatures signatures)
    where T : class
{
    private const int SignaturesPerStep = 64;

    private readonly List<(BeliefSignature Signature, T Item)> entries = [];
    private readonly List<Vector256<ulong>> samples = [];
    private int version = signatures.Version;

    public IReadOnlyList<(BeliefSignature Signature, T Item)> Entries => entries;

    public void Add(BeliefSignature signature, T item)
    {
        entries.Add((signature, item));
        samples.Add(signature.Samples);
    }

    public BeliefIndex<T> Copy()
    {
        var copy = new BeliefIndex<T>(signatures);
        entries.ForEach(entry => copy.Add(entry.Signature, entry.Item));
        return copy;
    }

    /// <summary>An item that passes the test and whose belief holds this one, or else lies within it.</summary>
    public T? Find(BeliefSignature signature, bool larger, Predicate<T> test) =>
        Before(entries.Count, signature, larger, test) is >= 0 and var place ? entries[place].Item : null;

    public void RemoveAll(BeliefSignature signature, bool larger, Predicate<T> test)
    {
        for (int place = entries.Count; (place = Before(place, signature, larger, test)) >= 0;)
        {
            (entries[place], samples[place]) = (entries[^1], samples[^1]);
            entries.RemoveAt(entries.Count - 1);
            samples.RemoveAt(samples.Count - 1);
        }
    }

    private int Before(int end, BeliefSignature signature, bool larger, Predicate<T> test)
    {
        var packed = CollectionsMarshal.AsSpan(samples);
        if (version != signatures.Version)
        {
            version = signatures.Version;
            for (int place = 0; place < packed.Length; place++)
            {
                packed[place] = entries[place].Signature.Samples;
            }
        }

        signature.Belief.Manager.Budget.Spend(end / SignaturesPerStep);
        var own = signature.Samples;
        for (int place = end - 1; place >= 0; place--)
        {
            if ((larger
                ? Vector256.AndNot(own, packed[place])
                : Vector256.AndNot(packed[place], own)) == Vector256<ulong>.Zero
                && test(entries[place].Item)
                && (larger
                    ? signatures.IsWithin(signature, entries[place].Signature)
                    : signatures.IsWithin(entries[place].Signature, signature)))
            {
                return place;
            }
        }

        return -1;
    }
}
