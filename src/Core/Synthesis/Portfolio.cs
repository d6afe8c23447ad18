using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis.Teams;

namespace KbSynth.Synthesis;

/// <summary>All methods, and the race between those that apply to a question.</summary>
internal static class Portfolio
{
    // Of the methods with the greatest weight on a question, the first gets a head start. A share is a method's part of the
    // counted work after that.
    private static readonly (IMethod Method, double Share)[] Table =
    [
        (new CircuitGameMethod(reachableOnly: false), 1),
        (new CircuitGameMethod(reachableOnly: true), 1),
        (new FiniteConjunctMethod(), 1),
        (new ClaimGameMethod(guided: false), 1),
        (new ClaimGameMethod(guided: true), 1),
        (new BackwardMethod(), 4),
        (new PlanningMethod(), 1),
        (new IndependentPartsMethod(), 1),
        (new ConsistencyMethod(), 0.5),
        (new DecisionTreeMethod(), 3),
        (new OneStateMethod(), 0.5),
        (new SmallMachineMethod(), 2),
        (new StateInViewMethod(), 0.5),
        (new StatePairMethod(), 0.5),
        (new JointProgramMethod(), 1),
        (new JointGuessMethod(), 0.8),
        (new HorizonMethod(), 1),
        (new SampledHorizonMethod(), 1),
        (new AsynchronousMethod(), 1),
        (new CoordinatorMethod(KnowledgeReading.Clock), 1),
        (new CoordinatorMethod(KnowledgeReading.PerfectRecall), 1),
        (new RecallMethod(), 1),
        (new PoolingMethod(), 1),
        (new MachineMethod(MachineSearch.Symmetric), 2),
        (new MachineMethod(MachineSearch.Announcing), 0.5),
        (new MachineMethod(MachineSearch.Complete), 1),
        (new AnySizeMethod(), 1),
        (new PrefixMethod(), 0.25),
        (new HierarchyMethod(), 1),
        (new TwinMethod(), 0.25),
    ];

    public static IEnumerable<IMethod> Methods => Table.Select(entry => entry.Method);

    public static double ShareOf(string name) => Table.Single(entry => entry.Method.Name == name).Share;

    /// <summary>Case, spaces and hyphens do not matter, so that a name needs no quotes.</summary>
    /// <exception cref="KbException">There is no such method.</exception>
    public static IMethod Named(string name)
    {
        static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToUpperInvariant();
        return Methods.FirstOrDefault(method => Letters(method.Name) == Letters(name)) ?? throw new KbException(
            "UnknownMethod",
            $"There is no method {Spelling.Quote(name)}. The methods are {string.Join(", ", Methods.Select(method => $"'{method.Name}'"))}.");
    }

    /// <summary>Whether some method applies. A transformation asks this of the question that it would make.</summary>
    public static bool Applies(Question question) => Methods.Any(method => Enters(method, question));

    /// <summary>
    /// Races the methods that apply, or those that are named. The answer goes on using memory of the budget.
    /// </summary>
    /// <param name="named">What the user picked. A question that a method makes up is open to all.</param>
    /// <exception cref="KbException">A named method does not apply, or none does.</exception>
    public static Answer Solve(Question question, Budget budget, IReadOnlyList<string>? named = null)
    {
        if (Reduction.Solve(question, budget, reduced => Solve(reduced, budget, named)) is { } byReduction)
        {
            return byReduction;
        }

        var chosen = Choose(question, named).OrderByDescending(entry => entry.Method.Weight(question)).ToList();
        var open = new Answer?[chosen.Count];
        Entrant<Answer> Enter((IMethod Method, double Share) entry, int place) => new(
            part =>
            {
                var answer = Ask(entry.Method, question, part);
                open[place] = answer.Verdict == Verdict.Unknown ? answer : null;
                return open[place] is null ? answer : null;
            },
            entry.Share * entry.Method.Weight(question),
            entry.Method.EarlySteps(question));
        return Race<Answer>.Run([.. chosen.Select(Enter)], question.Options.Threads, budget)
            ?? Unsettled([.. open.OfType<Answer>()]);
    }

    private static bool Enters(IMethod method, Question question) =>
        !question.Options.LeftOut.Contains(method.Name) && method.WhyNot(question) is null;

    private static List<(IMethod Method, double Share)> Choose(Question question, IReadOnlyList<string>? named)
    {
        if (named is { Count: > 0 })
        {
            var methods = named.Select(Named).ToList();
            return methods.Find(method => method.WhyNot(question) is not null) is { } unfit
                ? throw new KbException(
                    "MethodDoesNotApply",
                    $"The method '{unfit.Name}' does not apply to '{question.Problem.Name}': {unfit.WhyNot(question)}. {Offer(question)}")
                : [.. Table.Where(entry => methods.Contains(entry.Method))];
        }

        var fit = Table.Where(entry => Enters(entry.Method, question)).ToList();
        var promising = fit.FindAll(entry => entry.Method.IsPromising(question));
        return fit.Count == 0
            ? throw new KbException("SynthesisNotSupported", $"No method applies to '{question.Problem.Name}' with these options.")
            : promising.Count > 0 ? promising : fit;
    }

    private static string Offer(Question question) =>
        Methods.Where(method => Enters(method, question)).Select(method => $"'{method.Name}'").ToList() is { Count: > 0 } names
            ? $"These do: {string.Join(", ", names)}."
            : "No other does.";

    private static Answer Ask(IMethod method, Question question, Budget budget)
    {
        var answer = method.Solve(question, budget) with { Method = method.Name };
        return (method.Proves, answer.Verdict) is (Proves.Yes, Verdict.Unrealizable) or (Proves.No, Verdict.Realizable)
            ? throw new InvalidOperationException($"The method '{method.Name}' gave a verdict that it cannot prove.")
            : answer;
    }

    private static Answer Unsettled(List<Answer> answers)
    {
        var explained = answers.FindAll(answer => answer.Reason is not null);
        return explained.Count > 0
            ? explained[0] with { Reason = string.Join(' ', explained.Select(answer => answer.Reason).Distinct()) }
            : answers[0] with
            {
                Reason = $"The problem is not settled by {string.Join(" or ", answers.Select(answer => $"'{answer.Method}'"))}.",
            };
    }
}
