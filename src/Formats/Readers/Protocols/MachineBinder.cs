using KbSynth.Diagrams;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Binds one agent's machine, and refuses what would be wrong on any observation that some state gives.
/// </summary>
/// <param name="declarations">Holds the registers too, and so does <paramref name="model"/>.</param>
internal sealed class MachineBinder(
    MachineText text,
    Agent agent,
    List<MachineRegister> registers,
    Declarations declarations,
    Lazy<SymbolicModel> model,
    Budget budget)
{
    private static readonly Place SetPlace = new("'set'", Traits.State | Traits.Control);

    private readonly Dictionary<(string, Place), Expr> conditions = [];
    private readonly Dictionary<Expr, Bdd> stuck = [];
    private readonly Dictionary<string, Variable> registersByName =
        registers.ToDictionary(register => register.Variable.Name, register => register.Variable);

    private List<Variable> Readable =>
        field ??= [.. agent.Observed, .. registers.Select(register => register.Variable)];

    private Viewpoint Viewpoint => field ??= new(agent with { Observed = Readable }, model);

    private SymbolicModel Model => model.Value;

    public Machine Bind(Context context)
    {
        var states = text.States.Select((name, position) => (name, position)).ToDictionary();
        var taken = new Bdd[states.Count];
        Array.Fill(taken, Model.Manager.False);
        var transitions = new List<Transition>();
        foreach (var written in text.Transitions)
        {
            budget.Check();
            var (when, allowed) = (Condition(written.When, context), Actions(written.Do, context));
            var transition = new Transition(states[written.From.Text], when, allowed, states[written.To.Text]);
            CheckChoice(transition, written);
            if (Example(taken[transition.From] & Model.Compile(when)) is not null)
            {
                throw Overlap(transitions, transition, written);
            }

            taken[transition.From] |= Model.Compile(when);
            transitions.Add(
                written.Sets.Count == 0 ? transition : transition with { Sets = Sets(transition, written, context) });
        }

        var known = text.Known?.ToDictionary(entry => entry.State.Text, entry => entry.Formulas);
        return new Machine(agent, text.States, states[text.Initial.Text], transitions)
        {
            Known = known is null ? null : [.. text.States.Select(state => known.GetValueOrDefault(state, []))],
            Registers = registers,
        };
    }

    private Expr Actions(Node node, Context context)
    {
        bool IsAction(string word) => agent.Controls is [{ ActionsOf: not null, Domain.Symbols: { } names }, ..]
            && (names.Contains(word) || (Names.IsPlain(word) && !declarations.Scope.Has(word)));
        if (node is not Scalar { IsMissing: false } lone || IsAction(lone.Text))
        {
            return Expr.Or(node.AsList("'do'").Select(action => Action((Scalar)action)));
        }

        // As a condition it would allow every action, which nobody means.
        var allowed = Condition(lone, context with { Place = Place.Do });
        return (allowed.Op == Op.Not ? allowed[0] : allowed).Variable is { Role: VariableRole.State } observed
            ? throw lone.Error(
                "ProtocolMismatch",
                $"{agent.Name} only reads '{observed.Name}', so this says nothing of what it does."
                + Spelling.HintOrList(
                    observed.Name, agent.Actions ?? [.. agent.Controls.Select(control => control.Name)]))
            : allowed;
    }

    private Expr Action(Scalar name)
    {
        var actions = agent.Actions ?? throw name.Error(
            "ProtocolMismatch",
            Model.Problem.Stop is { } stop && agent.Controls[0].ActionsOf is not null
                ? $"On finite traces 'do' is a condition that also says whether to stop: do({name.Text}) and not {stop}."
                : $"{agent.Name} has controls, so 'do' is a condition on them, not a list: write it without square brackets.");
        return Expr.Is(agent.Controls[0], declarations.PositionOf(name, actions, "action"));
    }

    private Expr Condition(Scalar scalar, Context context)
    {
        if (!conditions.TryGetValue((scalar.Text, context.Place), out var condition))
        {
            var bound = declarations.Binder.Condition(
                declarations.Binder.Parse(scalar.Source, context.Indices), context);
            conditions[(scalar.Text, context.Place)] = condition = Observable(scalar, bound);
        }

        return condition;
    }

    /// <summary>The expression in terms of what the agent observes, sets and keeps.</summary>
    private Expr Observable(Scalar scalar, Expr bound)
    {
        var (written, hidden) = Viewpoint.Rewrite(bound);
        if (hidden is null)
        {
            return written;
        }

        if (written.IsBool && Viewpoint.Project(written) is { } projected)
        {
            return ConditionWriter.Write(Model, projected, Viewpoint.Observations);
        }

        string observed =
            Spelling.List([.. agent.Observed.Select(variable => variable.Name).DefaultIfEmpty("nothing")]);
        throw scalar.Error(
            "ProtocolReadsHidden",
            $"{Spelling.Quote(scalar.Text)} reads '{(written.IsBool ? Viewpoint.HiddenIn(written) : hidden)}', "
            + $"which is hidden from {agent.Name}. It observes: {observed}.");
    }

    private List<Assignment> Sets(Transition transition, TransitionText written, Context outer)
    {
        var (sets, equations) = (new List<Assignment>(), new ControlEquations(transition.Do));
        var assigned = new HashSet<Variable>();
        foreach (var (key, scalar) in written.Sets)
        {
            foreach (var (name, context) in declarations.Expand(key, outer with { Place = SetPlace }))
            {
                var register = registersByName.GetValueOrDefault(name)
                    ?? throw key.Error("UnknownName", Spelling.NoSuch("register", name, registersByName.Keys));
                var syntax = declarations.Parse(scalar, $"'{key.Text}'", context);
                var value = Observable(scalar, declarations.Binder.Assignable(syntax, context, register).Expr);
                CheckValue(transition.When, register, equations.Substitute(value), scalar);
                sets.Add(assigned.Add(register)
                    ? new Assignment(register, value)
                    : throw key.Error("DuplicateKey", $"This transition sets '{name}' twice."));
            }
        }

        return sets;
    }

    private void CheckValue(Expr when, Variable register, Expr value, Scalar scalar)
    {
        if (value.Has(Traits.Control))
        {
            throw scalar.Error(
                "ProtocolReadsHidden",
                $"{Spelling.Quote(scalar.Text)} reads an action that 'do' leaves open, and an agent does not see which "
                + "was taken. Allow one action, or fix the control by an equation.");
        }

        Bdd wrong = Model.Fault(value) | !Model.Compile(RegisterEmbedding.Fits(register, value));
        if (Example(Model.Compile(when) & wrong) is { } example)
        {
            throw scalar.Error(
                "ProtocolFault",
                $"{Spelling.Quote(scalar.Text)} gives '{register.Name}' no value in {register.Domain}{example}. "
                + "Rule that out in 'when', or bound it with min or max.");
        }
    }

    private void CheckChoice(Transition transition, TransitionText written)
    {
        Bdd when = Model.Compile(transition.When);
        if (Example(Model.Fault(transition.When) | (when & Model.Fault(transition.Do))) is { } faulty)
        {
            throw written.When.Error(
                "ProtocolFault", $"This transition has an index out of range or a zero divisor{faulty}.");
        }

        if (!stuck.TryGetValue(transition.Do, out var noAction))
        {
            // The controls that equations fix need no diagram, which for a circuit could be huge.
            var equations = new ControlEquations(transition.Do);
            var open = Expr.And(
                [.. equations.Values.Select(pair => RegisterEmbedding.Fits(pair.Key, pair.Value)), equations.Rest]);
            stuck[transition.Do] = noAction =
                !Model.Valid(agent.Controls).AndExists(Model.Compile(open), Model.Cube(agent.Controls));
        }

        if (!Model.Problem.MayDeadlock && Example(when & noAction) is { } example)
        {
            throw written.Do.Error(
                "ProtocolAllowsNoAction",
                $"In the state '{written.From.Text}' the protocol allows no action{example}.");
        }
    }

    private KbException Overlap(List<Transition> earlier, Transition transition, TransitionText written)
    {
        string? Shared(Transition other) =>
            other.From == transition.From ? Example(Model.Compile(other.When) & Model.Compile(transition.When)) : null;
        int rival = earlier.FindIndex(other => Shared(other) is not null);
        return written.When.Error(
            "ProtocolGuardsOverlap",
            $"Two guards of the state '{written.From.Text}' overlap: "
            + $"{Spelling.Quote(text.Transitions[rival].When.Text)} and {Spelling.Quote(written.When.Text)} "
            + $"both hold{Shared(earlier[rival])}. Exactly one transition must fit an observation.");
    }

    // The diagram of all observations is built only if there is something to rule out.
    private string? Example(Bdd cases) =>
        cases.IsFalse || (cases & Viewpoint.Observations) is not { IsFalse: false } real ? null
        : Readable.Count == 0 ? ""
        : $" when {RunText.Values(Readable, Model.Decode(real.FirstSolution()))}";
}
