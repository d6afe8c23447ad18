using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// The synthesis problem that asks whether a group wins on what its members see. They are its agents, and everyone
/// else's actions are choices of the environment. The goal's operands are plain conditions in it, since they are read
/// in the full model. What the checker added to the state to read them becomes hidden state.
/// </summary>
internal sealed class PartialInformationGame
{
    private readonly Protocol protocol;
    private readonly List<int> members;
    private readonly HashSet<int> mayBeStuck;

    /// <param name="information">What a member's choices may rest on.</param>
    public PartialInformationGame(Arena arena, Op op, Bdd[] operands, KnowledgeReading information)
    {
        (protocol, members) = (arena.Protocol, arena.Choosers);
        mayBeStuck = [.. members.Where(member => !arena.Nodes.IsSubsetOf(arena.CanAct(member)))];
        Problem = new Reduction(arena).Build(op, operands) with { DefaultKnowledge = information };
    }

    public Problem Problem { get; }

    /// <summary>The protocol that was checked, with the members' machines from a solution of the problem.</summary>
    public Protocol Restore(Protocol solution) => Arena.Replace(protocol, members.Zip(solution.Machines, Restore));

    private Machine Restore(int member, Machine solved)
    {
        var old = protocol.Machines[member];
        var legal = mayBeStuck.Contains(member) ? old.Agent.OwnProtocol ?? Expr.True : Expr.True;
        return solved with
        {
            Agent = old.Agent,
            Sees = old.Sees,
            Transitions = [.. solved.Transitions.Select(step => step with { Do = Expr.And(step.Do, legal) })],
        };
    }

    private sealed class Reduction
    {
        private readonly Arena arena;
        private readonly Problem source;
        private readonly List<Variable> variables;
        private readonly Dictionary<int, Variable> memory;
        private readonly ConditionWriter conditions;
        private readonly Dictionary<Bdd, Expr> written = [];

        public Reduction(Arena arena)
        {
            (this.arena, source, conditions) = (arena, arena.Model.Problem, new ConditionWriter(arena.Model));
            var steered = arena.Choosers.SelectMany(member => source.Agents[member].Controls).ToHashSet();
            variables =
            [
                .. source.Variables.Select(
                    variable => variable.Role != VariableRole.Control || steered.Contains(variable)
                    ? variable
                    : new Variable(variable.Index, variable.Name, variable.Domain, VariableRole.Choice)
                    {
                        Cell = variable.Cell,
                    }),
            ];
            memory = arena.Levels.Except(arena.Model.StateLevels).ToDictionary(level => level, _ => Declare("memory"));
        }

        private BddManager Manager => arena.Manager;

        private Location Place => new(source.Name);

        public Problem Build(Op op, Bdd[] operands)
        {
            var everyone = Enumerable.Range(0, source.Agents.Count).ToList();
            Bdd stuck = !Manager.All(everyone.Select(arena.CanAct));
            var updates = source.AllUpdates().FindAll(update => update.Variable.Definition is null);
            var overflow = source.MayDeadlock ? Expr.Or(updates.Select(update => Expr.Not(Fits(update)))) : Expr.False;
            Bdd ends = stuck | (arena.Model.Compile(overflow) & Manager.All(everyone.Select(arena.Allowed)));

            // Synthesis needs every run to go on, so one that ends in the model is marked and no longer counts.
            List<Update> added = [.. memory.Select(bit => new Update(bit.Value, NextValue(bit.Key), Place))];
            var (ended, isStuck) = (Expr.False, Write(stuck.Simplify(arena.Nodes)));
            if (arena.Nodes.Intersects(ends))
            {
                ended = Expr.Read(Declare("ended"));
                added.Add(new Update(ended.Variable!, Expr.Or(ended, isStuck, overflow), Place));
            }

            Expr Legal(IEnumerable<int> agents) =>
                Expr.And(agents.Select(agent => Write(arena.Allowed(agent) | !arena.CanAct(agent))));
            var goal = Goal(op, Array.ConvertAll(operands, set => Write(set.Simplify(arena.Nodes))), isStuck, ended);
            return new Problem
            {
                Name = source.Name,
                Variables = variables,
                Agents = [.. arena.Choosers.Select((member, index) => Member(source.Agents[member], index))],
                Initial = Expr.And(
                    [source.Initial, Write(
                        arena.Initial.Exists(Manager.Cube(arena.Model.StateLevels))), Expr.Not(ended)]),
                Allow = Lower(Expr.And(source.Allow, Legal(everyone.Except(arena.Choosers)))),
                Updates =
                [
                    .. updates.Select(Clamped).Concat(added)
                        .Select(update => update.Value is { } value ? update with { Value = Lower(value) } : update),
                ],
                Spec =
                [
                    new SpecItem("allowed actions", Expr.Always(Expr.Or(ended, Legal(arena.Choosers))), Place),
                    new SpecItem("the goal", goal, Place),
                ],
            };
        }

