using System.Runtime.Intrinsics;
using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>A belief, with one bit for each sample state that it holds.</summary>
internal sealed class BeliefSignature(Bdd belief)
{
    public Bdd Belief => belief;

    public Vector256<ulong> Samples { get; set; }
}

/// <summary>
/// Bit signatures, as in subsumption tests on clauses (Eén and Biere, 2005), which make most failing subset tests on
/// beliefs one instruction. The samples are states on which earlier tests failed.
/// </summary>
internal sealed class BeliefSignatures
{
    private const int MostSamples = 256;

    private readonly Dictionary<Bdd, BeliefSignature> signatures = [];
    private readonly Dictionary<int, Vector256<ulong>> samplesWithVariable = [];
    private readonly HashSet<Bdd> sampled = [];
    private readonly List<HashSet<int>> waiting = [];
    private int inUse;
    private int failures;

    /// <summary>Changes whenever the signatures do.</summary>
    public int Version => inUse;

    public BeliefSignature Of(Bdd belief) =>
        signatures.TryGetValue(belief, out var known)
            ? known
            : signatures[belief] = new BeliefSignature(belief) { Samples = Evaluate(belief, []) };

    public bool IsWithin(BeliefSignature smaller, BeliefSignature larger)
    {
        if (smaller.Belief.IsSubsetOf(larger.Belief))
        {
            return true;
        }

        if (inUse < MostSamples)
        {
            Learn(smaller.Belief & !larger.Belief);
        }

        return false;
    }

    private void Learn(Bdd states)
    {
        var sample = states.FirstSolution();
        if (inUse + waiting.Count < MostSamples && sampled.Add(states.Manager.Cube(sample)))
        {
            waiting.Add(sample);
        }

        // New samples mean new signatures for all beliefs, so they wait until the failures have cost about as much.
        if (++failures < signatures.Count)
        {
            return;
        }

        foreach (var added in waiting)
        {
            var bit = Vector256<ulong>.Zero.WithElement(inUse / 64, 1UL << (inUse % 64));
            inUse++;
            foreach (int variable in added)
            {
                samplesWithVariable[variable] = samplesWithVariable.GetValueOrDefault(variable) | bit;
            }
        }

        waiting.Clear();
        failures = 0;
        var done = new Dictionary<Bdd, Vector256<ulong>>();
        foreach (var signature in signatures.Values)
        {
            signature.Samples = Evaluate(signature.Belief, done);
        }
    }

    private Vector256<ulong> Evaluate(Bdd f, Dictionary<Bdd, Vector256<ulong>> done) =>
        f.IsConstant ? (f.IsTrue ? Vector256<ulong>.AllBitsSet : Vector256<ulong>.Zero)
        : done.TryGetValue(f, out var known) ? known
        : done[f] = Vector256.ConditionalSelect(
            samplesWithVariable.GetValueOrDefault(f.Variable), Evaluate(f.High, done), Evaluate(f.Low, done));
}
