using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>A time on a run.</summary>
/// <param name="State">The valuation there.</param>
/// <param name="Memory">
/// Each machine's state before it reads the observation, then the observers' belief numbers.
/// </param>
internal sealed record KnowledgePoint(long[] State, long[] Memory);

/// <summary>Evaluates diagrams at single points, and steps from point to point, without building any diagram.</summary>
internal sealed class PointReader
{
    private readonly Source[] sources;
    private readonly Bdd[][] nextBits;
    private readonly long[] initial;

    public PointReader(ProtocolRuns runs, IReadOnlyList<Observer> observers)
    {
        var (model, manager) = (runs.Space.Model, runs.Space.Manager);
        List<(Register Register, Bdd Update, long Initial)> memories =
        [
            .. runs.Machines.Select(machine =>
                (machine.State, machine.Moves.Exists(runs.Space.Actions), (long)machine.Machine.Initial)),
            .. observers.Select(observer => (observer.Belief, observer.Update, 0L)),
        ];
        initial = [.. memories.Select(memory => memory.Initial)];
        nextBits = [.. memories.Select(memory =>
            Array.ConvertAll(memory.Register.NextBits, bit =>
                memory.Update.AndExists(bit, manager.Cube(memory.Register.Next))))];

        sources = new Source[manager.VariableCount];
        void Describe(int[] levels, Source source)
        {
            int[] primed = runs.Space.Primed(levels);
            for (int bit = 0; bit < levels.Length; bit++)
            {
                sources[levels[bit]] = source with { Bit = bit };
                sources[primed[bit]] = source with { Bit = bit, IsNext = true };
            }
        }

        foreach (var variable in model.Problem.StateVariables)
        {
            Describe(model.Levels(variable), new Source(false, variable.Index, variable.Domain.Low));
        }

        for (int slot = 0; slot < memories.Count; slot++)
        {
            Describe(memories[slot].Register.Now, new Source(true, slot, 0));
        }
    }

    public KnowledgePoint Start(long[] state) => new([.. state], initial);

    /// <summary>An update may read the next values of earlier memories, which are filled in first.</summary>
    public KnowledgePoint Next(KnowledgePoint point, long[] state)
    {
        var next = new KnowledgePoint([.. state], new long[initial.Length]);
        for (int slot = 0; slot < nextBits.Length; slot++)
        {
            for (int bit = 0; bit < nextBits[slot].Length; bit++)
            {
                next.Memory[slot] |= Evaluate(nextBits[slot][bit], point, next) ? 1L << bit : 0;
            }
        }

        return next;
    }

    public bool Evaluate(Bdd f, KnowledgePoint point) => Evaluate(f, point, point);

    private bool Evaluate(Bdd f, KnowledgePoint point, KnowledgePoint next)
    {
        while (!f.IsConstant)
        {
            ref var source = ref sources[f.Variable];
            var owner = source.IsNext ? next : point;
            long value = (source.InMemory ? owner.Memory : owner.State)[source.Slot] - source.Low;
            f = ((value >> source.Bit) & 1) != 0 ? f.High : f.Low;
        }

        return f.IsTrue;
    }

    private readonly record struct Source(bool InMemory, int Slot, long Low, int Bit = 0, bool IsNext = false);
}
