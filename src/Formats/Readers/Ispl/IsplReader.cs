using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// Builds a problem from a model in ISPL, the language of MCMAS. The Environment is an agent like the others.
/// </summary>
internal static class IsplReader
{
    public static Problem Read(ProblemSource source, Budget budget)
    {
        source.CheckConstants([], new Location(source.Path));
        string text = UserText.Clean(source.Text, source.Path);
        var reader = new LexemeReader(text, source.Path, IsplParser.Lexicon, budget);
        var model = new IsplParser(reader).Parse();
        var names = new IsplNames(model);
        var agents = names.Agents.ConvertAll(agent =>
            agent with { OwnProtocol = OwnProtocol(model.Agents[agent.Index], new IsplBinder(names, budget, agent)) });
        List<IsplEvolution> evolutions =
            [.. agents.SelectMany(
                agent => Evolutions(model, agent, new IsplBinder(names, budget, agent, readsActions: true)))];
        var vocabulary = new IsplVocabulary(model, names, budget);
        var initial = Expr.And(model.Initial.Select(new IsplBinder(names, budget).Condition));
        var formulas = new IsplFormulaReader(reader, text, names, vocabulary);
        formulas.Read();

        var sketch = new Problem
        {
            Name = source.Name,
            Variables = names.Variables,
            Agents = agents,
            Initial = initial,
            InitialLocation = model.InitialLocation,
            Updates = [.. evolutions.SelectMany(evolution => evolution.Sketch())],
            Spec = formulas.Spec,
            Fairness = formulas.Fairness,
            DefaultKnowledge = KnowledgeReading.Observation,
            MayDeadlock = true,
        };
        var problem = WithChoices(sketch, evolutions, budget);
        var warnings = IsplWarnings.Find(
            problem,
            model.Agents.ConvertAll(agent => agent.ProtocolLocation),
            evolutions.SelectMany(evolution => evolution.Lines),
            budget);
        return problem with
        {
            Scope = vocabulary.ScopeOf(problem),
            Warnings = [.. model.Warnings, .. formulas.Warnings, .. warnings],
        };
    }

    private static Problem WithChoices(Problem sketch, List<IsplEvolution> evolutions, Budget budget)
    {
        using var part = budget.Part();
        new Validator(sketch, new Sites(), part).CheckEnvironment();
        var diagrams = new SymbolicModel(sketch, part);
        List<Variable> variables = [.. sketch.Variables];
        List<Update> updates = [.. evolutions.SelectMany(evolution => evolution.Resolve(diagrams, variables))];
        return sketch with { Variables = variables, Updates = updates };
    }

    // A protocol with no lines allows every action, as in MCMAS.
    private static Expr OwnProtocol(IsplAgent agent, IsplBinder binder)
    {
        var conditions =
            agent.Protocol.ConvertAll(line => line.Condition is null ? null : binder.Condition(line.Condition));
        var other = Expr.Not(Expr.Or(conditions.OfType<Expr>()));
        var lines = agent.Protocol.Zip(
            conditions, (line, condition) =>
                Expr.And(condition ?? other, Expr.Or([.. line.Actions.Select(binder.Does)])));
        return Expr.Or(lines.DefaultIfEmpty(Expr.True));
    }

    private static IEnumerable<IsplEvolution> Evolutions(IsplModel model, Agent agent, IsplBinder binder)
    {
        var lines = model.Agents[agent.Index].Evolution.ConvertAll(line => Bind(line, binder));
        string choice = $"{agent.Name}.Evolution";
        return model.IsSingleAssignment
            ? lines.GroupBy(line => line.Assignments[0].Target, (target, own) =>
                new IsplEvolution(choice + target.Name[agent.Name.Length..], [.. own]))
            : [new IsplEvolution(choice, lines)];
    }

    private static BoundLine Bind(IsplEvolutionLine line, IsplBinder binder)
    {
        List<(Variable Target, Expr Value)> assignments =
            [.. line.Assignments.Select(assignment => binder.Assignment(assignment.Target, assignment.Value))];
        return assignments.GroupBy(
            assignment => assignment.Target).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new KbException("DuplicateName", $"This line sets '{twice.Key.Name}' twice.", line.Location)
            : new BoundLine(binder.Condition(line.Condition), assignments, line.Location);
    }
}
