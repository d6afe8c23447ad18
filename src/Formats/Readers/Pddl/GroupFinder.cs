using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>
/// Atoms of which at most one holds in any state that a plan can reach, and exactly one at the start.
/// </summary>
/// <param name="Losses">The deletes that may leave none of them true. With no loss, exactly one always holds.</param>
internal sealed record AtomGroup(List<GroundAtom> Atoms, HashSet<GroundEffect> Losses);

/// <summary>
/// Finds disjoint groups by guess and check, as Helmert's invariant synthesis (2009) does, but on ground actions. A
/// guess starts from atoms of which exactly one holds at first, and takes in those that an effect trades for a member.
/// </summary>
internal sealed class GroupFinder
{
    // Groups only make the encoding smaller, so the search for them may stop anywhere.
    private const long MostSteps = 20_000_000;

    private readonly GroundTask task;
    private readonly Budget budget;
    private readonly ILookup<GroundAtom, Change> changes;
    private readonly HashSet<GroundAtom> taken = [];
    private long steps;

    private GroupFinder(GroundTask task, Budget budget)
    {
        (this.task, this.budget) = (task, budget);
        changes = task.Actions.SelectMany((action, number) => action.Effects.Select(effect =>
                new Change(number, effect, [.. Expr.And(action.Precondition, effect.Condition).Flatten(Op.And)])))
            .SelectMany(change => change.Effect.Adds.Concat(change.Effect.Deletes).Select(atom => (atom, change)))
            .ToLookup(pair => pair.atom, pair => pair.change);
    }

    public static List<AtomGroup> Find(GroundTask task, Budget budget) => new GroupFinder(task, budget).Find();

    private static int Likeness(GroundAtom a, GroundAtom b) =>
        (a.Arguments.Length > 0 && b.Arguments.Length > 0 && a.Arguments[0] == b.Arguments[0] ? 2 : 0)
        + (a.Predicate == b.Predicate ? 3 : 0) + a.Arguments.Intersect(b.Arguments).Count();

    /// <summary>Whether two conjuncts contradict each other on their face.</summary>
    private static bool Clash(Expr a, Expr b) => a == Expr.Not(b)
        || (a != b && a.Op == Op.Equal && b.Op == Op.Equal && a[0] == b[0] && a[1].IsConstant && b[1].IsConstant);

    private List<AtomGroup> Find()
    {
        var groups = new List<AtomGroup>();
        var tried = new HashSet<GroundAtom>();
        foreach (var seed in Seeds().TakeWhile(_ => steps < MostSteps))
        {
            if (seed.Exists(atom => taken.Contains(atom) || atom.Constant is not null)
                || (seed is [var only] && tried.Contains(only)))
            {
                continue;
            }

            var grown = Grow(seed);
            tried.UnionWith(grown);
            if ((Check(grown) ?? Check(seed)) is { Atoms.Count: > 1 } group)
            {
                groups.Add(group);
                taken.UnionWith(group.Atoms);
            }
        }

        return groups;
    }

    private IEnumerable<List<GroundAtom>> Seeds()
    {
        var clauses = task.Constraints.Where(constraint => constraint is { IsExclusive: false, Parts.Count: 2 })
            .Select(clause => (clause.Parts[0], clause.Parts[1])).ToHashSet();
        bool Exclude(Expr a, Expr b) => a == b
            || clauses.Contains((Expr.Not(a), Expr.Not(b))) || clauses.Contains((Expr.Not(b), Expr.Not(a)));
        return task.Constraints
            .Where(constraint => constraint.Parts.Count > 0
                && constraint.Parts.All(part => task.AtomOf(part) is not null))
            .Where(constraint => constraint.IsExclusive
                || constraint.Parts.All(a => constraint.Parts.All(b => Exclude(a, b))))
            .OrderByDescending(constraint => constraint.Parts.Count)
            .Select(constraint => constraint.Parts.Select(part => task.AtomOf(part)!).ToList())
            .Concat(task.Atoms.Where(atom => atom.IsListed).Select(atom => new List<GroundAtom> { atom }));
    }

    private List<GroundAtom> Grow(List<GroundAtom> seed)
    {
        List<GroundAtom> members = [.. seed];
        HashSet<GroundAtom> isMember = [.. seed];
        for (int next = 0; next < members.Count && steps < MostSteps; next++)
        {
            var member = members[next];
            foreach (var change in changes[member])
            {
                var (adds, consumed) = (change.Effect.Adds, change.Effect.Deletes.FindAll(change.Needs));
                Spend(adds.Count + change.Effect.Deletes.Count);
                var traded = consumed.Contains(member) ? adds : adds.Contains(member) ? consumed : [];
                if (!traded.Exists(isMember.Contains) && traded
                    .Where(atom => !atom.IsListed && !atom.IsOpen && !taken.Contains(atom))
                    .MaxBy(atom => Likeness(atom, member)) is { } partner)
                {
                    members.Add(partner);
                    isMember.Add(partner);
                }
            }
        }

        return members;
    }

    /// <summary>The group, if no action can make a second member true where only one was.</summary>
    private AtomGroup? Check(List<GroundAtom> atoms)
    {
        var members = atoms.ToHashSet();
        var losses = new HashSet<GroundEffect>(ReferenceEqualityComparer.Instance);
        List<GroundAtom> Needed(Change change) =>
            [.. change.Given.Select(task.AtomOf).OfType<GroundAtom>().Where(members.Contains)];
        foreach (var action in atoms.SelectMany(atom => changes[atom]).Distinct().GroupBy(change => change.Action))
        {
            var possible = action.Where(change => Needed(change).Count <= 1).ToList();
            var additions = possible.SelectMany(change => change.Effect.Adds.Where(members.Contains)
                .Select(added => (Change: change, Added: added, Source: Needed(change).FirstOrDefault()))).ToList();
            Spend((long)possible.Count * (1 + additions.Count));
            foreach (var (change, added, source) in additions)
            {
                bool isBalanced = source is not null && steps < MostSteps && (source == added
                    || possible.Exists(other => other.FollowsFrom(change) && other.Effect.Deletes.Contains(source)));
                if (!isBalanced || additions.Exists(other => other.Source == source && other.Added != added
                    && !other.Change.Given.Any(a => change.Given.Any(b => Clash(a, b)))))
                {
                    return null;
                }
            }

            losses.UnionWith(possible.Where(change => !additions.Exists(other => other.Change.FollowsFrom(change)))
                .Select(change => change.Effect));
        }

        return new AtomGroup(atoms, losses);
    }

    private void Spend(long amount)
    {
        steps += amount;
        budget.Check();
    }

    /// <param name="given">The conjuncts of the action's precondition and of the effect's condition.</param>
    private sealed class Change(int action, GroundEffect effect, HashSet<Expr> given)
    {
        public int Action => action;

        public GroundEffect Effect => effect;

        public HashSet<Expr> Given => given;

        public bool Needs(GroundAtom atom) => given.Contains(atom.StandIn);

        /// <summary>Whether this effect happens whenever the other one of the same action does.</summary>
        public bool FollowsFrom(Change other) =>
            effect.Condition == Expr.True || given.IsSubsetOf(other.Given);
    }
}
