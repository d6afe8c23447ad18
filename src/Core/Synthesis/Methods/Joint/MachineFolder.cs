using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Synthesis;

/// <summary>
/// Folds an agent's cells into a small machine, without listing them. Two cells clash if some observations that both
/// can be followed by lead to different actions. A state is a set of cells of which no two clash, and each successor
/// goes to the first state that can take it: a closed cover of compatible sets (Paull and Unger), found greedily.
/// </summary>
internal sealed class MachineFolder
{
    private readonly JointSpace space;
    private readonly InformationPartition partition;
    private readonly Bdd allowed;
    private readonly Bdd memory;
    private readonly Bdd cell;
    private readonly Bdd nextCell;

    // Relates the cells with one observation that clash, the second in twin tags.
    private readonly Bdd clashes;
    private readonly List<State> states = [];
    private readonly SortedSet<int> unrouted = [];

    private MachineFolder(JointSpace space, Agent agent, InformationPartition partition, Bdd allowed)
    {
        (this.space, this.partition, this.allowed) = (space, partition, allowed);
        (memory, cell, nextCell) =
            (Manager.Cube(partition.Memory()), Manager.Cube(partition.Cell()), Manager.Cube(partition.Cell(Copy.Next)));
        clashes = Clashes(space.Model.Cube(agent.Controls));
    }

    private BddManager Manager => space.Manager;

    /// <summary>A machine that does what the unfolding does, as far as that goes.</summary>
    public static Machine Fold(JointSpace space, Unfolding unfolding, Agent agent)
    {
        var region = space.Manager.OpenRegion();
        Bdd allowed = unfolding.Allowed(agent);
        var machine = space.PartitionOf(agent.Index) is { } partition
            ? new MachineFolder(space, agent, partition, allowed).Cover()
            : new SymbolicMachine(
                [[new SymbolicEdge(allowed.Exists(space.Model.Cube(agent.Controls)), allowed, 0)]],
                AnyActionServes: false);
        var written = MachineWriter.Write(space.Model, agent, Minimizer.Minimize(space.Model, agent, machine));
        if (region.IsCrowded)
        {
            region.Collect([]);
        }

        return written;
    }

    private Bdd Clashes(Bdd controls)
    {
        Bdd cells = allowed.Exists(controls),
            twinAllowed = allowed.Substitute(space.TwinTags),
            twinUpdate = partition.Update.Substitute(space.TwinTags);
        Bdd differ = cells & cells.Substitute(space.TwinTags)
            & (allowed.AndExists(!twinAllowed, controls) | twinAllowed.AndExists(!allowed, controls));
        Bdd twinNext = Manager.Cube(partition.Memory(Copy.TwinNext));
        return RunSystem.Closure(differ, pairs =>
            partition.Update.AndExists(twinUpdate.AndExists(pairs.Substitute(space.PrimeBoth), twinNext), nextCell));
    }

    private SymbolicMachine Cover()
    {
        var region = Manager.OpenRegion();
        Take(NewState(), partition.Start);
        while (unrouted.Count > 0)
        {
            int from = unrouted.Min;
            unrouted.Remove(from);
            Route(states[from]);
            if (region.IsCrowded)
            {
                region.Collect(states.SelectMany(state => state.Edges.Values.Concat([state.Cells, state.Barred])));
            }
        }

        return Reached();
    }

    private int NewState()
    {
        states.Add(new State { Cells = Manager.False, Barred = Manager.False });
        return states.Count - 1;
    }

    private void Take(int target, Bdd cells)
    {
        var state = states[target];
        if (!cells.IsSubsetOf(state.Cells))
        {
            state.Barred |= LeadingToClash(cells & !state.Cells);
            state.Cells |= cells;
            unrouted.Add(target);
        }
    }

    /// <summary>Gives each observation a target: the one that it had, if that can still take the successors.</summary>
    private void Route(State state)
    {
        Bdd cells = state.Cells, open = cells.Exists(memory);
        foreach (var (target, when) in state.Edges.ToList())
        {
            open &= !(state.Edges[target] = Send(cells, when, target));
        }

        for (int target = 0; !open.IsFalse; target++)
        {
            Bdd sent = Send(cells, open, target < states.Count ? target : NewState());
            if (!sent.IsFalse)
            {
                state.Edges[target] = sent | state.Edges.GetValueOrDefault(target, Manager.False);
                open &= !sent;
            }
        }
    }

    /// <summary>
    /// Has the target take the successors under as many of the observations as it can, and returns those.
    /// </summary>
    private Bdd Send(Bdd cells, Bdd observations, int target)
    {
        Bdd sent = Manager.False;
        while (true)
        {
            Manager.Budget.Check();
            observations &= !cells.AndExists(states[target].Barred, memory);
            if (observations.IsFalse)
            {
                return sent;
            }

            Bdd part = Compatible(cells, observations);
            Take(target, After(cells & part));
            (sent, observations) = (sent | part, observations & !part);
        }
    }

    /// <summary>
    /// Some of the observations, whose successors do not clash. Each bit in turn settles the clashes between its two
    /// sides.
    /// </summary>
    private Bdd Compatible(Bdd cells, Bdd observations)
    {
        Bdd Clashing(Bdd some) => cells.AndExists(LeadingToClash(After(cells & some)), memory);
        Bdd contested = observations & Clashing(observations), kept = contested;
        foreach (var bit in partition.Observed.Select(level => Manager.Literal(level)))
        {
            if (kept.Intersects(bit) && kept.Intersects(!bit))
            {
                kept &= !(bit & Clashing(kept & !bit));
            }
        }

        return kept | (observations & !contested);
    }

    private Bdd After(Bdd cells) => partition.Update.AndExists(cells, cell).Substitute(space.Unprime);

    /// <summary>The cells with a successor that clashes with one of these.</summary>
    private Bdd LeadingToClash(Bdd cells) =>
        partition.Update.AndExists(
            clashes.AndExists(cells, memory).Substitute(space.UntwinTags).Substitute(space.Prime), nextCell);

    /// <summary>
    /// The machine on the cells that do reach each state. A state keeps cells from edges that have since been sent
    /// elsewhere.
    /// </summary>
    private SymbolicMachine Reached()
    {
        Bdd[] reached = [.. states.Select((_, number) => number == 0 ? partition.Start : Manager.False)];
        for (unrouted.Add(0); unrouted.Count > 0;)
        {
            Manager.Budget.Check();
            int from = unrouted.Min;
            unrouted.Remove(from);
            foreach (var (target, when) in states[from].Edges)
            {
                if ((reached[target] | After(reached[from] & when)) is var more && more != reached[target])
                {
                    reached[target] = more;
                    unrouted.Add(target);
                }
            }
        }

        List<SymbolicEdge> EdgesOf(State state, Bdd cells) =>
        [
            .. from edge in state.Edges
               let when = cells.AndExists(edge.Value, memory)
               where !when.IsFalse
               select new SymbolicEdge(when, when & cells.AndExists(allowed, memory), edge.Key),
        ];
        return new SymbolicMachine([.. states.Zip(reached, EdgesOf)], AnyActionServes: false);
    }

    private sealed class State
    {
        /// <summary>The cells that the agent may be in, once it has read the observation in this state.</summary>
        public Bdd Cells { get; set; }

        /// <summary>The cells whose successors this state cannot take.</summary>
        public Bdd Barred { get; set; }

        /// <summary>For each target, the observations that lead to it.</summary>
        public SortedDictionary<int, Bdd> Edges { get; } = [];
    }
}
