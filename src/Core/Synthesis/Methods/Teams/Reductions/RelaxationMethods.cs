using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Solves without -MaxStates. A no holds for small machines too, and a yes if its machines are small.
/// </summary>
internal sealed class AnySizeMethod : IMethod
{
    public string Name => "any size";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question.Options.MaxStates is null ? "it needs -MaxStates" : null;

    public bool IsPromising(Question question) => question.Knowledge != KnowledgeReading.Observation;

    public Answer Solve(Question question, Budget budget)
    {
        var options = question.Options with
        {
            MaxStates = null,
            VerdictOnly = false,
            LeftOut = [.. question.Options.LeftOut, .. Portfolio.Methods.OfType<MachineMethod>().Select(method => method.Name)],
        };
        var unbounded = new Question(question.Problem, options);
        var answer = Portfolio.Applies(unbounded) ? Portfolio.Solve(unbounded, budget) : Answer.Open();
        if (answer.Verdict == Verdict.Unrealizable)
        {
            return answer;
        }

        return answer.BuildProtocol?.Invoke() is { } protocol
            && MinimalProtocol.Size(protocol) <= question.Options.MaxStates
            ? answer with { BuildProtocol = () => protocol }
            : Answer.Open();
    }
}

/// <summary>
/// Solves under perfect recall in place of <see cref="KnowledgeReading.ProtocolState"/>. A protocol whose states keep
/// what is known makes the two agree (van der Meyden and Vardi, section 5.1). A no carries over if the spec is
/// universal.
/// </summary>
internal sealed class RecallMethod : IMethod
{
    public string Name => "kept knowledge";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question)
        ?? (question.Knowledge == KnowledgeReading.ProtocolState ? null : "it reads knowledge as ProtocolState");

    public bool IsPromising(Question question) => Team.Of(question).Reading == KnowledgeReading.ProtocolState;

    public Answer Solve(Question question, Budget budget) => Effort.Limit(question, Name, budget, part =>
    {
        var team = Team.Of(question);
        var recalling = team.Problem with { DefaultKnowledge = KnowledgeReading.PerfectRecall };
        var answer = Portfolio.Solve(new Question(recalling, question.Options with { VerdictOnly = false }), part);
        switch (answer.Verdict)
        {
            case Verdict.Unrealizable when team.IsUniversal:
                return Answer.No("No protocol meets the spec even under perfect recall, where the agents know most.");
            case Verdict.Unrealizable:
                return Answer.Open("Under perfect recall no protocol meets the spec.");
            case Verdict.Realizable:
                Protocol kept = KnowledgeKeeper.Apply(recalling, answer.BuildProtocol!(), part);
                return new OwnChecker(question, part).Check(kept, question.Items).All(result => result.Holds == true)
                    ? Answer.Yes(() => kept, "Its states keep all that the spec asks the agents to know.")
                        with
                    { Confirmation = Confirmation.Confirmed }
                    : Answer.Open();
            default:
                return Answer.Open();
        }
    });
}
