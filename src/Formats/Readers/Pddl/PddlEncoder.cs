using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>
/// Writes a ground task as a problem. A group of atoms becomes one variable and any other atom a Boolean. The agent
/// sees only a variable that tells what its last action sensed, and must come to know the goal.
/// </summary>
internal sealed class PddlEncoder(PddlTask task, GroundTask ground, List<AtomGroup> groups, Budget budget)
{
    private const string AgentName = "planner";

    // Formulas may name an atom that is never true, unless its predicate has too many to list.
    private const int MostFalseAtoms = 10_000;

    private readonly List<Variable> variables = [];
    private readonly Dictionary<GroundAtom, (Variable Variable, int Value)> places = [];
    private readonly Dictionary<Variable, Variable> choices = [];
    private readonly Dictionary<Expr, Expr> translations = [];
    private readonly HashSet<string> words =
        [.. task.Predicates.Select(predicate => predicate.Name), .. task.Actions.Select(action => action.Name)];

    private readonly Scope scope = new() { HasPddlNames = true };

    public Problem Encode(string name)
    {
        string[] actionNames = [.. ground.Actions.Select(action => action.Name), Unused("noop")];
        var control = new Variable(0, "action", Domain.Of(actionNames), VariableRole.Control) { ActionsOf = AgentName };
        variables.Add(control);
        var observed = DeclareObserved();
        DeclareAtomsAndChoices();
        var updates = Updates(control);
        updates.AddRange(observed.Select(variable => Sensing(variable, control)));
        var agent = new Agent(0, AgentName, observed, [control])
        {
            Requires = [.. ground.Actions.Select(action => Translate(action.Precondition)), Expr.True],
        };
        var (goal, goalName) = (Translate(ground.Goal), Unused("goal"));
        scope.AddAgent(AgentName);
        variables.ForEach(scope.Add);
        NameAtoms();
        scope.Define(goalName, goal);
        return new Problem
        {
            Name = name,
            Variables = variables,
            Order = variables,
            Agents = [agent],
            Initial = Expr.And([.. InitialState(), .. observed.Select(variable => Expr.Is(variable, 0))]),
            InitialLocation = task.InitialLocation,
            Updates = updates,
            Spec =
            [
                new($"F K {goalName}", Expr.Eventually(Expr.Knows(0, goal)), task.GoalLocation),
                new("preconditions", Expr.Always(agent.Permitted), task.GoalLocation) { IsPrecondition = true },
            ],
            Scope = scope,
        };
    }

    private static IEnumerable<(int Number, T Item)> Numbered<T>(IEnumerable<T> items) =>
        items.Select((item, number) => (number, item));

    /// <summary>The value of the first case that applies. Halving keeps the expression shallow.</summary>
    private static Expr FirstOf(IEnumerable<(Expr When, int Value)> cases, Expr otherwise)
    {
        static (Expr When, Expr Value) Join(ReadOnlySpan<(Expr When, Expr Value)> parts)
        {
            if (parts is [var only])
            {
                return only;
            }

            var (first, second) = (Join(parts[..(parts.Length / 2)]), Join(parts[(parts.Length / 2)..]));
            return (Expr.Or(first.When, second.When), Expr.If(first.When, first.Value, second.Value));
        }

        var byValue = cases.GroupBy(
            item => item.Value, (value, same) => (Expr.Or(same.Select(item => item.When)), Expr.Int(value)));
        return Join([.. byValue, (Expr.True, otherwise)]).Value;
    }

    /// <summary>A name of our own that no predicate, action or earlier such name has.</summary>
    private string Unused(string word) => Enumerable.Range(1, int.MaxValue)
        .Select(number => number == 1 ? word : FormattableString.Invariant($"{word}{number}")).First(words.Add);

    private Variable Declare(string name, Domain domain, VariableRole role = VariableRole.State)
    {
        InputLimits.Variables.Check(variables.Count + 1, task.InitialLocation);
        variables.Add(new Variable(variables.Count, name, domain, role));
        return variables[^1];
    }

    private void DeclareAtomsAndChoices()
    {
        string none = Unused("none");
        var byFirstAtom = groups.ToDictionary(group => group.Atoms[0]);
        foreach (var standIn in AtomOrder.Of(ground, groups, budget))
        {
            if (ground.AtomOf(Expr.Read(standIn)) is not { } first)
            {
                choices[standIn] = Declare(Unused("outcome"), standIn.Domain, VariableRole.Choice);
            }
            else if (byFirstAtom.TryGetValue(first, out var group))
            {
                var names = group.Atoms.Select(atom => atom.Name).Concat(group.Losses.Count > 0 ? [none] : []);
                var variable = Declare(Unused(NameOf(group)), Domain.Of([.. names]));
                Numbered(group.Atoms).ToList().ForEach(member => places[member.Item] = (variable, member.Number));
            }
            else
            {
                places[first] = (Declare(first.Name, Domain.Bool), 1);
            }
        }
    }

    /// <summary>What the group's atoms share, as in <c>obj-at/holding o1 ?</c>.</summary>
    private string NameOf(AtomGroup group) => task.NameOf(
        string.Join('/', group.Atoms.Select(atom => atom.Predicate.Name).Distinct().Take(3)),
        group.Atoms[0].Arguments.Where(item => group.Atoms.TrueForAll(atom => atom.Arguments.Contains(item)))) + " ?";

