using System.Globalization;
using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using Grid = System.Collections.Generic.IReadOnlyList<
    System.Collections.Generic.KeyValuePair<string, KbSynth.Formats.ConstantValue[]>>;

namespace KbSynth.Store.Sweeps;

/// <summary>A problem that a sweep varies.</summary>
/// <param name="Unreadable">Set if the file's text could not be had. Its points then fail.</param>
internal sealed record SweepInput(ProblemSource Source, Fault? Unreadable = null)
{
    public static SweepInput FromFile(string path, string? domain = null)
    {
        try
        {
            return new(ProblemSource.FromFile(path, domain));
        }
        catch (Exception error) when (error is KbException or IOException or UnauthorizedAccessException)
        {
            return new(ProblemSource.Describing(path), new Fault((error as KbException)?.ErrorId ?? "FileError", error.Message));
        }
    }
}

/// <summary>Problems × constants × specs.</summary>
/// <param name="Grids">Each gives values for some constants, and stands for all their combinations. The grids add up.</param>
/// <param name="Specs">Each is a conjunction that replaces the problem's own spec, or null to keep it.</param>
internal sealed record SweepPlan(
    string Name,
    IReadOnlyList<SweepInput> Inputs,
    IReadOnlyList<Grid> Grids,
    IReadOnlyList<IReadOnlyList<string>?> Specs,
    SolveSettings Settings)
{
    public const int MostPoints = 1_000_000;

    /// <summary>A name for a sweep that was given none.</summary>
    public static string NewName() =>
        string.Create(CultureInfo.InvariantCulture, $"sweep-{DateTime.Now:yyyyMMdd-HHmmss}-{Random.Shared.Next(1 << 16):x4}");

    /// <summary>
    /// Each point once, in the order of the inputs, then the constants with the last varying fastest, then the specs.
    /// </summary>
    public List<SweepPoint> Points(CancellationToken cancellation = default)
    {
        double count = (double)Inputs.Count * Specs.Count
            * Grids.Sum(grid => grid.Aggregate(1.0, (product, axis) => product * axis.Value.Length));
        if (count > MostPoints)
        {
            throw new KbException(
                "SweepTooLarge",
                string.Create(
                    CultureInfo.InvariantCulture, $"The sweep has {count:N0} points, and the most is {MostPoints:N0}."));
        }

        var points = new List<SweepPoint>();
        var pathOfKey = new Dictionary<string, string>();
        foreach (var input in Inputs)
        {
            string text = StoredProblem.Edition(input.Source);
            foreach (var source in Variants(input.Source))
            {
                cancellation.ThrowIfCancellationRequested();

                // A folder may move without making its points new, so the path counts only between twins.
                string key = KeyOf(source, text, place: "");
                key = pathOfKey.GetValueOrDefault(key, source.Path) == source.Path ? key : KeyOf(source, text, source.Path);
                if (pathOfKey.TryAdd(key, source.Path))
                {
                    points.Add(new SweepPoint(Name, key, source, Settings, input.Unreadable));
                }
            }
        }

        return points;
    }

    private static IEnumerable<KeyValuePair<string, ConstantValue>[]> Combinations(Grid grid) => grid.Aggregate(
        (IEnumerable<KeyValuePair<string, ConstantValue>[]>)[[]],
        (partial, axis) =>
            partial.SelectMany(_ => axis.Value, (given, value) => given.Append(new(axis.Key, value)).ToArray()));

    private IEnumerable<ProblemSource> Variants(ProblemSource source) =>
        from grid in Grids
        from constants in Combinations(grid)
        from spec in Specs
        select source.WithConstants(constants) with { Specification = spec ?? source.Specification };

    // Keys are stored, so what goes into them must never change. Limits do not count: a point is tried again under a larger one.
    private string KeyOf(ProblemSource source, string textHash, string place) =>
        StoredProblem.Sha256(StoreJson.Write<IReadOnlyList<string>>(
        [
            place,
            source.Name,
            source.Format.ToString(),
            textHash,
            StoredProblem.Describe(source.AllConstants.OrderBy(constant => constant.Key, StringComparer.Ordinal)),
            StoreJson.WriteOptional(StoredSignals.Of(source)) ?? "",
            StoreJson.WriteOptional(source.Specification) ?? "",
            Settings.Switches(source),
        ]))[..32];
}
