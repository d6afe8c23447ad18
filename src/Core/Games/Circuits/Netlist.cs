using KbSynth.Automata;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Watches one leaf. With a slot, a variable that holds its state, it is the leaf's automaton.
/// Without, the formula is an atom that must hold always (for a safety leaf) or infinitely often.
/// </summary>
internal sealed record Monitor(Leaf Leaf, Variable? Slot);

/// <summary>A bit that is set for good once any of the safety monitors fails.</summary>
internal sealed record Alarm(Variable Bit, IReadOnlyList<Monitor> Monitors);

/// <summary>
/// A signal spec as a sequential circuit that watches the play, before any diagram is built. The agent wins by
/// <see cref="Condition"/>, a formula over one flag for each colour, which says that the colour shows infinitely often.
/// </summary>
internal sealed class Netlist
{
    private const int SlotBits = 24;
    private const int FewNextOperators = 4;
    private const int FewSignals = 6;
    private const int FewStates = 32;

    private readonly Decomposer decomposer;
    private readonly bool mayUseSubsets;
    private readonly List<Latch> latches = [];
    private readonly Dictionary<Expr, bool> large = [];
    private readonly Dictionary<Expr, bool> tiny = [];
    private readonly List<Variable> variables;
    private readonly Dictionary<Expr, Monitor> monitors = [];
    private readonly Dictionary<IntSequence, Alarm> alarms = [];
    private readonly Numbering<Monitor> monitorNumbers = [];
    private readonly Dictionary<object, Variable> flags = [];
    private readonly Dictionary<Expr, (Expr Formula, bool IsWeak)> parts = [];

    public Netlist(Problem problem, Expr spec, Shortcuts shortcuts, Budget budget)
    {
        Problem = problem;
        variables = [.. problem.Variables];
        History = new History(variables);
        Simplifier = new LtlSimplifier(budget, shortcuts.HasFlag(Shortcuts.Rewriting));
        mayUseSubsets = shortcuts.HasFlag(Shortcuts.SubsetMonitors);
        decomposer = new Decomposer(Simplifier);
        spec = Simplifier.Simplify(shortcuts.HasFlag(Shortcuts.OneSidedSignals) ? WithoutOneSidedSignals(spec) : spec);
        var (formula, isWeak) = Part(decomposer.Decompose(spec));
        Structure = formula;
        Condition = isWeak ? WeakColour(formula) : WithColours(formula);
    }

    public Problem Problem { get; }

    public LtlSimplifier Simplifier { get; }

    public History History { get; }

    /// <summary>The problem's variables, then registers, slots and alarm bits.</summary>
    public IReadOnlyList<Variable> Variables => variables;

    /// <summary>Signals that were replaced by a constant.</summary>
    public Dictionary<Variable, bool> FixedSignals { get; } = [];

    public IReadOnlyList<Monitor> Monitors => monitorNumbers;

    /// <summary>The registers of the history, and the bits of subset monitors.</summary>
    public IEnumerable<Latch> Latches => History.Registers
        .Select(pair => new Latch(pair.Value, pair.Key, pair.Key.Op == Op.Variable ? pair.Key.Variable : null)).Concat(latches);

    public IEnumerable<Alarm> Alarms => alarms.Values;

    /// <summary>
    /// The spec in negation normal form over alarm bits, as they are in the end, and the flags of Büchi monitors.
    /// </summary>
    public Expr Structure { get; }

    public Expr Condition { get; }

    /// <summary>By flag, a Büchi <see cref="Monitor"/> or an <see cref="Expr"/> over alarm bits.</summary>
    public IEnumerable<(Variable Flag, object Source)> Colours => flags.Select(pair => (pair.Value, pair.Key));

