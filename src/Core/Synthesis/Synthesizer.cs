using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Synthesis.Teams;

namespace KbSynth.Synthesis;

/// <summary>The whole pipeline: solve, read off the winner's strategy, check it, and explain.</summary>
internal sealed class Synthesizer
{
    // A counter-strategy can be far larger than the proof that it exists. Past a modest size it gets about a second.
    private const int ModestCounterStates = 300;
    private const long StepsForALargeCounterStrategy = 6_000_000;
    private const long StepsPerCounterState = 5000;

    // The check for vacuity gets a fifth as much work as all before it, and this much more.
    private const long LeastStepsForVacuity = 2_500_000;

    private readonly Question question;
    private readonly Problem problem;
    private readonly SynthesisOptions options;
    private readonly Budget budget;
    private readonly OwnChecker checker;
    private readonly TimeSpan started;
    private readonly List<string> warnings = [];

    // Kept without its builders, so that the game can be freed.
    private Answer found = Answer.Open();

    private Synthesizer(Problem problem, SynthesisOptions options, Budget budget)
    {
        (this.problem, this.options, this.budget, started) = (problem, options, budget, budget.Elapsed);
        question = new Question(problem, options);
        checker = new OwnChecker(question, budget);
    }

    /// <summary>A limit gives an unknown verdict. Cancellation throws.</summary>
    public static SynthesisOutcome Run(Problem problem, SynthesisOptions options, Budget budget) =>
        DeepStack.Run(new Synthesizer(problem, options, budget).Run);

