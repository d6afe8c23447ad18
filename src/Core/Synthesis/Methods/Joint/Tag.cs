using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Synthesis;

/// <summary>A bit of the state or of a tag has four neighbouring levels, so that two steps can be compared.</summary>
internal enum Copy
{
    Now,
    Next,
    Twin,
    TwinNext,
}

/// <summary>
/// A number that is added to the state. Its levels are set aside, and come into use as it needs them.
/// </summary>
/// <param name="firstLevel">The top one of its <see cref="Span"/> levels.</param>
internal sealed class Tag(BddManager manager, int firstLevel)
{
    public const int MostBits = 24;
    public const int Span = MostBits * Copies;

    private const int Copies = 4;

    public int Width { get; private set; }

    /// <summary>The levels of the copy <see cref="Copy.Now"/>, in use or not.</summary>
    public IEnumerable<int> Reserved => Enumerable.Range(0, MostBits).Select(bit => LevelOf(bit, Copy.Now));

    /// <summary>The levels in use, least significant first.</summary>
    public int[] Levels(Copy copy = Copy.Now) => [.. Enumerable.Range(0, Width).Select(bit => LevelOf(bit, copy))];

    public Bdd Is(int value, Copy copy = Copy.Now) =>
        manager.Literals(Levels(copy).Select((level, bit) => (level, ((value >> bit) & 1) != 0)));

    /// <summary>
    /// A function made at a smaller width must be joined with this, since it leaves the new bits free.
    /// </summary>
    public Bdd FitsIn(int width, Copy copy = Copy.Now) =>
        manager.Literals(Levels(copy).Skip(width).Select(level => (level, false)));

    public void MakeRoomFor(int value) =>
        Width = Domain.BitsFor(value) <= MostBits
            ? Math.Max(Width, Domain.BitsFor(value))
            : throw manager.Budget.MemoryExhausted();

    private int LevelOf(int bit, Copy copy) => firstLevel + ((MostBits - 1 - bit) * Copies) + (int)copy;
}
