using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Refines a protocol, without changing what it does, so that each agent's state tells which of its K-formulas hold.
/// That is what realizing Say achieves in section 5.1 of van der Meyden and Vardi.
/// </summary>
internal static class KnowledgeKeeper
{
    public static Protocol Apply(Problem problem, Protocol protocol, Budget budget)
    {
        // Under this reading the states are what is known, and finer ones would change it.
        if (problem.DefaultKnowledge == KnowledgeReading.ProtocolState)
        {
            return protocol;
        }

        using var part = budget.Part();
        part.Activity = "Keeping knowledge in the protocol's states";
        var labeller = new Labeller(problem, protocol, problem.DefaultKnowledge, part);
        Machine Keep(Machine machine) =>
            FormulasOf(problem, machine.Agent).FindAll(labeller.IsDecided) is [_, ..] formulas
            ? Refine(labeller, machine.Agent, formulas)
            : machine with { Known = [.. machine.States.Select(_ => Array.Empty<string>())] };
        return new Protocol([.. protocol.Machines.Select(Keep)]);
    }

    /// <summary>The agent's own K-formulas in the spec and the programs, inner ones first.</summary>
    public static List<Expr> FormulasOf(Problem problem, Agent agent) =>
    [
        .. problem.Spec.Where(item => item.Unsupported is null).Select(item => item.Formula)
            .Concat(problem.Agents.SelectMany(owner => owner.Program ?? []).Select(clause => clause.Guard))
            .SelectMany(KnowledgeTracker.Subformulas)
            .Where(node => node.Op == Op.Knows && node.Agents is [var knower] && knower == agent.Index)
            .Distinct(),
    ];

    private static Machine Refine(Labeller labeller, Agent agent, List<Expr> formulas)
    {
        var (runs, manager) = (labeller.Runs, labeller.Manager);
        var machine = runs.Machines[agent.Index];
        var system = labeller.SystemFor(formulas);
        var graph = BeliefGraph.Explore(
            system, runs.VisibleLevels(system, [agent.Index]), manager.Budget.Check, onlyIfFew: false)!;
        Bdd unseen = manager.Cube(system.Levels.Except(runs.ObservedLevels([agent.Index]))), allowed = machine.Allowed;

        // A state is a belief together with what was known on the way into it.
        var knownSets = new Numbering<IntSequence>();
        var states = new Numbering<(int Belief, int? Known)> { (0, null) };
        var edgesOf = new Dictionary<int, List<SymbolicEdge>>();
        List<SymbolicEdge> EdgesOf(int belief)
        {
            Bdd nodes = graph.Beliefs[belief], actions = nodes.AndExists(allowed, unseen);
            var cases = ByKnowledge(
                nodes.Exists(unseen),
                    formulas.Select(formula => nodes.AndExists(labeller.LabelOf(formula).Holds, unseen)));
            return
            [
                .. from edge in graph.Edges[belief]
                   let seen = nodes.AndExists(edge.Seen, unseen)
                   from part in cases
                   let when = seen & part.Seen
                   where !when.IsFalse
                   select new SymbolicEdge(
                       when, actions & when, states.Add((edge.To, knownSets.Add(new IntSequence(part.Known))))),
            ];
        }

        var edges = new List<IReadOnlyList<SymbolicEdge>>();
        while (edges.Count < states.Count)
        {
            manager.Budget.Check();
            int belief = states[edges.Count].Belief;
            edges.Add(edgesOf.TryGetValue(belief, out var known) ? known : edgesOf[belief] = EdgesOf(belief));
        }

        var model = runs.Space.Model;
        var small = Minimizer.Minimize(
            model,
            agent,
            new SymbolicMachine(edges, AnyActionServes: false) { Labels = [.. states.Select(state => state.Known)] });
        var texts = formulas.ConvertAll(model.Problem.Print);
        return MachineWriter.Write(model, agent, small) with
        {
            Known = [.. small.Labels!
                .Select(label =>
                    label is { } set ? Array.ConvertAll(knownSets[set].Items, formula => texts[formula]) : [])],
        };
    }

    /// <summary>Splits observations by the positions of the formulas that hold on them.</summary>
    private static List<(Bdd Seen, int[] Known)> ByKnowledge(Bdd possible, IEnumerable<Bdd> truths)
    {
        List<(Bdd Seen, int[] Known)> cases = [(possible, [])];
        foreach (var (truth, position) in truths.Select((truth, position) => (truth, position))
            .Where(pair => !pair.truth.IsFalse))
        {
            possible.Manager.Budget.Check();
            cases = [.. cases.SelectMany(part =>
                new (Bdd Seen, int[])[] { (part.Seen & truth, [.. part.Known, position]),
                    (part.Seen & !truth, part.Known) })
                .Where(part => !part.Seen.IsFalse)];
        }

        return cases;
    }
}
