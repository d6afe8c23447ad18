using System.Runtime.CompilerServices;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>What the form of a question shows: who acts, whose knowledge counts, and what kind of spec it is.</summary>
internal sealed class Team
{
    private static readonly ConditionalWeakTable<Question, Team> Known = [];

    private Team(Question question)
    {
        Question = question;
        var formulas = Spec.Subexpressions().FindAll(node => node.IsKnowledge);
        var knowers = formulas.SelectMany(formula => formula.Agents).ToHashSet();
        var read = Problem.Updates.Select(update => update.Value).OfType<Expr>().Append(Problem.Allow).Append(Spec)
            .SelectMany(expression => expression.Variables()).ToHashSet();
        Reading = question.Knowledge == KnowledgeReading.ProtocolState && formulas.Count == 0
            ? KnowledgeReading.PerfectRecall
            : question.Knowledge;
        bool Acts(Agent agent) => agent.Controls.Any(read.Contains)
            || (Reading == KnowledgeReading.ProtocolState && knowers.Contains(agent.Index));
        Actors = [.. Problem.Agents.Where(Acts)];
        Members = [.. Problem.Agents.Where(agent => Acts(agent) || knowers.Contains(agent.Index))];
        IsUniversal = !Polarities.Of(Spec).Any(pair => AsksForPossibility(pair.Key, pair.Value));
        Horizon = HorizonOf(Spec);
    }

    public Question Question { get; }

    public Problem Problem => Question.Problem;

    public Expr Spec => Question.Spec;

    /// <summary>The question's reading, or perfect recall where that comes to the same.</summary>
    public KnowledgeReading Reading { get; }

    /// <summary>The agents whose protocols matter.</summary>
    public IReadOnlyList<Agent> Actors { get; }

    /// <summary>The actors, and those whose knowledge the spec reads.</summary>
    public IReadOnlyList<Agent> Members { get; }

    /// <summary>Whether the spec asks for no ignorance and no possible future, so that fewer runs never hurt.</summary>
    public bool IsUniversal { get; }

    /// <summary>The last time that the spec speaks of, if there is one.</summary>
    public long? Horizon { get; }

    /// <summary>Whether only points of one time look the same.</summary>
    public bool IsSynchronous => Reading is KnowledgeReading.PerfectRecall or KnowledgeReading.Clock;

    public bool HasPrograms => Problem.Agents.Any(agent => agent.Program is not null);

    /// <summary>Whether a protocol may have to allow several actions at once.</summary>
    public bool MayNeedActionSets => !Question.Options.Deterministic && Actors.Count > 0
        && (!IsUniversal || Reading == KnowledgeReading.ProtocolState);

    /// <summary>
    /// Single actions are far easier to search, so they come first unless a program dictates the sets.
    /// </summary>
    public bool[] ActionSetAttempts => !MayNeedActionSets ? [false] : HasPrograms ? [true] : [false, true];

    /// <summary>Null if the spec is in the language of the methods for teams.</summary>
    public static string? WhyNotTaken(Question question) => question switch
    {
        { Problem.FiniteTraces: true } => "it takes no finite traces",
        _ when question.Spec.Has(Traits.Strategy) => "it takes no strategy operator",
        _ when question.Spec.Has(Traits.Past) => "it takes no knowledge under a past operator",
        _ => null,
    };

    /// <summary>As <see cref="WhyNotTaken"/>, for a method that finds protocols of any size.</summary>
    public static string? WhyNotAnySize(Question question) =>
        question.Options.MaxStates is null ? WhyNotTaken(question) : "it cannot bound the number of states";

    /// <summary>
    /// Whether the question is left to these methods: it is neither the paper's own, nor a joint program.
    /// </summary>
    public static bool IsLeftToTeams(Question question) =>
        question.WhyNotOneAgent is not null && new JointProgramMethod().WhyNot(question) is not null;

    public static Team Of(Question question) => Known.GetValue(question, key => new Team(key));

    public long? HorizonOf(Expr formula)
    {
        var horizons = new Dictionary<Expr, long>();
        foreach (var f in formula.Subexpressions(node => node.IsModal))
        {
            bool counts = f.Op is Op.Next or Op.EventuallyWithin or Op.AlwaysWithin;
            if (f.IsModal && !counts && !f.IsConnective && !(f.IsQuantifier && (IsSynchronous || !f.IsKnowledge)))
            {
                return null;
            }

            horizons[f] = f.IsModal ? f.Operands.Max(operand => horizons[operand]) + (counts ? f.Value : 0) : 0;
        }

        return horizons[formula];
    }

    /// <summary>Puts another problem to the portfolio, for its verdict and a way to build its protocol.</summary>
    public Answer Ask(Problem other, bool deterministic, Budget budget) => Portfolio.Solve(
        new Question(
            other,
            Question.Options with { Deterministic = deterministic, MaxStates = null, Certify = false, Terse = true }),
        budget);

    /// <summary>
    /// The answer of an exact method, whose protocol stands even if the checker cannot decide the spec.
    /// </summary>
    public Answer Yes(Func<Protocol> build, string reason, Budget budget)
    {
        if (!Spec.Subexpressions().Exists(node => node.IsKnowledge && node.Agents.Length > 1)
            || Question.Options.VerdictOnly)
        {
            return Answer.Yes(build, reason);
        }

        var protocol = build();
        var checker = new OwnChecker(Question, budget);
        var results = checker.Check(protocol, Question.Items);
        if (results.FirstOrDefault(result => result.Holds == false) is { } failed)
        {
            throw OwnChecker.Failure(failed);
        }

        var open = results.FirstOrDefault(result => result.Holds is null);
        return Answer.Yes(() => protocol, reason) with
        {
            Confirmation = open is null ? Confirmation.Confirmed : Confirmation.Undecidable,
            Checking = checker.Elapsed,
            Warnings = open is null ? [] : [$"The checker could not confirm the protocol. {open.Reason}"],
        };
    }

    private static bool AsksForPossibility(Expr f, Polarity polarity) => f.Op switch
    {
        Op.SomePath => polarity.HasFlag(Polarity.Positive) && !f[0].IsStateFormula(),
        Op.AllPaths => polarity.HasFlag(Polarity.Negative) && !f[0].IsStateFormula(),
        _ => f.IsKnowledge && polarity.HasFlag(Polarity.Negative),
    };
}
