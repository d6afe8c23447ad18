using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>Refutes a spec by finding a time by which it has failed under every protocol.</summary>
internal sealed class PrefixMethod : IMethod
{
    // Where nothing can go wrong in finite time, each depth costs next to nothing and proves nothing.
    private const int MostDepth = 1000;

    public string Name => "failing prefix";

    public Proves Proves => Proves.No;

    public string? WhyNot(Question question) => Team.WhyNotAnySize(question);

    public bool IsPromising(Question question) => Team.IsLeftToTeams(question) && Team.Of(question).Horizon is null;

    public Answer Solve(Question question, Budget budget) => Effort.Limit(question, Name, budget, part =>
    {
        var team = Team.Of(question);
        for (int depth = 0; depth < MostDepth; depth += 1 + (depth / 4))
        {
            var proof = question.Options.Certify ? new ProofLog(part) : null;
            using var unknown = HorizonMethod.Encode(team, depth, team.MayNeedActionSets, proof, part);
            if (!unknown.Solver.Solve())
            {
                return Answer.No($"Under every protocol, of any size, the spec is already broken by time {depth}.")
                    with
                { Proof = proof };
            }

            question.Progress[Name] = $"The runs up to time {depth} do not refute the spec.";
        }

        return Answer.Open(question.Progress[Name]);
    });
}