    private Expr Meaning(GroundAtom atom) => atom.Constant ?? Expr.Is(places[atom].Variable, places[atom].Value);

    private Expr Translate(Expr formula) => translations.TryGetValue(formula, out var known)
        ? known
        : translations[formula] = formula.Replace(node => node.Variable switch
        {
            null => null,
            { Role: VariableRole.State } => Meaning(ground.AtomOf(node)!),
            var choice => Expr.Read(choices[choice]),
        });

    private List<Update> Updates(Variable control)
    {
        var adds = new List<(Variable Variable, Expr When, int Value)>();
        var deletes = new List<(Variable Variable, Expr When)>();
        var losses = groups.ToDictionary(group => places[group.Atoms[0]].Variable, group => group.Losses);
        foreach (var (number, action) in Numbered(ground.Actions))
        {
            budget.Check();
            foreach (var effect in action.Effects)
            {
                var when = Expr.And(Expr.Is(control, number), Translate(effect.Condition));
                adds.AddRange(effect.Adds.Select(atom => (places[atom].Variable, when, places[atom].Value)));
                deletes.AddRange(
                    from atom in effect.Deletes
                    let variable = places[atom].Variable
                    where variable.Domain.IsBool || losses[variable].Contains(effect)
                    select (variable, variable.Domain.IsBool ? when : Expr.And(when, Meaning(atom))));
            }
        }

        var added = adds.ToLookup(add => add.Variable, add => (add.When, add.Value));
        var deleted = deletes.ToLookup(delete => delete.Variable, delete => delete.When);
        Expr Next(Variable variable) => variable.Domain.IsBool
            ? Expr.Or(
                Expr.Or(added[variable].Select(add => add.When)),
                Expr.And(Expr.Read(variable), Expr.Not(Expr.Or(deleted[variable]))))
            : FirstOf(
                added[variable].Concat(deleted[variable].Select(when => (when, (int)variable.Domain.High))),
                Expr.Read(variable));
        return
        [
            .. variables.Intersect(places.Values.Select(place => place.Variable))
                .Select(variable => new Update(variable, Next(variable), task.InitialLocation)),
        ];
    }

    /// <summary>The variable that the agent sees; none if no action senses.</summary>
    private List<Variable> DeclareObserved()
    {
        string[] outcomes = [.. ground.Actions.Select(action => action.Observes).OfType<GroundAtom>().Distinct()
            .SelectMany(atom => new[] { atom.Name, $"not {atom.Name}" })];
        if (outcomes.Length == 0)
        {
            return [];
        }

        var observed = Declare(Unused("observed"), Domain.Of([Unused("nothing"), .. outcomes]));
        foreach (var (value, symbol) in Numbered(observed.Domain.Symbols!))
        {
            scope.Define($"{observed.Name} {symbol}", Expr.Is(observed, value));
        }

        return [observed];
    }

    private Update Sensing(Variable observed, Variable control)
    {
        Numbering<string> symbols = [.. observed.Domain.Symbols!];
        var cases = new List<(Expr When, int Value)>();
        foreach (var (number, action) in Numbered(ground.Actions).Where(pair => pair.Item.Observes is not null))
        {
            var (atom, taken) = (action.Observes!, Expr.Is(control, number));
            var holds = Meaning(atom).Replace(node =>
                node.Variable is { } read && action.Effects.Count > 0 ? Expr.Primed(read) : null);
            cases.Add((Expr.And(taken, holds), symbols.Add(atom.Name)));
            cases.Add((Expr.And(taken, Expr.Not(holds)), symbols.Add($"not {atom.Name}")));
        }

        return new Update(observed, FirstOf(cases, Expr.Int(0)), task.InitialLocation);
    }

    private IEnumerable<Expr> InitialState()
    {
        foreach (var group in groups)
        {
            yield return Expr.Or(group.Atoms.Where(atom => atom.IsListed || atom.IsOpen).Select(Meaning));
        }

        foreach (var atom in ground.Atoms.Where(atom => atom.Constant is null))
        {
            bool isClosed = !atom.IsOpen && places[atom].Variable.Domain.IsBool;
            yield return atom.IsListed ? Meaning(atom) : isClosed ? Expr.Not(Meaning(atom)) : Expr.True;
        }

        foreach (var constraint in ground.Constraints)
        {
            var owners = constraint.Parts
                .Select(part => ground.AtomOf(part) is { } atom ? places.GetValueOrDefault(atom).Variable : null);
            yield return Translate(
                owners.Distinct().ToList() is [not null] ? Expr.Or(constraint.Parts) : constraint.Formula);
        }
    }

    private void NameAtoms()
    {
        foreach (var atom in ground.Atoms.Where(atom => !scope.Has(atom.Name)))
        {
            scope.Define(atom.Name, Meaning(atom));
        }

        var instantiator = new Instantiator(task, budget);
        double room = 5 * MostFalseAtoms;
        foreach (var predicate in task.Predicates)
        {
            double count =
                predicate.Parameters.Aggregate(1.0, (product, parameter) => product * parameter.Objects.Length);
            if (count <= Math.Min(room, MostFalseAtoms))
            {
                room -= count;
                instantiator.Bindings(predicate.Parameters, new int[predicate.Parameters.Count])
                    .Select(arguments => task.NameOf(predicate.Name, arguments)).Where(name => !scope.Has(name))
                    .ToList()
                    .ForEach(name => scope.Define(name, Expr.False));
            }
        }
    }
}
