using KbSynth.Diagrams;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>States of a circuit that have the same successor and colours on every letter.</summary>
/// <param name="State">One of them, as a conjunction of literals.</param>
/// <param name="Alike">All of them.</param>
/// <param name="Next">The next value of each bit, as a function of the letter.</param>
internal sealed record StateClass(int Number, Bdd State, Bdd Alike, Bdd[] Next);

/// <summary>Meets a circuit's states one at a time, and sorts them into classes.</summary>
internal sealed class CircuitStates
{
    /// <summary>The number of the states whose alarms have settled the play.</summary>
    public const int Settled = -1;

    private const int FewBits = 12;

    private readonly Circuit circuit;
    private readonly Bdd letters;
    private readonly Bdd settled;
    private readonly Behaviour[] behaviours;
    private readonly Dictionary<IntSequence, StateClass> byBits = [];
    private readonly Dictionary<IntSequence, StateClass> byBehaviour = [];
    private readonly Dictionary<IntSequence, Bdd> easier = [];
    private readonly Dictionary<int, int> places;
    private readonly Lazy<List<SimulationOrder>> slots;
    private readonly StateClass won;
    private readonly StateClass lost;

    public CircuitStates(Circuit circuit)
    {
        this.circuit = circuit;
        letters = circuit.Inputs & circuit.Outputs;
        settled = circuit.AgentHasWon | circuit.AgentHasLost;
        (won, lost) = (
            new StateClass(Settled, default, circuit.AgentHasWon, []),
            new StateClass(Settled, default, circuit.AgentHasLost, []));
        slots = new(circuit.ComparableSlots);
        places = circuit.Bits.Select((bit, place) => (bit.Level, place)).ToDictionary();
        behaviours = [.. circuit.Bits.Select(bit => bit.Next).Concat(circuit.Colours)
            .Select(f => new Behaviour(f, [.. f.Support().Where(places.ContainsKey).Select(level => places[level])]))];
        Start = ClassOf(new int[(circuit.Bits.Count / 32) + 1]);
    }

    public StateClass Start { get; }

    /// <summary>Where the least of the letters leads, and all states that may be taken for that one.</summary>
    /// <param name="room">If given, the successor gives way to the hardest state that is found within this set.</param>
    public (StateClass Class, Bdd Covered) After(StateClass from, Bdd choices, Bdd? room)
    {
        Func<int, bool> letter = choices.FirstSolution().Contains;
        int[] bits = new int[(circuit.Bits.Count / 32) + 1];
        for (int place = 0; place < circuit.Bits.Count; place++)
        {
            bits[place / 32] |= from.Next[place].Evaluate(letter) ? 1 << place : 0;
        }

        var exact = ClassOf(bits);
        if (room is not { } within || exact.Number == Settled || slots.Value.Count == 0)
        {
            return (exact, exact.Alike);
        }

        int[] hardened = Harden([.. bits], within);
        return (ClassOf(hardened), exact.Alike | Easier(hardened));
    }

    private static bool IsSet(int[] bits, int place) => (bits[place / 32] & (1 << place)) != 0;

    private static int CodeOf(int[] bits, SimulationOrder slot)
    {
        int code = 0;
        for (int bit = 0; bit < slot.Width; bit++)
        {
            code |= IsSet(bits, slot.FirstBit + bit) ? 1 << bit : 0;
        }

        return code;
    }

    private static void Change(int[] bits, SimulationOrder slot, int difference)
    {
        for (int bit = 0; bit < slot.Width; bit++)
        {
            bits[(slot.FirstBit + bit) / 32] ^= ((difference >> bit) & 1) << (slot.FirstBit + bit);
        }
    }

    private int[] Harden(int[] bits, Bdd room)
    {
        bool ValueOf(int level) => IsSet(bits, places[level]);
        foreach (var slot in slots.Value)
        {
            int code = CodeOf(bits, slot);

            // After its alarm is raised, a monitor's code may name no state.
            foreach (int harder in code < slot.Harder.Length ? slot.Harder[code] : [])
            {
                Change(bits, slot, code ^ harder);
                if (room.Evaluate(ValueOf))
                {
                    break;
                }

                Change(bits, slot, code ^ harder);
            }
        }

        return bits;
    }

    private Bdd Easier(int[] bits)
    {
        if (!easier.TryGetValue(new IntSequence(bits), out var states))
        {
            var named = slots.Value.FindAll(slot => CodeOf(bits, slot) < slot.Easier.Length);
            var others = Enumerable.Range(0, circuit.Bits.Count)
                .Except(named.SelectMany(slot => Enumerable.Range(slot.FirstBit, slot.Width)));
            easier[new IntSequence(bits)] = states = circuit.Manager.All(
                named.Select(slot => slot.Easier[CodeOf(bits, slot)]).OrderBy(codes => codes.Variable))
                & circuit.Manager.Literals(others.Select(place => (circuit.Bits[place].Level, IsSet(bits, place))));
        }

        return states;
    }

    private StateClass ClassOf(int[] bits)
    {
        if (byBits.TryGetValue(new IntSequence(bits), out var known))
        {
            return known;
        }

        Bdd state = circuit.Manager.Literals(circuit.Bits.Select((bit, place) => (bit.Level, IsSet(bits, place))));
        if (state.Intersects(settled))
        {
            return byBits[new IntSequence(bits)] = state.Intersects(won.Alike) ? won : lost;
        }

        var cofactors = Array.ConvertAll(behaviours, behaviour => behaviour.In(state, bits));
        var key = new IntSequence(Array.ConvertAll(cofactors, f => f.Id));
        if (!byBehaviour.TryGetValue(key, out known))
        {
            circuit.Manager.Budget.Reserve(32L * behaviours.Length);
            var agreements = behaviours.Zip(cofactors, (behaviour, cofactor) => behaviour.StatesWith(cofactor, letters))
                .OrderByDescending(states => states.Variable);
            byBehaviour[key] = known = new StateClass(
                byBehaviour.Count,
                state,
                agreements.Aggregate(circuit.Manager.True, (all, states) => all & states) & !settled,
                cofactors[..circuit.Bits.Count]);
        }

        return byBits[new IntSequence(bits)] = known;
    }

    /// <summary>A function of state and letter. Most read a few bits, so their cofactors are looked up by those.</summary>
    private sealed class Behaviour(Bdd function, int[] places)
    {
        private readonly Dictionary<int, Bdd> byBits = [];
        private readonly Dictionary<Bdd, Bdd> statesWith = [];

        public Bdd In(Bdd state, int[] bits)
        {
            if (places.Length > FewBits)
            {
                return function.Cofactor(state);
            }

            int key = 0;
            foreach (int place in places)
            {
                key = (key * 2) + (IsSet(bits, place) ? 1 : 0);
            }

            return byBits.TryGetValue(key, out var known) ? known : byBits[key] = function.Cofactor(state);
        }

        public Bdd StatesWith(Bdd cofactor, Bdd letters) =>
            statesWith.TryGetValue(cofactor, out var known)
                ? known
                : statesWith[cofactor] = !(function ^ cofactor).Exists(letters);
    }
}
