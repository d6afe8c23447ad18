using KbSynth.Diagrams;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Binds a protocol's text to a problem. Whether it covers every reachable case shows only when its runs are explored.
/// </summary>
internal sealed class ProtocolBinder(Problem problem, Budget budget)
{
    private readonly Declarations declarations = new(new Scope(problem.Scope), budget);
    private readonly Lazy<SymbolicModel> model = new(() => new SymbolicModel(problem, budget));

    private SymbolicModel Model => model.Value;

    public Protocol Bind(ProtocolDocument document)
    {
        declarations.DeclareDefinitions(document.Definitions);
        declarations.BindDefinitions();
        var agents = problem.Agents.ToDictionary(agent => agent.Name);
        var machines = new Machine?[agents.Count];
        foreach (var text in document.Machines)
        {
            var outer = new Context(Place.When);
            foreach (var (name, context) in agents.ContainsKey(text.Agent.Text)
                ? [(text.Agent.Text, outer)]
                : declarations.Expand(text.Agent, outer))
            {
                var agent = agents.GetValueOrDefault(name)
                    ?? throw text.Agent.Error(
                        "ProtocolMismatch", $"{problem.Name} has no agent {Spelling.Quote(name)}.{Spelling.HintOrList(name, agents.Keys)}");
                machines[agent.Index] = machines[agent.Index] is null
                    ? BindMachine(text, agent, context with { Owner = agent.Index })
                    : throw text.Agent.Error("DuplicateKey", $"The agent '{name}' already has a machine.");
            }
        }

        return new Protocol([.. problem.Agents.Select(agent => machines[agent.Index]
            ?? (agent.OwnProtocol is null ? null : Machine.Unrestrained(agent))
            ?? throw document.Machines[0].Agent.Error(
                "ProtocolMismatch", $"The protocol has no machine for the agent '{agent.Name}'."))]);
    }

    private Machine BindMachine(MachineText text, Agent agent, Context context)
    {
        var viewpoint = new Viewpoint(agent, model);
        var states = text.States.Select((name, position) => (name, position)).ToDictionary();
        var conditions = new Dictionary<(string, Place), Expr>();
        Expr Condition(Scalar scalar, Place place) => conditions.TryGetValue((scalar.Text, place), out var known)
            ? known
            : conditions[(scalar.Text, place)] = Observable(scalar, agent, viewpoint, context with { Place = place });
        bool IsAction(string word) =>
            agent.Actions is { } names && (names.Contains(word) || (Names.IsPlain(word) && !declarations.Scope.Has(word)));
        Expr Actions(Node node) =>
            node is Scalar { IsMissing: false } lone && !IsAction(lone.Text)
                ? Condition(lone, Place.Do)
                : Expr.Or(node.AsList("'do'").Select(action => Action((Scalar)action, agent)));

        List<Transition> transitions = [.. text.Transitions.Select(transition =>
        {
            budget.Check();
            return new Transition(
                states[transition.From.Text], Condition(transition.When, Place.When), Actions(transition.Do), states[transition.To.Text]);
        })];
        CheckTransitions(text, transitions, agent, viewpoint);
        var known = text.Known?.ToDictionary(entry => entry.State.Text, entry => entry.Formulas);
        return new Machine(agent, text.States, states[text.Initial.Text], transitions)
        {
            Known = known is null ? null : [.. text.States.Select(state => known.GetValueOrDefault(state, []))],
        };
    }

    private Expr Action(Scalar name, Agent agent)
    {
        var actions = agent.Actions
            ?? throw name.Error(
                "ProtocolMismatch", $"{agent.Name} has controls, so 'do' is a condition on them, not a list: write it without square brackets.");
        return Expr.Is(agent.Controls[0], declarations.PositionOf(name, actions, "action"));
    }

    /// <summary>The condition in terms of what the agent observes and sets.</summary>
    private Expr Observable(Scalar text, Agent agent, Viewpoint viewpoint, Context context)
    {
        var (written, hidden) = viewpoint.Rewrite(
            declarations.Binder.Condition(declarations.Binder.Parse(text.Source, context.Indices), context));
        if (hidden is not null)
        {
            Bdd projected = viewpoint.Project(written) ?? throw text.Error(
                "ProtocolReadsHidden",
                $"{Spelling.Quote(text.Text)} reads '{viewpoint.HiddenIn(written)}', which is hidden from {agent.Name}. "
                + $"It observes: {Spelling.List([.. agent.Observed.Select(variable => variable.Name).DefaultIfEmpty("nothing")])}.");
            return ConditionWriter.Write(Model, projected, viewpoint.Observations);
        }

        return written;
    }

    private void CheckTransitions(MachineText text, List<Transition> transitions, Agent agent, Viewpoint viewpoint)
    {
        Bdd controls = Model.Cube(agent.Controls), valid = Model.Valid(agent.Controls);
        var taken = new Bdd[text.States.Count];
        Array.Fill(taken, Model.Manager.False);
        var stuck = new Dictionary<Expr, Bdd>();

        // The diagram of all observations is built only if there is something to rule out.
        string? Example(Bdd cases) => cases.IsFalse || (cases & viewpoint.Observations) is not { IsFalse: false } real ? null
            : agent.Observed.Count == 0 ? ""
            : $" when {RunText.Values(agent.Observed, Model.Decode(real.FirstSolution()))}";

        foreach (var (transition, written) in transitions.Zip(text.Transitions))
        {
            budget.Check();
            Bdd when = Model.Compile(transition.When), overlap = taken[transition.From] & when;
            if (Example(Model.Fault(transition.When) | (when & Model.Fault(transition.Do))) is { } faulty)
            {
                throw written.When.Error(
                    "ProtocolFault", $"This transition has an index out of range or a zero divisor{faulty}.");
            }

            if (Example(overlap) is not null)
            {
                int other =
                    transitions.FindIndex(earlier =>
                        earlier.From == transition.From && Example(Model.Compile(earlier.When) & when) is not null);
                throw written.When.Error(
                    "ProtocolGuardsOverlap",
                    $"Two guards of the state '{written.From.Text}' overlap: "
                    + $"{Spelling.Quote(text.Transitions[other].When.Text)} and {Spelling.Quote(written.When.Text)} "
                    + $"both hold{Example(Model.Compile(transitions[other].When) & when)}. Exactly one transition must fit an observation.");
            }

            if (!stuck.TryGetValue(transition.Do, out var noAction))
            {
                noAction = stuck[transition.Do] = !valid.AndExists(Model.Compile(transition.Do), controls);
            }

            if (Example(when & noAction) is { } example)
            {
                throw written.Do.Error(
                    "ProtocolAllowsNoAction", $"In the state '{written.From.Text}' the protocol allows no action{example}.");
            }

            taken[transition.From] |= when;
        }
    }
}