    /// <summary>Whether the agent gains by each monitor's leaf being true, or false, or now one and now the other.</summary>
    public Dictionary<Monitor, Polarity> MonitorPolarities()
    {
        var ofAtoms = Polarities.Of(Structure);
        var ofOpposites = Polarities.Of(Expr.Not(Structure));
        return flags.Where(pair => pair.Key is Monitor)
            .Select(pair => (Monitor: (Monitor)pair.Key, Polarity: ofAtoms.GetValueOrDefault(Expr.Read(pair.Value))))
            .Concat(Alarms.SelectMany(alarm => alarm.Monitors, (alarm, monitor) =>
                (Monitor: monitor, Polarity: ofOpposites.GetValueOrDefault(Expr.Read(alarm.Bit)))))
            .GroupBy(use => use.Monitor)
            .ToDictionary(uses => uses.Key, uses => uses.Aggregate(Polarity.None, (all, use) => all | use.Polarity));
    }

    private static bool ReadsFlag(Expr f) => f.Has(Traits.Choice);

    /// <summary>
    /// A signal that can only help is always set by the agent and never by the environment, and the other way round.
    /// </summary>
    private Expr WithoutOneSidedSignals(Expr spec)
    {
        while (Polarities.Of(spec).Where(pair => pair.Key.Op == Op.Variable && pair.Value != Polarity.Both)
            .ToList() is { Count: > 0 } oneSided)
        {
            Simplifier.Budget.Check();
            oneSided.ForEach(pair => FixedSignals[pair.Key.Variable!] =
                (pair.Value == Polarity.Positive) == (pair.Key.Variable!.Role == VariableRole.Control));
            spec = spec.Replace(node =>
                node.Variable is { } signal && FixedSignals.TryGetValue(signal, out bool value) ? Expr.Bool(value) : null);
        }

        return spec;
    }

    private (Expr Formula, bool IsWeak) Part(Expr f)
    {
        if (f.IsConstant)
        {
            return (f, true);
        }

        if (parts.TryGetValue(f, out var known))
        {
            return known;
        }

        bool conjunction = f.Op != Op.Or;
        if (IsLeaf(f))
        {
            var leaf = decomposer.LeafOf(f);
            if (!leaf.Negated && !leaf.IsSafety && IsLarge(leaf) && decomposer.SplitOnPromise(f) is { } split && split != f)
            {
                return parts[f] = Part(split);
            }

            Expr holds = leaf.IsSafety ? Expr.Not(AlarmOf([leaf])) : FlagOf(MonitorOf(leaf));
            return parts[f] = (leaf.Negated ? Expr.Not(holds) : holds, leaf.IsSafety);
        }

        // Safety leaves that stand or fall together share one alarm.
        var together = f.Operands.Where(operand => IsLeaf(operand)
            && decomposer.LeafOf(operand, !conjunction) is { IsSafety: true } leaf
            && leaf.Negated != conjunction)
            .ToList();
        var operands = f.Operands.Except(together).Select(Part).ToList();
        if (together.Count > 0)
        {
            Expr alarm = AlarmOf(together.Select(operand => decomposer.LeafOf(operand, !conjunction)));
            operands.Insert(0, (conjunction ? Expr.Not(alarm) : alarm, true));
        }

        var formulas = operands.Select(operand => operand.Formula);
        return parts[f] = (conjunction ? Expr.And(formulas) : Expr.Or(formulas), operands.TrueForAll(operand => operand.IsWeak));
    }

    /// <summary>
    /// A choice between safety formulas needs an alarm for each. If they read few signals, one automaton for it all often
    /// has fewer bits.
    /// </summary>
    private bool IsLeaf(Expr f) => !decomposer.IsJunction(f) || (tiny.TryGetValue(f, out bool known) ? known : tiny[f] =
        mayUseSubsets && !Simplifier.Shapes.Has(f, f.Op == Op.Or ? LtlShape.Promise : LtlShape.Invariant)
        && f.Variables().Count() <= FewSignals && SubsetMonitor.IsListable(decomposer.LeafOf(f), Simplifier, FewStates));

