using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Reads a problem whose state is given by variables. All names are declared first, so the order of sections is free.
/// </summary>
internal static class VariableFormReader
{
    public static IReadOnlyList<string> Keys { get; } = ["variables", "initial", "environment", "agents", "next"];

    public static IReadOnlyList<string> EnvironmentKeys { get; } = ["choices", "allow", "fair"];

    /// <param name="observed">Receives the place of each observed expression.</param>
    public static Problem Read(
        Mapping root,
        ProblemSource source,
        Declarations declarations,
        Dictionary<Variable, Location> observed)
    {
        var constant = new Context(Place.Constant);
        var environment = root["environment"]?.AsRecord("'environment'", [.. EnvironmentKeys]);
        declarations.DeclareVariables(root.Section("variables"), VariableRole.State, constant);
        declarations.DeclareVariables(environment?.Section("choices") ?? [], VariableRole.Choice, constant);
        var agents = new AgentReader(root.Require("agents", "the problem"), declarations, observed);
        declarations.CheckSymbols();
        declarations.CheckSingleCells();
        declarations.DeclareDefinitions(root.Section("define"));

        List<Expr> Conditions(Node? node, Place place) =>
        [
            .. from item in node is Scalar ? [node] : node?.AsList(place.Name) ?? []
               let family = (item as Mapping)?.AsRecord("a family of conditions", "for", "if")
               from instance in declarations.Binder.Expand("", ActionReader.Ranges(family?["for"]), new Context(place))
               let text = family?.Require("if", "this family") ?? item
               select declarations.Binder.Condition(
                   declarations.Parse(text, place.Name, instance.Context), instance.Context),
        ];
        return new Problem
        {
            Name = source.Name,
            Initial = Expr.And(Conditions(root["initial"], Place.Initial)),
            InitialLocation = (root["initial"] ?? root).Location,
            Allow = Expr.And(Conditions(environment?["allow"], Place.Allow)),
            AllowLocation = (environment?["allow"] ?? root).Location,
            Fairness = [.. Conditions(environment?["fair"], Place.Fair).Where(condition => condition != Expr.True)],
            Agents = agents.Bind(),
            Spec = agents.Requirements,
            Updates = UpdateReader.Read(root, declarations, anyOrder: source.Format != ProblemFormat.Yaml),
            Variables = declarations.Variables,
        };
    }
}
