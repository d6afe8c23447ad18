using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Protocols;

/// <summary>
/// Writes a long machine that mostly counts with one register in place of its states. Neighbouring states that differ
/// only in steadily rising numbers share their transitions, found by anti-unification (Plotkin, "A note on inductive
/// generalization"). A state joins them only if putting its number back gives the very expressions that it had, so the
/// result is the same machine, and what was checked of one holds of the other.
/// </summary>
internal sealed class CounterFolding
{
    private const int FewestStates = 20;
    private const int LeastShrinking = 3;

    private readonly ILookup<int, Transition> leaving;
    private readonly Variable counter;

    private CounterFolding(Machine machine)
    {
        leaving = machine.Transitions.ToLookup(transition => transition.From);
        counter = new Variable(0, "step", Domain.Range(0, machine.States.Count - 1), VariableRole.State);
    }

    private Expr Count => Expr.Read(counter);

    public static Protocol Apply(Protocol protocol, Budget budget) =>
        protocol with { Machines = [.. protocol.Machines.Select(machine => Apply(machine, budget))] };

    private static Machine Apply(Machine machine, Budget budget)
    {
        if (machine is not { States.Count: >= FewestStates, Registers.Count: 0, Known: null })
        {
            return machine;
        }

        var (folding, transitions) = (new CounterFolding(machine), new List<Transition>());
        for (int first = 0, last; first < machine.States.Count; first = last + 1)
        {
            var shared = folding.Generalize(first);
            for (last = first; shared is not null && last + 1 < machine.States.Count && folding.Fits(shared, last + 1);)
            {
                budget.Check();
                last++;
            }

            budget.Check();
            var rules = last > first && folding.Fits(shared!, first) ? shared! : folding.RulesOf(last = first);
            transitions.AddRange(rules.Select(rule => folding.Between(first, last, rule)));
            if (LeastShrinking * transitions.Count > machine.Transitions.Count)
            {
                return machine;
            }
        }

        return machine with
        {
            States = ["q0"],
            Initial = 0,
            Transitions = transitions,
            Registers = [new(folding.counter, machine.Initial)],
        };
    }

    private List<Rule> RulesOf(int state) =>
        [.. leaving[state].Select(transition => new Rule(transition.When, transition.Do, Expr.Int(transition.To)))];

    private bool Fits(List<Rule> shared, int state)
    {
        var instance = new ValueSubstitution(read => read == counter ? state : null);
        return shared.Select(
            rule => new Rule(instance.Apply(rule.When), instance.Apply(rule.Do), instance.Apply(rule.To)))
            .SequenceEqual(RulesOf(state));
    }

    private Transition Between(int first, int last, Rule rule)
    {
        Expr[] range = first == last
            ? [Expr.Is(counter, first)]
            : [Expr.LessOrEqual(Expr.Int(first), Count), Expr.LessOrEqual(Count, Expr.Int(last))];
        return new(0, Expr.And([.. range, rule.When]), rule.Do, 0)
        {
            Sets = rule.To == Count ? [] : [new(counter, rule.To)],
        };
    }

    /// <summary>Rules over the counter of which the state's and the next one's may be instances.</summary>
    private List<Rule>? Generalize(int state)
    {
        var done = new Dictionary<(Expr, Expr), Expr?>();
        Expr? Join(Expr a, Expr b) =>
            a == b ? a : done.TryGetValue((a, b), out var known) ? known : done[(a, b)] = JoinUnequal(a, b);
        Expr? JoinUnequal(Expr a, Expr b)
        {
            if (a is { IsConstant: true, IsBool: false } && b is { IsConstant: true, IsBool: false })
            {
                return Line(state, a.Value, b.Value);
            }

            // Symbols are held as numbers, but have no arithmetic.
            if (a.Op != b.Op || a.Operands.Length == 0 || a.Operands.Length != b.Operands.Length
                || Array.Exists(a.Operands, operand => !operand.IsBool && ReadsSymbols(operand)))
            {
                return null;
            }

            Expr[] operands = [.. a.Operands.Zip(b.Operands, Join).TakeWhile(part => part is not null).OfType<Expr>()];
            return operands.Length == a.Operands.Length ? a.With(operands) : null;
        }

        var (here, next) = (RulesOf(state), RulesOf(state + 1));
        List<Rule> joined = [.. here.Zip(next, (a, b) =>
            Join(a.To, b.To) is { } to && Join(a.When, b.When) is { } when && Join(a.Do, b.Do) is { } allowed
                ? new Rule(when, allowed, to)
                : null).TakeWhile(rule => rule is not null).OfType<Rule>()];
        return joined.Count == here.Count ? joined : null;
    }

    private static bool ReadsSymbols(Expr term) => term.Variables().Any(read => read.Domain.Symbols is not null);

    /// <summary>The term that has one value at the state and the other at the next; null if they are huge.</summary>
    private Expr? Line(int state, long value, long next) => Math.Max(Math.Abs(value), Math.Abs(next)) > int.MaxValue / 2
        ? null
        : Expr.Add(
            next - value == 1 ? Count : Expr.Multiply(Expr.Int(next - value), Count),
            Expr.Int(value - ((next - value) * state)));

    private sealed record Rule(Expr When, Expr Do, Expr To);
}
