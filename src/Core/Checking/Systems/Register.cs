using KbSynth.Diagrams;

namespace KbSynth.Checking;

/// <summary>
/// A number that the checker adds to the state: its levels now and after a step, least significant bit first.
/// </summary>
internal sealed record Register(BddManager Manager, int[] Now, int[] Next)
{
    public Bdd[] Bits => Array.ConvertAll(Now, level => Manager.Literal(level));

    public Bdd[] NextBits => Array.ConvertAll(Next, level => Manager.Literal(level));

    public Bdd Is(long value) => Spell(Manager, Now, value);

    public Bdd Becomes(long value) => Spell(Manager, Next, value);

    public static Bdd Spell(BddManager manager, int[] levels, long value) =>
        manager.Literals(levels.Select((level, bit) => (level, ((value >> bit) & 1) != 0)));

    /// <summary>The function that is the nth case where the levels spell n, and false where no case is given.</summary>
    public static Bdd Cases(BddManager manager, int[] levels, IEnumerable<(int Value, Bdd Case)> cases)
    {
        var layer = cases.GroupBy(pair => pair.Value)
            .ToDictionary(group => group.Key, group => manager.Any(group.Select(pair => pair.Case)));
        foreach (int level in levels)
        {
            var halved = new Dictionary<int, Bdd>();
            Bdd bit = manager.Literal(level);
            foreach (int rest in layer.Keys.Select(value => value >> 1).Where(rest => !halved.ContainsKey(rest)))
            {
                halved[rest] = bit.Ite(
                    layer.GetValueOrDefault((2 * rest) + 1, manager.False),
                    layer.GetValueOrDefault(2 * rest, manager.False));
            }

            layer = halved;
        }

        return layer.GetValueOrDefault(0, manager.False);
    }
}
