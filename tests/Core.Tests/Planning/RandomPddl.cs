using KbSynth.Models;

namespace KbSynth.Tests.Planning;

/// <summary>
/// A seeded task over six atoms, as PDDL text and with its meaning worked out plainly. A state is a mask of atoms, and
/// a belief a mask of states. Many effects trade one atom for another, so that groups are found, and nearly found.
/// </summary>
internal sealed class RandomPddl
{
    private const int Atoms = 6;

    private readonly Random random;
    private readonly List<Operator> operators;
    private readonly Formula initial;
    private readonly Formula goal;

    public RandomPddl(int seed)
    {
        random = new Random(seed);
        operators = [.. Enumerable.Range(0, 4 + random.Next(4)).Select(_ => NewOperator())];
        initial = NewInitial();
        goal = random.Next(4) == 0 ? Junction("or", [Literal(), Literal()]) : Junction("and", [Atom(Any()), Literal()]);
        var actions = operators.Select((item, number) =>
            $"(:action a{number} :precondition {item.Precondition.Text} :effect {item.Effect.Text}"
            + (item.Observes is { } atom ? $" :observe (p o{atom}))" : ")"));
        Text = $"""
            (define (domain d) (:constants o0 o1 o2 o3 o4 o5) (:predicates (p ?x)) {string.Join('\n', actions)})
            (define (problem seed{seed}) (:init {initial.Text}) (:goal {goal.Text}))
            """;
    }

    public string Text { get; }

    public Problem Read() => PddlTests.Read(Text) with { Name = Text };

    /// <summary>The least fixed point of winning, over all beliefs that can be reached.</summary>
    public bool HasPlan()
    {
        ulong start = Where(initial.Holds);
        var moves = new Dictionary<ulong, List<ulong[]>>();
        for (var open = new Stack<ulong>([start]); open.TryPop(out ulong belief);)
        {
            if (moves.TryAdd(belief, []))
            {
                moves[belief].AddRange(operators.Where(item => (belief & ~Where(item.Precondition.Holds)) == 0)
                    .Select(item => After(belief, item)));
                moves[belief].SelectMany(outcomes => outcomes).ToList().ForEach(open.Push);
            }
        }

        var won = moves.Keys.Where(belief => (belief & ~Where(goal.Holds)) == 0).ToHashSet();
        for (int before = -1; before != won.Count;)
        {
            before = won.Count;
            won.UnionWith(
                [.. moves.Keys.Where(belief => moves[belief].Exists(outcomes => outcomes.All(won.Contains)))]);
        }

        return won.Contains(start);
    }

    private static ulong Where(Func<int, bool> holds) =>
        Enumerable.Range(0, 1 << Atoms).Where(holds).Aggregate(0UL, (set, state) => set | (1UL << state));

    private static ulong[] After(ulong belief, Operator item)
    {
        var next = Enumerable.Range(0, 1 << Atoms).Where(state => ((belief >> state) & 1) != 0)
            .SelectMany(
                state => item.Effect.Outcomes(state).Select(change => (state & ~change.Deleted) | change.Added));
        return [.. next.GroupBy(
            state => item.Observes is { } atom && Atom(atom).Holds(state), (_, same) => Where(same.Contains))];
    }

    private static Formula Atom(int atom) => new($"(p o{atom})", state => ((state >> atom) & 1) != 0);

    private static Formula Not(Formula f) => new($"(not {f.Text})", state => !f.Holds(state));

    private static Formula Junction(string word, List<Formula> parts) => new(
        $"({word} {string.Join(' ', parts.Select(part => part.Text))})",
        state => parts.Count(part => part.Holds(state)) is var count
            && word switch { "and" => count == parts.Count, "or" => count > 0, _ => count == 1 });

    private static Effect Set(int atom, bool value) =>
        new((value ? Atom(atom) : Not(Atom(atom))).Text, _ => [value ? (1 << atom, 0) : (0, 1 << atom)]);

    private static Effect Both(Effect a, Effect b) => new(
        $"(and {a.Text} {b.Text})",
        state =>
            from x in a.Outcomes(state) from y in b.Outcomes(state) select (x.Added | y.Added, x.Deleted | y.Deleted));

    private static Effect Either(Effect a, Effect b) =>
        new($"(oneof {a.Text} {b.Text})", state => a.Outcomes(state).Concat(b.Outcomes(state)));

    private static Effect When(Formula condition, Effect body) =>
        new($"(when {condition.Text} {body.Text})", state => condition.Holds(state) ? body.Outcomes(state) : [(0, 0)]);

    private int Any() => random.Next(Atoms);

    private Formula Literal() => random.Next(3) == 0 ? Not(Atom(Any())) : Atom(Any());

    /// <summary>Takes the atom away, and mostly gives one of the same half of the atoms for it.</summary>
    private Effect Trade(int atom)
    {
        Effect Gain() => Set(random.Next(8) == 0 ? Any() : (atom / 3 * 3) + random.Next(3), true);
        return random.Next(8) switch
        {
            0 => Set(atom, false),
            1 => Both(Set(atom, false), Either(Gain(), Gain())),
            2 => Both(Set(atom, false), When(Literal(), Gain())),
            _ => Both(Set(atom, false), Gain()),
        };
    }

    private Effect NewEffect(int depth) => (Kind: random.Next(depth == 0 ? 5 : 9), Atom: Any()) switch
    {
        (0, int atom) => Set(atom, random.Next(3) > 0),
        (1, int atom) => When(Junction("and", [Atom(atom), Literal()]), Trade(atom)),
        ( < 5, int atom) => When(Atom(atom), Trade(atom)),
        (5, _) => Either(NewEffect(depth - 1), NewEffect(depth - 1)),
        _ => Both(NewEffect(depth - 1), NewEffect(depth - 1)),
    };

    private Operator NewOperator() => (Kind: random.Next(7), Atom: Any()) switch
    {
        ( < 2, int atom) =>
            new(Junction("and", random.Next(3) == 0 ? [Literal()] : []), new("()", _ => [(0, 0)]), atom),
        (2 or 3, int atom) => new(Atom(atom), Trade(atom), null),
        (4, int atom) => new(Junction("or", [Literal(), Literal()]), NewEffect(1), atom),
        _ => new(Junction("and", []), NewEffect(2), null),
    };

    private Formula NewInitial()
    {
        Formula Half(int first)
        {
            List<Formula> atoms = [Atom(first), Atom(first + 1), Atom(first + 2)];
            Formula Closing(Formula said, int open) =>
                said with { Holds = state => said.Holds(state) && !atoms.Skip(open).Any(atom => atom.Holds(state)) };
            return random.Next(6) switch
            {
                0 => Closing(atoms[0], 1),
                1 => Closing(new Formula($"(unknown {atoms[0].Text})", _ => true), 1),
                2 => Closing(Junction("or", [atoms[0], Not(atoms[1])]), 2),
                3 => Closing(Junction("oneof", atoms[..2]), 2),
                _ => Junction("oneof", atoms),
            };
        }

        return Junction("and", [Half(0), Half(3)]);
    }

    private sealed record Formula(string Text, Func<int, bool> Holds);

    private sealed record Effect(string Text, Func<int, IEnumerable<(int Added, int Deleted)>> Outcomes);

    private sealed record Operator(Formula Precondition, Effect Effect, int? Observes);
}
