using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Protocols;

namespace KbSynth.Checking;

/// <summary>
/// One agent's machine in diagrams. Its register holds the state that the machine is in before it reads the
/// observation.
/// </summary>
internal sealed class MachineRelation
{
    private readonly Workspace space;
    private readonly int[] target;
    private Bdd? allowed;
    private Bdd? sameProtocolState;

    public MachineRelation(Workspace space, Machine machine)
    {
        (this.space, Machine) = (space, machine);
        var (model, manager) = (space.Model, space.Manager);

        // A lone machine steers everything. One of many mostly follows its own agent's part of the state.
        int start = space.Problem.Agents.Count == 1 ? 0 : model.Levels(machine.Agent.Controls).FirstOrDefault();
        int bits = Domain.BitsFor(machine.States.Count - 1);
        target = space.Take(bits, start);
        State = space.NewIndex(bits, start);

        Bdd valid = manager.Pin(model.Valid(machine.Agent.Controls)), controls = model.Cube(machine.Agent.Controls);
        List<(int, Bdd)> moves = [], uncovered = [], idle = [], ambiguous = [];
        var leaving = machine.Transitions.ToLookup(transition => transition.From);
        var region = manager.OpenRegion();
        for (int from = 0; from < machine.States.Count; from++)
        {
            manager.Budget.Check();
            Bdd covered = manager.False;
            var edges = new List<(int, Bdd)>();
            foreach (var transition in leaving[from])
            {
                Bdd when = model.Compile(transition.When), actions = when & model.Compile(transition.Do) & valid;
                AddIfAny(ambiguous, from, covered & when);
                AddIfAny(idle, from, when & !actions.Exists(controls));
                covered |= when;
                edges.Add((transition.To, actions));
            }

            AddIfAny(uncovered, from, !covered);
            moves.Add((from, Register.Cases(manager, State.Next, edges)));
            if (region.IsCrowded)
            {
                region.Collect(moves.Concat(uncovered).Concat(idle).Concat(ambiguous).Select(pair => pair.Item2));
            }
        }

        Bdd ByState(List<(int, Bdd)> cases) => manager.Pin(Register.Cases(manager, State.Now, cases));
        (Moves, Uncovered, Idle, Ambiguous) = (ByState(moves), ByState(uncovered), ByState(idle), ByState(ambiguous));
    }

    public Machine Machine { get; }

    public Register State { get; }

    /// <summary>Relates a state and an observation to the allowed actions and the next state.</summary>
    public Bdd Moves { get; }

    /// <summary>The states and observations with no transition.</summary>
    public Bdd Uncovered { get; }

    /// <summary>Those whose transition allows no action.</summary>
    public Bdd Idle { get; }

    /// <summary>Those with more than one transition.</summary>
    public Bdd Ambiguous { get; }

    /// <summary>The actions that are allowed, by state and observation.</summary>
    public Bdd Allowed => allowed ??= space.Manager.Pin(Moves.Exists(space.Manager.Cube(State.Next)));

    /// <summary>Whether the machine says what to do in every state for every observation, possible or not.</summary>
    public bool IsTotal => !(Uncovered | Idle | Ambiguous).Intersects(
        space.Model.Valid(Machine.Agent.Observed.Concat(Machine.Registers.Select(register => register.Variable))));

    /// <summary>
    /// Relates a point to the primed points at which the machine goes to the same state and allows the same actions.
    /// </summary>
    public Bdd SameProtocolState => sameProtocolState ??= space.Manager.Pin(CompareProtocolStates());

    private static void AddIfAny(List<(int, Bdd)> cases, int state, Bdd observations)
    {
        if (!observations.IsFalse)
        {
            cases.Add((state, observations));
        }
    }

    private Bdd CompareProtocolStates()
    {
        var (model, manager) = (space.Model, space.Manager);
        var arrivals = Machine.Transitions.GroupBy(transition => transition.To).Select(group =>
            (
                group.Key,
                Register.Cases(
                    manager,
                    State.Now,
                    group.Select(transition => (transition.From, model.Compile(transition.When))))));
        Bdd goesTo = Register.Cases(manager, target, arrivals);
        Bdd sameTarget = goesTo.AndExists(space.Prime(goesTo), manager.Cube(target))
            & manager.All(Machine.Registers.Select(register => SameNextValue(register.Variable)));
        Bdd differ = (sameTarget & Allowed).AndExists(!space.Prime(Allowed), space.Actions)
            | (sameTarget & !Allowed).AndExists(space.Prime(Allowed), space.Actions);
        return (sameTarget & !differ) | (Uncovered & space.Prime(Uncovered));
    }

    /// <summary>Relates a point to the primed points at which a register gets the same value.</summary>
    private Bdd SameNextValue(Variable register)
    {
        var (model, manager) = (space.Model, space.Manager);
        int[] next = space.Primed(model.Levels(register));
        Bdd gets = model.Relation(space.Problem.Updates.First(update => update.Variable == register)) & Allowed;
        Bdd rest = manager.Cube(next) & space.Actions;
        return manager.All(
            next.Select(level => gets.AndExists(manager.Literal(level), rest))
                .Select(bit => bit.Iff(space.Prime(bit))));
    }
}
