using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Decides plain LTL synthesis, where the agent sees every signal, as one symbolic game.</summary>
/// <param name="reachableOnly">
/// Whether to find the reachable states first, which can make the game far smaller or cost more than it does.
/// </param>
internal sealed class CircuitGameMethod(bool reachableOnly) : IMethod
{
    public string Name => reachableOnly ? "reachable circuit game" : "circuit game";

    public Proves Proves => Proves.Both;

    public static bool Applies(Question question) => WhyNotPlain(question) is null;

    public string? WhyNot(Question question) => WhyNotPlain(question);

    // The monitors of a finite trace have many combinations of states that never occur.
    public double Weight(Question question) => question.Problem.Stop is not null && !reachableOnly ? 0.25 : 1;

    public Answer Solve(Question question, Budget budget)
    {
        var spec = LastingStop.Strengthen(question.Problem, question.Spec);
        var solution = new CircuitSolution(question.Problem, spec, question.Options, reachableOnly, budget);
        var answer = solution.AgentWins
            ? Answer.Yes(() => new Protocol([solution.BuildMachine()]))
            : Answer.No() with { BuildCounterStrategy = solution.BuildCounterStrategy };
        return answer with { DiagramNodes = solution.DiagramNodes };
    }

    private static string? WhyNotPlain(Question question)
    {
        var (problem, spec) = (question.Problem, question.Spec);
        return question switch
        {
            { WhyNotOneAgent: { } reason } => reason,
            _ when !IsSignals(problem) => "its state must be free Boolean inputs",
            _ when spec.Has(Traits.Knowledge | Traits.PathQuantifier) || spec.Subexpressions().Exists(node => !node.IsBool) =>
                "its spec must be plain LTL",
            _ when spec.Variables().Except(problem.Agents[0].Observed).Except(problem.Controls).Any() =>
                "the agent must see every signal of the spec",
            _ => null,
        };
    }

    private static bool IsSignals(Problem problem) =>
        problem.Signals is not null || (problem.Initial == Expr.True
            && problem.Variables.All(variable => variable.Domain.IsBool && variable.Role != VariableRole.Choice)
            && problem.Allow == Expr.True && problem.AllUpdates().TrueForAll(update => update.Value is null));
}
