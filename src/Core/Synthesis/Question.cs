using System.Collections.Concurrent;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis;

/// <summary>What a method is asked. A transformation makes a new one, and puts it to the <see cref="Portfolio"/>.</summary>
internal sealed class Question(Problem problem, SynthesisOptions options)
{
    public Problem Problem => problem;

    public SynthesisOptions Options => options;

    public KnowledgeReading Knowledge => problem.DefaultKnowledge;

    /// <summary>The spec, with the formulas that say that the programs are implemented.</summary>
    public IReadOnlyList<SpecItem> Items => field ??= [.. problem.Spec, .. Programs.ItemsOf(problem)];

    /// <summary>The conjunction of the <see cref="Items"/>.</summary>
    public Expr Spec => field ??= Expr.And(Items.Select(item => item.Formula));

    /// <summary>By method, what it has ruled out so far: all that is left to say if the time runs out.</summary>
    public ConcurrentDictionary<string, string> Progress { get; } = new();

    /// <summary>Null if this is the paper's own problem: one agent with perfect recall, and protocols of any size.</summary>
    public string? WhyNotOneAgent =>
        problem.Agents.Count != 1 ? "it takes one agent"
        : Knowledge != KnowledgeReading.PerfectRecall ? "it reads knowledge as perfect recall"
        : options.MaxStates is not null ? "it cannot bound the number of states"
        : null;
}
