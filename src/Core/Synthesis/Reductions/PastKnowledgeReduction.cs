using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Removes knowledge from under the past operators, with the Say actions of van der Meyden and Vardi (section 5.1). An
/// agent says at each step what it knows, where no one hears it, and the state records what was said. The protocol is
/// then given without those words.
/// </summary>
internal sealed class PastKnowledgeReduction
{
    private readonly Problem problem;
    private readonly List<Variable> variables;
    private readonly List<Agent> agents;
    private readonly Dictionary<Expr, Expr> said = [];
    private readonly Dictionary<Expr, Expr> rewritten = [];
    private readonly List<SpecItem> duties = [];

    // An agent with a program has no further controls, so a twin with the same observations speaks for it.
    private readonly bool usesTwins;
    private readonly Dictionary<Expr, Polarity> polarities;

    private PastKnowledgeReduction(Question question, bool usesTwins)
    {
        (problem, this.usesTwins, polarities) = (question.Problem, usesTwins, Polarities.Of(question.Spec));
        (variables, agents) = ([.. problem.Variables], [.. problem.Agents]);
    }

    /// <summary>Null if no past operator is left, or if only the checker will meet one.</summary>
    public static Answer? Solve(Question question, Func<Question, Answer> solve)
    {
        var problem = question.Problem;
        var guards = problem.Agents.SelectMany(agent => agent.Program ?? []).Select(clause => clause.Guard).ToList();
        bool inGuards = guards.Exists(guard => guard.Has(Traits.Past));
        bool leavesNoChoice = !guards.Exists(
            guard => guard.Has(Traits.Temporal | Traits.PathQuantifier | Traits.Control))
            && problem.Agents.All(
                agent => agent.Program is not null || agent.Controls.All(control => control.Domain.Size == 1));
        if (!question.Spec.Has(Traits.Past) || (leavesNoChoice && !inGuards && problem.Agents.Count > 1))
        {
            return null;
        }

        if (question.Options.MaxStates is not null || question.Knowledge == KnowledgeReading.ProtocolState
            || (question.Knowledge == KnowledgeReading.Asynchronous
                && question.Spec.Subexpressions().Exists(f => f is { Op: Op.Knows, Agents.Length: > 1 })))
        {
            return Answer.Open(
                "Knowledge under a past operator is not synthesized with -MaxStates or under this reading of "
                + "knowledge. Test-KbProtocol can check a given protocol.");
        }

        var reduction = new PastKnowledgeReduction(question, usesTwins: leavesNoChoice && inGuards);
        return reduction.Restore(solve(new Question(reduction.Reduce(question.Items), question.Options)));
    }

    private Problem Reduce(IReadOnlyList<SpecItem> items)
    {
        foreach (var agent in problem.Agents)
        {
            var program = usesTwins
                ? agent.Program?.Select(clause => clause with { Guard = Rewrite(clause.Guard) }).ToList()
                : null;
            agents[agent.Index] = agents[agent.Index] with { Program = program, Requires = null };
        }

        var spec = usesTwins
            ? []
            : items.Select(item => item with { Formula = Rewrite(item.Formula), IsPrecondition = false }).ToList();
        var reduced = PastRecords.Lower(problem with
        {
            Variables = variables,
            Agents = agents,
            Spec = [.. spec, .. duties],
            Scope = agents.Count == problem.Agents.Count
                ? problem.Scope
                : new Scope(variables, agents.Select(agent => agent.Name)),
        });
        return usesTwins ? reduced with { Spec = problem.Spec } : reduced;
    }

    /// <summary>
    /// The present is left to the knowledge operators themselves, and only earlier steps are read from what was said.
    /// </summary>
    private Expr Rewrite(Expr f) =>
        !f.Has(Traits.Past) ? f
        : rewritten.TryGetValue(f, out var known) ? known
        : rewritten[f] = f.Op switch
        {
            Op.Previous => Expr.Previous(Said(f[0])),
            Op.Since => Expr.Or(Rewrite(f[1]), Expr.And(Rewrite(f[0]), Expr.Previous(Said(f)))),
            _ => f.With(Array.ConvertAll(f.Operands, Rewrite)),
        };

