using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>Puts objects in place of the variables of conditions and effects, and keeps the table of atoms.</summary>
internal sealed class Instantiator(PddlTask task, Budget budget)
{
    // Building a formula costs about as much as so many steps of matching.
    private const int StepsForFormula = 8;

    private readonly Dictionary<IntSequence, GroundAtom> table = [];
    private readonly Dictionary<(int Outcomes, int Number), Variable> choices = [];
    private long steps;

    public List<GroundAtom> Atoms { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Where a limit is reported.</summary>
    public Location Place { get; set; } = task.InitialLocation;

    /// <summary>
    /// Once set, an atom that no action changes is replaced by its initial value, if it has just one.
    /// </summary>
    public bool KnowsInitialState { get; set; }

    public void Charge(int amount)
    {
        PddlLimits.Grounding.Check(steps += amount, Place);
        if (steps % 1024 < amount)
        {
            budget.Check();
        }
    }

    public GroundAtom Atom(Condition.Atom atom, int[] binding)
    {
        var key = Key(atom, binding);
        if (!table.TryGetValue(key, out var ground))
        {
            PddlLimits.Atoms.Check(Atoms.Count + 1, Place);
            int[] arguments = key.Items[1..];
            ground =
                new GroundAtom(Atoms.Count, task.NameOf(atom.Predicate.Name, arguments), atom.Predicate, arguments);
            Atoms.Add(table[key] = ground);
        }

        return ground;
    }

    public Expr Formula(Condition condition, int[] binding)
    {
        Charge(StepsForFormula);
        return condition switch
        {
            Condition.Atom atom when KnowsInitialState && !task.Changing.Contains(atom.Predicate.Number) =>
                table.TryGetValue(Key(atom, binding), out var known) ? known.Constant ?? known.StandIn : Expr.False,
            Condition.Atom atom => Atom(atom, binding).StandIn,
            Condition.Equality(var left, var right) => Expr.Bool(left.In(binding) == right.In(binding)),
            Condition.Not(var operand) => Expr.Not(Formula(operand, binding)),
            Condition.And(var parts) => Expr.And(parts.Select(part => Formula(part, binding))),
            Condition.Or(var parts) => Expr.Or(parts.Select(part => Formula(part, binding))),
            Condition.OneOf oneOf => ExactlyOne(Alternatives(oneOf, binding)),
            Condition.ForAll(var variables, var body) =>
                Expr.And(Bindings(variables, binding).Select(inner => Formula(body, inner))),
            _ => throw new ArgumentException("Unknown kind of condition.", nameof(condition)),
        };
    }

    /// <summary>Halving keeps the formula linear in size, and shallow.</summary>
    public static Expr ExactlyOne(IEnumerable<Expr> parts)
    {
        static (Expr None, Expr One) Count(ReadOnlySpan<Expr> parts)
        {
            if (parts.Length < 2)
            {
                return parts.IsEmpty ? (Expr.True, Expr.False) : (Expr.Not(parts[0]), parts[0]);
            }

            var (a, b) = (Count(parts[..(parts.Length / 2)]), Count(parts[(parts.Length / 2)..]));
            return (Expr.And(a.None, b.None), Expr.Or(Expr.And(a.One, b.None), Expr.And(a.None, b.One)));
        }

        return Count([.. parts]).One;
    }

    public List<Expr> Alternatives(Condition.OneOf oneOf, int[] binding)
    {
        var parts = oneOf.Parts.Select(part => Formula(part, binding)).Distinct().ToList();
        if (Warnings.Count == 0 && parts.Exists(part => part.Op == Op.And)
            && parts.Exists(part => !part.Variables().ToHashSet().SetEquals(parts[0].Variables())))
        {
            Warnings.Add($"{oneOf.Location}: This 'oneof' says only that exactly one of its parts holds. An atom that "
                + "this part does not mention may be true or false; write (not ...) in the part to make it false.");
        }

        return parts;
    }

    /// <summary>One ground effect for each distinct condition.</summary>
    public List<GroundEffect> Effects(Effect whole, int[] binding)
    {
        var conditions = new Numbering<Expr>();
        var effects = new List<GroundEffect>();
        var choicesMade = new Dictionary<int, int>();
        void Add(Effect effect, Expr condition)
        {
            Charge(StepsForFormula);
            switch (effect)
            {
                case var _ when condition == Expr.False:
                    break;
                case Effect.Literal(var atom, bool value):
                    int number = conditions.Add(condition);
                    if (number == effects.Count)
                    {
                        effects.Add(new GroundEffect(condition, [], []));
                    }

                    (value ? effects[number].Adds : effects[number].Deletes).Add(Atom(atom, binding));
                    break;
                case Effect.And(var parts):
                    parts.ToList().ForEach(part => Add(part, condition));
                    break;
                case Effect.When(var inner, var body):
                    Add(body, Expr.And(condition, Formula(inner, binding)));
                    break;
                case Effect.ForAll(var variables, var body):
                    foreach (int[] _ in Bindings(variables, binding))
                    {
                        Add(body, condition);
                    }

                    break;
                case Effect.OneOf(var parts):
                    var choice =
                        Choice(parts.Count, choicesMade[parts.Count] = choicesMade.GetValueOrDefault(parts.Count) + 1);
                    for (int part = 0; part < parts.Count; part++)
                    {
                        Add(parts[part], Expr.And(condition, Expr.Is(choice, part + 1)));
                    }

                    break;
            }
        }

        Add(whole, Expr.True);
        return effects;
    }

    /// <summary>Gives the variables each combination of objects in turn, in the one array.</summary>
    public IEnumerable<int[]> Bindings(IReadOnlyList<Parameter> variables, int[] binding)
    {
        int[] places = new int[variables.Count];
        for (bool more = variables.All(variable => variable.Objects.Length > 0); more;)
        {
            Charge(1 + variables.Count);
            for (int index = 0; index < variables.Count; index++)
            {
                binding[variables[index].Slot] = variables[index].Objects[places[index]];
            }

            yield return binding;
            int last = variables.Count - 1;
            while (last >= 0 && ++places[last] == variables[last].Objects.Length)
            {
                places[last--] = 0;
            }

            more = last >= 0;
        }
    }

    private static IntSequence Key(Condition.Atom atom, int[] binding) =>
        new([atom.Predicate.Number, .. atom.Terms.Select(term => term.In(binding))]);

    // One action is taken at a time, so different actions share their choices.
    private Variable Choice(int outcomes, int number) => choices.TryGetValue((outcomes, number), out var known)
        ? known
        : choices[(outcomes, number)] = new Variable(choices.Count, "", Domain.Range(1, outcomes), VariableRole.Choice);
}
