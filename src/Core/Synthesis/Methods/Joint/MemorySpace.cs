using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// A bit in which an agent keeps whether a <see cref="KnownFact"/> held a step ago. Its next value is on the level
/// below.
/// </summary>
internal sealed record MemoryBit(int Agent, Expr Known, int Level);

/// <summary>A model in which each agent may also remember which of some facts it knew a step ago.</summary>
internal sealed class MemorySpace
{
    private readonly ILookup<int, MemoryBit> bits;
    private readonly Dictionary<IntSequence, Bdd> unseen = [];

    public MemorySpace(Problem problem, List<KnownFact> facts, Budget budget)
    {
        Programs = JointProgram.Programs(problem);
        var byAnchor = facts.GroupBy(fact => AnchorOf(problem.Agents[fact.Agent], fact.Known)).ToList();
        int room = 2 * byAnchor.Select(together => together.Count()).DefaultIfEmpty().Max();
        Model = new SymbolicModel(problem, budget, spareLevels: room, gap: room);
        int Below(Variable? anchor) =>
            anchor is null ? 0 : Model.Levels(anchor).Max() + (anchor.Role == VariableRole.State ? 2 : 1);
        bits = byAnchor.SelectMany(together => together.Select((fact, place) =>
            new MemoryBit(fact.Agent, fact.Known, Below(together.Key) + (2 * place)))).ToLookup(bit => bit.Agent);
        Levels = [.. Model.StateLevels, .. bits.SelectMany(own => own).Select(bit => bit.Level)];
        Unprime = Substitution.Renaming(Model.Manager, Levels.Select(level => (level + 1, level)));
    }

    public SymbolicModel Model { get; }

    public IReadOnlyList<IReadOnlyList<Clause>?> Programs { get; }

    /// <summary>The levels of a world: the state and all memories.</summary>
    public int[] Levels { get; }

    public Substitution Unprime { get; }

    public IEnumerable<MemoryBit> BitsOf(int agent) => bits[agent];

    /// <summary>The levels of what an agent observes and remembers.</summary>
    public IEnumerable<int> View(int agent) =>
        Model.Levels(Model.Problem.Agents[agent].Observed).Concat(bits[agent].Select(bit => bit.Level));

    public Bdd Unseen(params int[] agents) => unseen.TryGetValue(new IntSequence(agents), out var cube)
        ? cube
        : unseen[new IntSequence(agents)] =
            Model.Manager.Pin(Model.Manager.Cube(Levels.Except(agents.SelectMany(View))));

    /// <summary>A bit stands by the one variable that it is about, or else by its agent's action.</summary>
    private static Variable? AnchorOf(Agent agent, Expr known) =>
        known.Variables().ToList() is [{ Domain.BitCount: > 0 } only]
            ? only
            : agent.Controls.FirstOrDefault(control => control.Domain.BitCount > 0);
}
