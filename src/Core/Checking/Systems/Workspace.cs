using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Checking;

/// <summary>
/// A model with free levels above and between its bits, so that what the checker adds to the state can stand next to
/// what it depends on.
/// </summary>
internal sealed class Workspace
{
    private const int LevelsOnTop = 8192;
    private const int LevelsBetweenBits = 18;

    // A state bit is followed by its primed value, and then by its twin and the twin's primed value.
    private const int CopiesOfState = 4;

    private readonly HashSet<int> taken;
    private readonly Dictionary<int, int> cursors = [];
    private readonly Dictionary<int, int> twins = [];

    public Workspace(Problem problem, Budget budget, IEnumerable<Variable>? order = null)
    {
        Model = new SymbolicModel(problem, budget, LevelsOnTop, LevelsBetweenBits, order);
        ActionLevels = Model.Levels(problem.Controls);
        ChoiceLevels = Model.Levels(problem.Choices);
        Actions = Model.Cube(problem.Controls);
        taken =
        [
            .. Model.Levels(problem.Variables),
            .. Model.StateLevels.SelectMany(level => Enumerable.Range(level, CopiesOfState)),
        ];
    }

    public SymbolicModel Model { get; }

    public Problem Problem => Model.Problem;

    public BddManager Manager => Model.Manager;

    public int[] ActionLevels { get; }

    public int[] ChoiceLevels { get; }

    public Bdd Actions { get; }

    /// <summary>Renames the state and all registers to their values after a step.</summary>
    public Bdd Prime(Bdd f) => f.Substitute(Model.Prime);

    public Bdd Unprime(Bdd f) => f.Substitute(Model.Unprime);

    public int[] Primed(IEnumerable<int> levels) => [.. levels.Select(level => Prime(Manager.Literal(level)).Variable)];

    public Bdd Cube(IEnumerable<int> levels) => Manager.Pin(Manager.Cube(levels));

    /// <summary>
    /// The first free levels from <paramref name="start"/> down, least significant (and lowest) first.
    /// </summary>
    public int[] Take(int count, int start)
    {
        int[] levels = new int[count];
        int level = cursors.GetValueOrDefault(start, start);
        for (int bit = count - 1; bit >= 0; bit--)
        {
            while (!taken.Add(level))
            {
                level++;
            }

            levels[bit] = level;
        }

        while (Manager.VariableCount <= level)
        {
            Manager.NewVariable();
        }

        cursors[start] = level;
        return levels;
    }

    /// <summary>
    /// A register for a number that is only looked up. Its bits stand together, above all those of its next value.
    /// </summary>
    public Register NewIndex(int bits, int start = 0) => Declare(Take(bits, start), Take(bits, start));

    /// <summary>A register for arithmetic. Each bit stands right above its next value.</summary>
    public Register NewCounter(long largest, int start)
    {
        var pairs = Take(2 * Domain.BitsFor(largest), start).Chunk(2).ToList();
        return Declare([.. pairs.Select(pair => pair[1])], [.. pairs.Select(pair => pair[0])]);
    }

    /// <summary>The level that holds a bit of a node on a second run, which is compared with the first.</summary>
    public int TwinOf(int level) => twins.TryGetValue(level, out int twin)
        ? twin
        : twins[level] =
            (Model.OwnerOf(level) is null ? NewCounter(1, level) : Declare([level + 2], [level + 3])).Now[0];

    private Register Declare(int[] now, int[] next)
    {
        foreach (var (level, primed) in now.Zip(next))
        {
            Model.Prime.Extend(level, Manager.Literal(primed));
            Model.Unprime.Extend(primed, Manager.Literal(level));
        }

        return new Register(Manager, now, next);
    }
}