        private static Agent Member(Agent agent, int index) => new(index, agent.Name, agent.Observed, agent.Controls);

        private static Expr Fits(Update update) =>
            update.Value is { } value ? RegisterEmbedding.Fits(update.Variable, value) : Expr.True;

        private Update Clamped(Update update) => source.MayDeadlock && update.Value is { } value
            ? update with { Value = Expr.If(Fits(update), value, Expr.Read(update.Variable)) }
            : update;

        /// <summary>
        /// Without fairness, a deadlock loses and a step that does not exist wins. With it, both are unfair.
        /// </summary>
        private Expr Goal(Op op, Expr[] operands, Expr stuck, Expr ended)
        {
            var fair = Expr.And(source.Fairness.Select(condition =>
                Expr.Always(Expr.Eventually(Expr.And(condition, Expr.Not(ended))))));
            var (goesOn, excused) = source.Fairness.Count == 0 ? (Expr.Not(stuck), ended) : (Expr.True, Expr.False);
            return Expr.Implies(fair, op switch
            {
                Op.EnforceNext => Expr.And(goesOn, Expr.Next(Expr.Or(excused, operands[0]))),
                Op.EnforceAlways => Expr.Always(Expr.Or(excused, Expr.And(goesOn, operands[0]))),
                Op.EnforceEventually => Expr.Until(goesOn, Expr.Or(excused, operands[0])),
                _ => Expr.Until(Expr.And(goesOn, operands[0]), Expr.Or(excused, operands[1])),
            });
        }

        private Variable Declare(string name)
        {
            variables.Add(new Variable(variables.Count, $"{name} {variables.Count}", Domain.Bool, VariableRole.State));
            return variables[^1];
        }

        /// <summary>A bit of memory follows from the node and the next state.</summary>
        private Expr NextValue(int level)
        {
            Bdd rest = arena.Space.Actions & Manager.Cube(arena.Space.Primed(memory.Keys));
            Bdd isSet = arena.Step.AndExists(arena.Space.Prime(Manager.Literal(level)), rest);
            return Write(isSet.Simplify(arena.Step.Exists(rest)));
        }

        /// <param name="f">May read the memory and the next state, beside the model's variables.</param>
        private Expr Write(Bdd f)
        {
            if (written.TryGetValue(f, out var known))
            {
                return known;
            }

            int[] foreign = [.. f.Support().Where(level => arena.Model.OwnerOf(level) is null)];
            if (Array.FindIndex(foreign, memory.ContainsKey) is >= 0 and var place)
            {
                Bdd bit = Manager.Literal(foreign[place]);
                return written[f] =
                    Expr.If(Expr.Read(memory[foreign[place]]), Write(f.Cofactor(bit)), Write(f.Cofactor(!bit)));
            }

            return written[f] = foreign.Length == 0
                ? conditions.Write(f, Manager.True)
                : Expr.Or(f.DistinctCofactors(foreign).Select(part =>
                    Expr.And(AfterStep(Write(arena.Space.Unprime(part.Assignments))), Write(part.Cofactor))));
        }

        private static Expr AfterStep(Expr condition) => condition.Replace(node => node.Variable switch
        {
            null => null,
            { Definition: { } definition } => AfterStep(definition),
            var variable => Expr.Primed(variable),
        });

        /// <summary>Reads the choices in place of the opponents' actions.</summary>
        private Expr Lower(Expr e) =>
            e.Replace(node => node.Op == Op.Variable ? Expr.Read(variables[node.Variable!.Index]) : null);
    }
}
