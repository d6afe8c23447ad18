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

    /// <param name="observed">Receives the place of each observed expression.</param>
    public static Problem Read(
        Mapping root,
        ProblemSource source,
        Declarations declarations,
        Dictionary<Variable, Location> observed)
    {
        var constant = new Context(Place.Constant);
        var environment = root["environment"]?.AsRecord("'environment'", "choices", "allow");
        declarations.DeclareVariables(root.Section("variables"), VariableRole.State, constant);
        declarations.DeclareVariables(environment?.Section("choices") ?? [], VariableRole.Choice, constant);
        var agents = new AgentReader(root.Require("agents", "the problem"), declarations, observed);
        declarations.CheckSymbols();
        declarations.DeclareDefinitions(root.Section("define"));

        Expr Condition(Node? node, Place place) =>
            node is null
                ? Expr.True
                : declarations.Binder.Condition(declarations.Parse(node, place.Name, constant), new Context(place));
        return new Problem
        {
            Name = source.Name,
            Initial = Condition(root["initial"], Place.Initial),
            InitialLocation = (root["initial"] ?? root).Location,
            Allow = Condition(environment?["allow"], Place.Allow),
            AllowLocation = (environment?["allow"] ?? root).Location,
            Agents = agents.Bind(),
            Updates = UpdateReader.Read(root, declarations, anyOrder: source.Format != ProblemFormat.Yaml),
            Variables = declarations.Variables,
        };
    }
}
