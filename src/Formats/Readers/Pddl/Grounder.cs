using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>
/// Grounds the actions that are reachable when deletes are ignored (Helmert, "Concise finite-domain representations
/// for PDDL planning tasks", 2009). Each new atom is joined with the earlier ones in the preconditions that it fits.
/// </summary>
internal sealed class Grounder(PddlTask task, Instantiator instantiator)
{
    private const int Unbound = -1;

    private readonly Queue<GroundAtom> fresh = [];
    private readonly Dictionary<Pattern, List<GroundAtom>> matches = [];
    private readonly Dictionary<GroundAtom, List<GroundEffect>> waiting = [];
    private readonly Dictionary<IntSequence, GroundAction> actions = [];

    public GroundTask Ground()
    {
        var constraints = ReadInitialState();
        var rules = task.Actions.Select((schema, number) =>
            new Rule(number, schema, [.. schema.Precondition.Conjuncts().OfType<Condition.Atom>()])).ToList();
        var triggers = rules.SelectMany(rule => rule.Body.Select(atom => (Rule: rule, Atom: atom)))
            .ToLookup(trigger => Patterns(trigger.Atom, NoBinding()).Last());
        rules.FindAll(rule => rule.Body.Count == 0).ForEach(rule => Join(rule, [], NoBinding()));
        while (fresh.TryDequeue(out var atom))
        {
            var patterns = atom.Arguments.Select((item, place) => new Pattern(atom.Predicate.Number, place, item))
                .Prepend(new Pattern(atom.Predicate.Number)).ToList();
            patterns.ForEach(pattern => Entry(matches, pattern).Add(atom));
            foreach (var (rule, lifted) in patterns.SelectMany(pattern => triggers[pattern]))
            {
                instantiator.Place = rule.Schema.Location;
                Extend(rule, lifted, atom, rule.Body, NoBinding());
            }

            waiting.Remove(atom, out var effects);
            effects?.ForEach(Fire);
        }

        instantiator.Place = task.GoalLocation;
        var goal = Folded(instantiator.Formula(task.Goal, NoBinding()));
        var inOrder = Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        var kept = actions.OrderBy(action => action.Key.Items, inOrder).Select(action => Folded(action.Value))
            .Where(action => action.Precondition != Expr.False);
        return new GroundTask(instantiator.Atoms, [.. kept], constraints, goal);
    }

    private static List<TItem> Entry<TKey, TItem>(Dictionary<TKey, List<TItem>> table, TKey key)
        where TKey : notnull => table.TryGetValue(key, out var known) ? known : table[key] = [];

    /// <summary>The predicate alone, and then with each argument that is known.</summary>
    private static IEnumerable<Pattern> Patterns(Condition.Atom atom, int[] binding) =>
        atom.Terms.Select((term, place) => new Pattern(atom.Predicate.Number, place, term.In(binding)))
            .Where(pattern => pattern.Object != Unbound).Prepend(new Pattern(atom.Predicate.Number));

    private int[] NoBinding() => [.. Enumerable.Repeat(Unbound, task.Slots)];

    private GroundAtom? AtomOf(Expr formula) =>
        formula.Variable is { Role: VariableRole.State } standIn ? instantiator.Atoms[standIn.Index] : null;

    private List<InitialConstraint> ReadInitialState()
    {
        var constraints = new List<InitialConstraint>();
        int[] binding = NoBinding();
        foreach (var item in task.Initial)
        {
            if (item is Condition.Atom listed)
            {
                instantiator.Atom(listed, binding).IsListed = true;
                continue;
            }

            constraints.Add(item is Condition.OneOf oneOf
                ? new InitialConstraint(instantiator.Alternatives(oneOf, binding), IsExclusive: true)
                : new InitialConstraint(instantiator.Formula(item, binding).Flatten(Op.Or), IsExclusive: false));
            if (item is not Condition.Not(Condition.Atom))
            {
                constraints[^1].Parts.SelectMany(part => part.Variables()).ToList()
                    .ForEach(standIn => instantiator.Atoms[standIn.Index].IsOpen = true);
            }
        }

        task.Unknown.ToList().ForEach(atom => instantiator.Atom(atom, binding).IsOpen = true);
        instantiator.Atoms.FindAll(atom => atom.IsListed || atom.IsOpen).ForEach(Reach);
        instantiator.KnowsInitialState = true;
        return constraints;
    }

