using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// As <see cref="HorizonMethod"/>, but it encodes only the runs on which a candidate has failed. Where the environment
/// has many choices, a few hundred often do for all.
/// </summary>
internal sealed class SampledHorizonMethod : IMethod
{
    public string Name => "sampled horizon";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => new HorizonMethod().WhyNot(question)
        ?? (question.Spec.Has(Traits.Knowledge | Traits.PathQuantifier) ? "the spec must be plain LTL" : null);

    public bool IsPromising(Question question) => Team.IsLeftToTeams(question);

    public Answer Solve(Question question, Budget budget)
    {
        var team = Team.Of(question);
        using var search = new TableSearch(team, new ProtocolShape(States: null, ActionSets: false), budget);
        while (true)
        {
            switch (search.Advance())
            {
                case SearchState.Found:
                    var tables = search.Tables(team.Problem.Agents);
                    return Answer.Yes(() =>
                        TableProtocols.Exactly(team.Problem, tables, budget), HorizonMethod.Reason(team))
                        with
                    { Positions = search.Tried };
                case SearchState.Refuted:
                    return Answer.No($"No protocol of any size meets the spec. {HorizonMethod.Reason(team)}")
                        with
                    { Positions = search.Tried, Proof = search.Proof };
                case SearchState.Exhausted:
                    return Answer.Open();
            }
        }
    }
}
