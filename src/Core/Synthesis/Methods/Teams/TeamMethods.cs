using KbSynth.Models;

namespace KbSynth.Synthesis.Teams;

/// <summary>The methods for several agents, for other readings of knowledge and for machines of bounded size.</summary>
internal static class TeamMethods
{
    public static readonly (IMethod Method, double Share)[] All =
    [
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

    public static IEnumerable<string> MachineSearches =>
        All.Select(entry => entry.Method).OfType<MachineMethod>().Select(method => method.Name);
}
