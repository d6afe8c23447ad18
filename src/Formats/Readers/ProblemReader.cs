using KbSynth.Formats.Ispl;
using KbSynth.Formats.Pddl;
using KbSynth.Formats.Tlsf;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Builds and validates a problem from any input form.</summary>
internal static class ProblemReader
{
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
        if ((source.FiniteTraces || problem.FiniteTraces) && problem.Stop is null)
        {
            problem = FiniteReader.Convert(problem, source, budget);
        }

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
                ProblemFormat.Pddl => PddlReader.Read(source, budget),
                ProblemFormat.Signals => SignalReader.Read(source, budget),
                _ => ProblemDocument.Read(source, budget),
            };
        }
        catch (KbException error) when (TextHints.Explain(error, source) is { } explained)
        {
            throw explained;
        }
    }
}