    private Expr Said(Expr f) => f.Replace(node => node.Op switch
    {
        _ when !node.IsModal => node,
        Op.CommonBelief => Expr.And(node.Agents.Select((agent, member) =>
            Said(Expr.Believes(agent, node[member + 1], Expr.And(node[0], node))))),
        _ => node.IsKnowledge ? Say(node) : null,
    });

    private Expr Say(Expr known)
    {
        if (said.TryGetValue(known, out var word))
        {
            return word;
        }

        var (meaning, place) = (Rewrite(known), new Location(problem.Name));
        var speaker =
            usesTwins || known is { Op: Op.Knows, Agents.Length: > 1 } ? AddTwin(known) : agents[known.Agents[0]];
        var domain = usesTwins ? Domain.Of(["no", "yes"]) : Domain.Bool;
        var control = new Variable(variables.Count, problem.Print(known), domain, VariableRole.Control)
        {
            IsHelper = true,
            ActionsOf = usesTwins ? speaker.Name : null,
        };
        variables.Add(control);
        word = said[known] = Expr.Is(control, 1);
        var guard = Expr.Knows(speaker.Index, meaning.Op == Op.Knows ? meaning[0] : meaning);
        Clause[] says = [new(guard, 1, control.Name, place), new(Expr.Not(guard), 0, "otherwise", place)];
        agents[speaker.Index] = speaker with
        {
            Controls = [.. speaker.Controls, control],
            Program = usesTwins ? says : null,
        };
        if (!usesTwins)
        {
            // Where knowing can only help, the agent need not say all that it knows, and so the spec asks for no
            // ignorance.
            bool isUnfolded = polarities.Keys.Any(f => f.Op == Op.CommonBelief);
            var duty = (isUnfolded ? Polarity.Both : polarities[known]) switch
            {
                Polarity.Positive => Expr.Implies(word, meaning),
                Polarity.Negative => Expr.Implies(meaning, word),
                _ => Expr.Iff(word, meaning),
            };
            duties.Add(new SpecItem(control.Name, Expr.Always(duty), place));
        }

        return word;
    }

    private Agent AddTwin(Expr known)
    {
        var group = known.Op == Op.Knows ? known.Agents : known.Agents[..1];
        string name = string.Join(" and ", group.Select(agent => agents[agent].Name));
        agents.Add(new Agent(
            agents.Count, $"{name} ({agents.Count})", [.. group.SelectMany(agent => agents[agent].Observed).Distinct()],
            []));
        return agents[^1];
    }

    // The environment's strategy and the proof answer moves that hold the agents' words, and so cannot be shown.
    private Answer Restore(Answer answer) => answer with
    {
        Reason = usesTwins || answer.Verdict != Verdict.Unrealizable ? answer.Reason : null,
        BuildProtocol = answer.BuildProtocol is { } build
            ? () => new Protocol([.. build().Machines.Zip(problem.Agents, Silent)])
            : null,
        BuildCounterStrategy = null,
        Proof = null,
        Counterexample = answer.Counterexample is { } run
            ? run with { Steps = [.. run.Steps.Select(step => step[..problem.Variables.Count])] }
            : null,
    };

    private static Machine Silent(Machine machine, Agent agent)
    {
        static Expr Given(Expr allowed, Variable word, Expr value) =>
            allowed.Replace(node => node.Variable == word ? value : null);
        return machine with
        {
            Agent = agent,
            Transitions = [.. machine.Transitions.Select(transition => transition with
            {
                Do = machine.Agent.Controls.Except(agent.Controls).Aggregate(
                    transition.Do, (allowed, word) =>
                        Expr.Or(Given(allowed, word, Expr.False), Given(allowed, word, Expr.True))),
            })],
        };
    }
}
