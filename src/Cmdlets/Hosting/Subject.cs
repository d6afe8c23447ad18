using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

/// <summary>What one item of input stands for: an environment, with the result and protocol that came with it.</summary>
internal sealed record Subject(KbEnvironment Environment, KbProtocol? Protocol = null, KbResult? Result = null)
{
    public Subject WithSpecification(IReadOnlyList<string>? formulas) =>
        this with { Environment = Environment.WithSpecification(formulas) };

    /// <summary>
    /// Other constants make another problem, of which the result says nothing. Its protocol may still be tried there.
    /// </summary>
    public Subject WithConstants(List<KeyValuePair<string, ConstantValue>> constants) =>
        constants.Count == 0 ? this : new(new KbEnvironment(Environment.Source.WithConstants(constants)), Protocol);

    public Subject WithFiniteTraces(bool isAsked) => !isAsked || Environment.Source.FiniteTraces
        ? this
        : new(new KbEnvironment(Environment.Source with { FiniteTraces = true }), Protocol);

    /// <param name="reading">The value of -Knowledge. Null keeps the reading of the environment or the result.</param>
    public Subject WithKnowledge(string? reading) => reading is null
        ? this
        : this with { Environment = Environment.WithKnowledge(Enum.Parse<KnowledgeReading>(reading, ignoreCase: true)) };

    /// <summary>
    /// The protocol that came with the input, or else the agents' own from an ISPL file; null if there is neither.
    /// </summary>
    public Protocol? FindProtocol(Budget budget)
    {
        var problem = Environment.Load(budget);
        return Protocol?.Bind(problem, budget)
            ?? (Result is null && problem.Agents.All(agent => agent.OwnProtocol is not null)
                ? Protocols.Protocol.Unrestrained(problem)
                : null);
    }

    public Protocol RequireProtocol(Budget budget) => FindProtocol(budget) ?? throw NoProtocol(Environment.Name, Result);

    public static KbException NoProtocol(string name, KbResult? result) => new("NoProtocol", result?.Verdict switch
    {
        null => $"'{name}' has no protocol. Give one with -Protocol, or pipe it through Invoke-Synthesis first.",
        "Realizable" => $"The result for '{name}' holds only a verdict. Invoke-Synthesis gives a protocol.",
        _ => $"The result for '{name}' has no protocol, because its verdict is {result.Verdict}. {result.Reason}",
    });
}