    private void Reach(GroundAtom atom)
    {
        if (!atom.IsReached)
        {
            atom.IsReached = true;
            fresh.Enqueue(atom);
        }
    }

    /// <summary>Matches one atom of the precondition, and goes on with the others.</summary>
    private void Extend(Rule rule, Condition.Atom lifted, GroundAtom atom, List<Condition.Atom> open, int[] binding)
    {
        instantiator.Charge(open.Count);
        int[] extended = [.. binding];
        for (int place = 0; place < lifted.Terms.Length; place++)
        {
            var (term, item) = (lifted.Terms[place], atom.Arguments[place]);
            if (term.In(extended) == Unbound
                && Array.BinarySearch(rule.Schema.Parameters[term.Number].Objects, item) >= 0)
            {
                extended[term.Number] = item;
            }
            else if (term.In(extended) != item)
            {
                return;
            }
        }

        Join(rule, open.FindAll(other => !ReferenceEquals(other, lifted)), extended);
    }

    private void Join(Rule rule, List<Condition.Atom> open, int[] binding)
    {
        instantiator.Place = rule.Schema.Location;
        if (open.Count == 0)
        {
            var free = rule.Schema.Parameters.Where(parameter => binding[parameter.Slot] == Unbound).ToList();
            foreach (int[] whole in instantiator.Bindings(free, binding))
            {
                Instantiate(rule, whole);
            }

            return;
        }

        var (lifted, candidates) = open.SelectMany(atom => Patterns(atom, binding)
            .Select(pattern => (Atom: atom, Matches: matches.GetValueOrDefault(pattern) ?? [])))
            .MinBy(option => option.Matches.Count);
        candidates.ForEach(atom => Extend(rule, lifted, atom, open, binding));
    }

    private void Instantiate(Rule rule, int[] binding)
    {
        var schema = rule.Schema;
        var key = new IntSequence([rule.Number, .. binding.AsSpan(0, schema.Parameters.Count)]);
        if (actions.ContainsKey(key) || instantiator.Formula(schema.Precondition, binding) is var precondition
            && precondition == Expr.False)
        {
            return;
        }

        PddlLimits.Actions.Check(actions.Count + 1, schema.Location);
        var action = actions[key] = new GroundAction(
            task.NameOf(schema.Name, key.Items.Skip(1)),
            precondition,
            instantiator.Effects(schema.Effect, binding),
            schema.Observes is { } observed ? instantiator.Atom(observed, binding) : null);
        action.Effects.ForEach(Fire);
    }

    /// <summary>Applies the effect, or has it wait for an atom of its condition.</summary>
    private void Fire(GroundEffect effect)
    {
        var needed = effect.Condition.Flatten(Op.And);
        instantiator.Charge(needed.Count);
        if (needed.Select(AtomOf).FirstOrDefault(atom => atom is { IsReached: false }) is { } missing)
        {
            Entry(waiting, missing).Add(effect);
            return;
        }

        effect.Adds.ForEach(Reach);
        effect.Deletes.ForEach(atom => atom.IsDeleted = true);
    }

    private Expr Folded(Expr formula) => formula.Replace(node => AtomOf(node)?.Constant);

    private GroundAction Folded(GroundAction action)
    {
        static bool Varies(GroundAtom atom) => atom.Constant is null;
        var effects = action.Effects.Select(effect => new GroundEffect(
            Folded(effect.Condition),
            [.. effect.Adds.Where(Varies).Distinct()],
            [.. effect.Deletes.Where(Varies).Except(effect.Adds)]));
        return action with
        {
            Precondition = Folded(action.Precondition),
            Effects = [.. effects.Where(effect => effect.Condition != Expr.False)],
        };
    }

    /// <summary>The atoms of a predicate, or those of them that have an object at a place.</summary>
    private readonly record struct Pattern(int Predicate, int Place = Unbound, int Object = Unbound);

    /// <param name="Body">The atoms that the schema's precondition needs outright.</param>
    private sealed record Rule(int Number, ActionSchema Schema, List<Condition.Atom> Body);
}