    private SynthesisOutcome Run()
    {
        RefuseWhatIsOnlyChecked();
        try
        {
            return Solve(out var protocol) ?? Realized(protocol!);
        }
        catch (LimitException limit)
        {
            var known = found.Verdict == Verdict.Realizable
                ? ["The game is won, but the protocol was not yet built and checked."]
                : question.Progress.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => pair.Value);
            return Outcome(Verdict.Unknown, string.Join(' ', known.Prepend(limit.Message))) with { Limit = limit.Kind };
        }
    }

    private void RefuseWhatIsOnlyChecked()
    {
        if (problem.MayDeadlock)
        {
            throw new KbException(
                "SynthesisNotSupported",
                $"'{problem.Name}' is an ISPL model, which brings its own protocols. Check it with Test-KbProtocol.");
        }

        if (question.Items.FirstOrDefault(item => item.Formula.Has(Traits.Strategy)) is { } strategic)
        {
            throw new KbException(
                "SynthesisNotSupported",
                $"{Spelling.Quote(strategic.Text)} has a strategy operator, which asks what agents could do under protocols "
                    + "that are already given. Check it with Test-KbProtocol, or state the goal itself to have a protocol built.",
                strategic.Location);
        }
    }

    /// <summary>Null if there is a protocol to check. Nothing keeps the game, so that the checker has its memory.</summary>
    private SynthesisOutcome? Solve(out Protocol? protocol)
    {
        using var solving = budget.Part();
        budget.Activity = "Solving the game";
        var answer = Portfolio.Solve(question, solving, options.Methods);
        (found, protocol) = (answer with { BuildProtocol = null, BuildCounterStrategy = null, Proof = null }, null);
        warnings.AddRange(answer.Warnings);
        switch (answer.Verdict)
        {
            case Verdict.Unknown:
                return Outcome(Verdict.Unknown, answer.Reason!);
            case Verdict.Unrealizable:
                return Refuted(answer);
            case Verdict.Realizable when options.VerdictOnly:
                string winner = problem.Agents.Count == 1 ? "The agent has" : "The agents have";
                return Outcome(Verdict.Realizable, answer.Reason ?? $"{winner} a winning strategy.");
            default:
                budget.Activity = "Building the protocol";
                protocol = answer.BuildProtocol!();
                return null;
        }
    }

    private SynthesisOutcome Refuted(Answer answer)
    {
        if (options.Terse)
        {
            return Outcome(Verdict.Unrealizable, answer.Reason ?? Wording.GeneralReason);
        }

        var certification = options.Certify ? Certifier.Certify(question, answer, budget) : null;
        warnings.AddRange(certification?.Warning is { } warning ? [warning] : []);
        var strategy = certification?.Strategy ?? (answer.BuildCounterStrategy is { } build ? CounterStrategyBy(build) : null);
        string reason = Extra("The reason was not worked out.", () => ReasonFor(answer, strategy))
            ?? answer.Reason ?? Wording.GeneralReason;
        Diagnosis? diagnosis = null;
        if (options.Explain && answer.ConflictingItems is { } blamed)
        {
            diagnosis = new Diagnosis(blamed, null, null);
        }
        else if (options.Explain)
        {
            diagnosis = Diagnose();
            reason += Wording.Of(diagnosis, problem.Spec.Count);
        }

        return Outcome(Verdict.Unrealizable, reason) with
        {
            CounterStrategy = strategy,
            Counterexample = answer.Counterexample,
            Diagnosis = diagnosis,
            Certified = certification?.IsCertified == true,
        };
    }

    private string? ReasonFor(Answer answer, CounterStrategy? strategy) => answer switch
    {
        { Reason: null } when strategy is not null => Wording.Reason(problem, strategy, budget),
        { BuildCounterStrategy: null, Counterexample: null } =>
            $"{answer.Reason ?? Wording.GeneralReason} {Ignorance.Explain(question, budget)}".TrimEnd(),
        _ => answer.Reason,
    };

    private CounterStrategy? CounterStrategyBy(Func<Predicate<int>, CounterStrategy> build)
    {
        budget.Activity = "Building the counter-strategy";
        long? cutOff = null;
        long Work(int states) => budget.Steps + (StepsPerCounterState * states);
        bool IsFull(int states) =>
            states >= ModestCounterStates && Work(states) > (cutOff ??= Work(states) + StepsForALargeCounterStrategy);
        return Extra("The counter-strategy was not built.", () => build(IsFull));
    }

    private Diagnosis Diagnose()
    {
        budget.Activity = "Looking for the cause";
        var diagnoser = new Diagnoser(problem, options, budget);
        var conflict = Extra("The conflicting items were not found.", diagnoser.ConflictingItems);
        bool? ifAllSeen = Extra<bool?>(
            "The problem was not solved with everything in view.", () => diagnoser.IsRealizableIfAllSeen());
        return new Diagnosis(
            conflict,
            ifAllSeen,
            ifAllSeen == true ? Extra("The variables to reveal were not found.", diagnoser.VariablesToReveal) : null);
    }

    private SynthesisOutcome Realized(Protocol protocol)
    {
        if (found.Confirmation == Confirmation.Undecidable)
        {
            return Outcome(Verdict.Realizable, found.Reason!) with { Protocol = protocol };
        }

        if (found.Confirmation != Confirmation.Confirmed)
        {
            protocol = SmallMachineMethod.Shrink(question, protocol, budget);
            Verify(protocol);
        }

        bool isMinimal = false;
        if (options.Minimal)
        {
            (protocol, isMinimal) = MinimalProtocol.Find(question, protocol, budget);
            warnings.AddRange(isMinimal ? [] : ["The protocol is the smallest that was found within the limits; a smaller one may exist."]);
        }

        if (options.KeepKnowledge)
        {
            budget.Activity = "Labelling the protocol with what is known";
            var keeping = KnowledgeKeeper.Apply(problem, protocol, budget);
            Verify(keeping);
            (protocol, isMinimal) = (keeping, isMinimal && keeping.StateCount == protocol.StateCount);
        }

        WarnOfVacuity(protocol);
        return Outcome(Verdict.Realizable, $"The protocol passed the checker. {found.Reason}".TrimEnd()) with
        {
            Protocol = CounterFolding.Apply(protocol, budget),
            Verified = true,
            IsMinimal = isMinimal,
        };
    }

    private void Verify(Protocol protocol)
    {
        var results = checker.Check(protocol, question.Items, found.Confirmation == Confirmation.Inductive);
        if (results.FirstOrDefault(result => result.Holds != true) is { } failed)
        {
            throw OwnChecker.Failure(failed);
        }
    }

    private void WarnOfVacuity(Protocol protocol)
    {
        using var part = budget.Part();
        part.MostSteps = LeastStepsForVacuity + (budget.Steps / 5);
        warnings.AddRange(Extra("The win was not checked for vacuity.", () => Vacuity.Warnings(problem, protocol, part)) ?? []);
    }

    /// <summary>Work that adds to a verdict but cannot change it.</summary>
    private T? Extra<T>(string otherwise, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception stop) when (stop is LimitException or UnsettledException or StepsSpentException)
        {
            warnings.Add($"{otherwise} {(stop is StepsSpentException ? "That was cut short, so as not to delay the answer." : stop.Message)}");
            return default;
        }
    }

    private SynthesisOutcome Outcome(Verdict verdict, string reason) => new(
        verdict,
        reason,
        new SynthesisStatistics(
            found.Method,
            budget.Elapsed - started,
            found.Checking + checker.Elapsed,
            budget.PeakBytes,
            found.Positions,
            found.DiagramNodes))
    {
        Warnings = warnings,
    };
}
