using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Decides a spec that looks a bounded way ahead as one SAT problem, with an unknown for each agent, local state and
/// action.
/// </summary>
internal sealed class HorizonMethod : IMethod
{
    public string Name => "bounded horizon";

    public Proves Proves => Proves.Both;

    public static string Reason(Team team) =>
        $"The spec looks no further than time {team.Horizon}, which makes the answer exact.";

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question)
        ?? (Team.Of(question).Horizon is null ? "the spec must look only a bounded way ahead" : null);

    public bool IsPromising(Question question) => Team.IsLeftToTeams(question);

    /// <summary>The protocols under which nothing goes wrong up to that time.</summary>
    public static UnknownProtocol Encode(Team team, long depth, bool actionSets, ProofLog? proof, Budget budget)
    {
        var unknown = new UnknownProtocol(team, new ProtocolShape(States: null, actionSets), budget, proof);
        new GraphFormulas(unknown, new PointGraph(unknown, depth)).Require(team.Spec);
        return unknown;
    }

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        ProofLog? proof = null;
        foreach (bool actionSets in team.ActionSetAttempts)
        {
            proof = question.Options.Certify ? new ProofLog(budget) : null;
            using var unknown = Encode(team, team.Horizon!.Value, actionSets, proof, budget);
            if (unknown.Solver.Solve())
            {
                return team.Yes(Builder(unknown, budget), Reason(team), budget);
            }
        }

        return Answer.No($"No protocol of any size meets the spec. {Reason(team)}") with { Proof = proof };
    }

    private static Func<Protocol> Builder(UnknownProtocol unknown, Budget budget)
    {
        var (problem, singleActions) = (unknown.Team.Problem, !unknown.Shape.ActionSets);

        // Under another reading, even what the spec never sees must be a function of the local state.
        bool recalls = unknown.Team.Reading == KnowledgeReading.PerfectRecall;
        var tables =
            unknown.Policies.ConvertAll(policy => recalls ? policy.ReadUsedRows() : policy.ReadMachine(policy.Agent));
        return () => recalls
            ? TableProtocols.Generalizing(problem, tables, singleActions, budget)
            : TableProtocols.Exactly(problem, tables, budget);
    }
}
