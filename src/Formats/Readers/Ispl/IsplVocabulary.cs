using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// What a model's formulas can name: its propositions, its groups, and each agent's red and green states.
/// </summary>
internal sealed class IsplVocabulary
{
    private readonly Dictionary<string, Expr> propositions = [];
    private readonly Dictionary<string, IReadOnlyList<int>> groups = [];
    private readonly Expr tautology;
    private readonly List<string> warnings;

    public IsplVocabulary(IsplModel model, IsplNames names, Budget budget)
    {
        warnings = model.Warnings;

        // A constant would fold `EX true` away, and with it the question whether there is a next state.
        var atom = names.Variables.Find(
            variable => variable is { Role: VariableRole.State, Domain.Size: > 1 }) is { } some
            ? Expr.Is(some, some.Domain.Low)
            : Expr.True;
        tautology = Expr.Or(atom, Expr.Not(atom));
        var binder = new IsplBinder(names, budget);
        model.Evaluation.ForEach(line => Add(propositions, line.Name, binder.Condition(line.Condition)));
        foreach (var (syntax, agent) in model.Agents.Zip(names.Agents))
        {
            var red = Expr.Or(
                syntax.RedStates.Select(condition => new IsplBinder(names, budget, agent).Condition(condition)));
            (propositions[$"{agent.Name}.RedStates"], propositions[$"{agent.Name}.GreenStates"]) = (red, Expr.Not(red));
        }

        foreach (var (name, members) in model.Groups)
        {
            Add(groups, name, members.Count > 0
                ? members.ConvertAll(member => names.AgentNamed(member.Text, member.Location).Index)
                : throw new KbException("EmptyRange", $"The group '{name.Text}' has no members.", name.Location));
        }
    }

    public Expr Proposition(Lexeme name) => Unfolded(name.Text is "true" or "false"
        ? Expr.Bool(name.Text == "true")
        : propositions.GetValueOrDefault(name.Text)
            ?? throw IsplNames.Unknown(
                "Evaluation defines no proposition", name.Text, propositions.Keys, name.Location));

    /// <param name="colour">RedStates or GreenStates.</param>
    public Expr Colour(Agent agent, string colour) => Unfolded(propositions[$"{agent.Name}.{colour}"]);

    public IReadOnlyList<int> Group(Lexeme name) =>
        groups.GetValueOrDefault(name.Text)
            ?? throw IsplNames.Unknown("There is no group", name.Text, groups.Keys, name.Location);

    /// <summary>The same names, for formulas in KbSynth's own syntax.</summary>
    public Scope ScopeOf(Problem problem)
    {
        var scope = problem.Scope;
        propositions.ToList().ForEach(proposition => scope.Define(proposition.Key, proposition.Value));
        groups.ToList().ForEach(group => scope.AddGroup(group.Key, group.Value));
        return scope;
    }

    private void Add<T>(Dictionary<string, T> table, Lexeme name, T meaning)
    {
        if (!table.TryAdd(name.Text, meaning))
        {
            table[name.Text] = meaning;
            warnings.Add($"{name.Location}: '{name.Text}' is defined twice. As in MCMAS, the last definition counts.");
        }
    }

    private Expr Unfolded(Expr condition) => condition.IsConstant ? Expr.Iff(condition, tautology) : condition;
}