    /// <summary>Alarms settle, so any formula over them alone is one colour.</summary>
    private Expr WithColours(Expr structure)
    {
        var done = new Dictionary<Expr, Expr>();
        Expr Visit(Expr f)
        {
            if (!ReadsFlag(f))
            {
                return WeakColour(f);
            }

            if (f.Op is not (Op.And or Op.Or) || done.TryGetValue(f, out _))
            {
                return done.GetValueOrDefault(f, f);
            }

            Expr weak = f.With(Array.FindAll(f.Operands, operand => !ReadsFlag(operand)));
            return done[f] = f.With([.. f.Operands.Where(ReadsFlag).Prepend(weak).Select(Visit)]);
        }

        return Visit(structure);
    }

    private Expr WeakColour(Expr f) => f.IsConstant ? f : f.Op == Op.Not ? Expr.Not(FlagOf(f[0])) : FlagOf(f);

    private Expr FlagOf(object source) =>
        Expr.Read(flags.TryGetValue(source, out var flag)
            ? flag
            : flags[source] = new Variable(flags.Count, $"colour{flags.Count}", Domain.Bool, VariableRole.Choice));

    private Expr AlarmOf(IEnumerable<Leaf> leaves)
    {
        var watched = leaves.Select(MonitorOf).ToList();
        var key = new IntSequence([.. watched.Select(monitorNumbers.Add).Order()]);
        if (!alarms.TryGetValue(key, out var alarm))
        {
            alarms[key] = alarm = new Alarm(NewVariable("alarm", Domain.Bool), watched);
        }

        return Expr.Read(alarm.Bit);
    }

    private Monitor MonitorOf(Leaf leaf)
    {
        if (!monitors.TryGetValue(leaf.Formula, out var monitor))
        {
            monitorNumbers.Add(monitors[leaf.Formula] = monitor = NewMonitor(leaf));
        }

        return monitor;
    }

    private Monitor NewMonitor(Leaf leaf)
    {
        Expr f = leaf.Formula;
        var (start, body) = f.Op == Op.Next ? (f.Value, f[0]) : (0, f);
        if (body.Op == Op.Always && History.Reach(body[0]) is { } reach && start <= FewNextOperators)
        {
            return new Monitor(leaf with { Formula = Expr.Implies(History.Since(start + reach), History.Late(body[0])) }, null);
        }

        if (body is { Op: Op.Always, Operands: [{ Op: Op.Eventually, Operands: [var goal] }] } && History.Reach(goal) is not null)
        {
            return new Monitor(leaf with { Formula = History.Late(goal) }, null);
        }

        // An automaton has a state for each combination of pending look-aheads.
        var lookAheads = body.Subexpressions(node => !LtlShapes.IsAtom(node))
            .Where(node => node.Op == Op.Next && History.Reach(node) is not null);
        bool delay = lookAheads.Sum(node => Math.Min(node.Value, FewNextOperators + 1)) > FewNextOperators;
        leaf = leaf with { Formula = delay ? History.WithoutLookAhead(f) : f };
        if (IsLarge(leaf) && SubsetMonitor.Of(leaf, Simplifier, () => NewVariable("subset", Domain.Bool)) is { } subsets)
        {
            latches.AddRange(subsets.Latches);
            return new Monitor(leaf with { Formula = subsets.Good }, null);
        }

        return new Monitor(leaf, NewVariable("slot", Domain.Range(0, (1 << SlotBits) - 1)));
    }

    private bool IsLarge(Leaf leaf) => mayUseSubsets && (large.TryGetValue(leaf.Formula, out bool known)
        ? known
        : large[leaf.Formula] = SubsetMonitor.IsNeeded(leaf, Simplifier));

    private Variable NewVariable(string kind, Domain domain)
    {
        variables.Add(new Variable(variables.Count, $"{kind}{variables.Count}", domain, VariableRole.State));
        return variables[^1];
    }
}
