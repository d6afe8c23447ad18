using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Reads and validates a problem in YAML or JSON, in either form.</summary>
internal static class ProblemDocument
{
    public static IReadOnlyList<string> CommonKeys { get; } =
        ["name", "constants", "define", "spec", "knowledge", "traces", "$schema"];

    public static Problem Read(ProblemSource source, Budget budget)
    {
        var root = Document.Read(source.Text, source.Path, source.Format, budget).AsMapping("a problem");
        bool isTable = IsTable(root);
        var mentions = new Mentions(root, source.Specification ?? []);
        MisplacedKeys.Check(root, KeysOf(isTable), mentions);
        var checks = new NameChecks(mentions);
        var declarations = new Declarations(new Scope(), budget) { Checks = checks };
        var observed = new Dictionary<Variable, Location>();
        Problem problem;
        try
        {
            declarations.DeclareConstants(root, source, budget);
            problem = isTable
                ? TableFormReader.Read(root, source, declarations)
                : VariableFormReader.Read(root, source, declarations, observed);
            problem = WithCommonKeys(problem, root, source, declarations);
        }
        catch (KbException error) when (checks.Explain(error) is { } explained)
        {
            throw explained;
        }

        var remarks = declarations.Binder.Remarks;
        bool isWhole = root["spec"] is not null || problem.Agents.Any(agent => agent.Program is not null);
        checks.Finish(remarks, isWhole, isSpecReplaced: source.Specification is not null);
        GuardLocality.Check(problem, budget);
        problem = Preconditions.Lower(problem with { Warnings = [.. remarks.Warnings] });
        var validator = new Validator(problem, declarations.Binder.Sites, budget);
        validator.CheckEnvironment(observed);
        validator.CheckSpec();
        validator.CheckActionsRemain();
        return Preconditions.WithAllSteps(problem);
    }

    private static Problem WithCommonKeys(
        Problem problem, Mapping root, ProblemSource source, Declarations declarations)
    {
        declarations.BindDefinitions();
        foreach (var (name, meaning) in declarations.Binder.SettledDefinitions
            .Where(entry => entry.Value is { Symbols: null, Cases: null }))
        {
            declarations.Scope.Abbreviate(name, meaning.Expr);
        }

        var spec = source.Specification is null ? SpecTexts(root["spec"]) : [];
        return problem with
        {
            Name = root["name"]?.AsScalar("'name'").Name ?? source.Name,
            Scope = declarations.Scope,
            Spec = [.. spec.Select(declarations.Binder.SpecItem), .. problem.Spec],
            DefaultKnowledge = OneOf(root, "knowledge", Enum.GetNames<KnowledgeReading>()) is { } reading
                ? Enum.Parse<KnowledgeReading>(reading)
                : problem.DefaultKnowledge,
            FiniteTraces = OneOf(root, "traces", ["finite", "infinite"]) == "finite",
        };
    }

    private static string[] KeysOf(bool isTable) =>
        [.. isTable ? TableFormReader.Keys : VariableFormReader.Keys, .. CommonKeys];

    /// <summary>Tells the form, and refuses keys that it does not have.</summary>
    private static bool IsTable(Mapping root)
    {
        if (root.Entries.Count == 0)
        {
            throw root.Error(
                "MissingKey", "The problem is empty. It needs 'variables' and 'agents', or a table of 'states'.");
        }

        if (root["format"] is Scalar format && format.Text.StartsWith("kbsynth-protocol", StringComparison.Ordinal))
        {
            throw format.Error("WrongShape", "This is a protocol, not a problem. Read it with Import-KbProtocol.");
        }

        int Matches(IReadOnlyList<string> keys) => keys.Count(key => root[key] is not null);
        bool isTable = root["states"] is not null
            ? root["variables"] is null
            : Matches(TableFormReader.Keys) > Matches(VariableFormReader.Keys);
        root.AsRecord($"a problem in {(isTable ? "table" : "variable")} form", KeysOf(isTable));
        return isTable;
    }

    private static string? OneOf(Mapping root, string key, string[] values) =>
        root[key]?.AsScalar($"'{key}'") is not { } given
            ? null
            : Array.Find(values, value => value.Equals(given.Text, StringComparison.OrdinalIgnoreCase))
                ?? throw given.Error(
                    "UnknownName",
                    $"{Spelling.Quote(given.Text)} is not a value of '{key}'. Choose from: {Spelling.List(values)}.");

    // An empty `spec:` is read as a formula, and refused: it is more likely a slip than a wish for no spec.
    private static IEnumerable<SourceText> SpecTexts(Node? spec) =>
        (spec is Scalar ? [spec] : spec?.AsList("'spec'") ?? [])
            .Select(item => item.AsScalar("a formula of 'spec'").Source);
}
