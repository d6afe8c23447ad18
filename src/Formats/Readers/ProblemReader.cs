using KbSynth.Formats.Documents;
using KbSynth.Formats.Ispl;
using KbSynth.Formats.Tlsf;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Builds and validates a problem from any input form.</summary>
internal static class ProblemReader
{
    private static readonly string[] CommonKeys = ["name", "constants", "define", "spec", "$schema"];

    public static Problem Read(ProblemSource source, Budget budget) => DeepStack.Run(() =>
    {
        budget.Activity = $"Reading {source.Name}";
        if (source.Format is not (ProblemFormat.Tlsf or ProblemFormat.Signals)
            && (source.HiddenSignals.Count > 0 || source.Semantics is not null))
        {
            throw new KbException(
                "NotSignalForm",
                "-HiddenSignal and -Semantics apply only to TLSF files and to lists of signals.",
                new Location(source.Path));
        }

        if (source is { Domain: not null, Format: not ProblemFormat.Pddl })
        {
            throw new KbException("NotPddl", "-Domain applies only to .pddl files.", new Location(source.Path));
        }

        var problem = ReadText(source, budget);
        problem = problem with
        {
            Warnings = [.. problem.Warnings, .. TextHints.Warnings(source, problem)],
            DefaultKnowledge = source.Knowledge ?? problem.DefaultKnowledge,
        };
        return source.Specification is { } formulas ? problem.WithSpec(formulas, budget) : problem;
    });

    private static Problem ReadText(ProblemSource source, Budget budget)
    {
        try
        {
            return source.Format switch
            {
                ProblemFormat.Tlsf => TlsfReader.Read(source, budget),
                ProblemFormat.Ispl => IsplReader.Read(source, budget),
                ProblemFormat.Signals => SignalReader.Read(source, budget),
                _ => ReadDocument(source, budget),
            };
        }
        catch (KbException error) when (TextHints.Explain(error, source) is { } explained)
        {
            throw explained;
        }
    }

    private static Problem ReadDocument(ProblemSource source, Budget budget)
    {
        var root = Document.Read(source.Text, source.Path, source.Format, budget).AsMapping("a problem");
        if (root.Entries.Count == 0)
        {
            throw root.Error("MissingKey", "The problem is empty. It needs 'variables' and 'agents', or a table of 'states'.");
        }

        if (root["format"] is Scalar format && format.Text.StartsWith("kbsynth-protocol", StringComparison.Ordinal))
        {
            throw format.Error("WrongShape", "This is a protocol, not a problem. Read it with Import-KbProtocol.");
        }

        int Matches(IReadOnlyList<string> keys) => keys.Count(key => root[key] is not null);
        bool isTable = root["states"] is not null
            ? root["variables"] is null
            : Matches(TableFormReader.Keys) > Matches(VariableFormReader.Keys);
        root.AsRecord(
            $"a problem in {(isTable ? "table" : "variable")} form", [.. isTable ? TableFormReader.Keys : VariableFormReader.Keys, .. CommonKeys]);

        var declarations = new Declarations(new Scope(), budget);
        var observed = new Dictionary<Variable, Location>();
        declarations.DeclareConstants(root, source);
        var problem = isTable
            ? TableFormReader.Read(root, source, declarations)
            : VariableFormReader.Read(root, source, declarations, observed);
        declarations.BindDefinitions();
        foreach (var (name, meaning) in declarations.Binder.SettledDefinitions
            .Where(entry => entry.Value is { Symbols: null, Cases: null }))
        {
            declarations.Scope.Abbreviate(name, meaning.Expr);
        }

        problem = problem with
        {
            Name = root["name"]?.AsScalar("'name'").Name ?? source.Name,
            Scope = declarations.Scope,
            Spec = source.Specification is null ? [.. SpecTexts(root["spec"]).Select(declarations.Binder.SpecItem)] : [],
        };
        GuardLocality.Check(problem, budget);
        var validator = new Validator(problem, declarations.Binder.Sites, budget);
        validator.CheckEnvironment(observed);
        validator.CheckSpec();
        return problem;
    }

    // An empty `spec:` is read as a formula, and refused: it is more likely a slip than a wish for no spec.
    private static IEnumerable<SourceText> SpecTexts(Node? spec) =>
        (spec is Scalar ? [spec] : spec?.AsList("'spec'") ?? []).Select(item => item.AsScalar("a formula of 'spec'").Source);
}
