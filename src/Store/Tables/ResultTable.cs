using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sqlite;
using KbSynth.Synthesis;

namespace KbSynth.Store.Tables;

internal sealed class ResultTable(Database database, SweepTable sweeps) : RecordTable<StoredResult>(database, "results")
{
    /// <summary>
    /// Stores all of the results or none, and gives them as they now stand. A sweep holds one result for a point: one
    /// that is already there stays, unless it ended at a limit that the new one got past or had raised.
    /// </summary>
    public List<StoredResult> Save(params IReadOnlyList<StoredResult> results) =>
        Database.Write(() => results.Select(SaveOne).ToList());

    protected override List<StoredResult> ReadPage(string ids, Dictionary<long, string> texts) => Database.Query(
        $"""
        SELECT results.*, documents.*, sweeps.name AS sweep
        FROM results LEFT JOIN documents ON result_id = results.id LEFT JOIN sweeps ON sweeps.id = sweep_id
        WHERE results.id {AmongIds} ORDER BY results.id
        """,
        row => ReadResult(row, ReadProblem(row, texts)),
        ids);

    private static StoredResult ReadResult(Row row, StoredProblem problem) => new()
    {
        Id = row.Number("id"),
        Created = row.Time("created"),
        ModuleVersion = row.Text("module_version"),
        Problem = problem,
        Sweep = row.TextOrNull("sweep"),
        Point = row.TextOrNull("point"),
        Settings = new(
            row.Flag("deterministic"),
            row.Flag("keep_knowledge"),
            row.Flag("explained"),
            row.RealOrNull("timeout_seconds"),
            (int)row.Number("memory_limit_mb"))
        {
            Methods = StoreJson.ReadOptional<IReadOnlyList<string>>(row.TextOrNull("methods")),
            MaxStates = (int?)row.NumberOrNull("max_states"),
            Minimal = row.Flag("minimal"),
            Certify = row.Flag("certify"),
        },
        Verdict = row.Choice<Verdict>("verdict") ?? Verdict.Unknown,
        Reason = row.Text("reason"),
        Limit = row.Choice<LimitKind>("limit_reached"),
        ErrorId = row.TextOrNull("error_id"),
        Verified = row.Flag("verified"),
        ProtocolIsMinimal = row.Flag("protocol_minimal"),
        Certified = row.Flag("counter_verified"),
        Statistics = new(
            row.Text("method"),
            row.Seconds("seconds"),
            row.Seconds("checking_seconds"),
            row.Number("peak_bytes"),
            row.Number("positions"),
            row.Number("diagram_nodes")),
        Protocol = StoredMachine.Of(row.NumberOrNull("protocol_states"), row.TextOrNull("protocol")),
        CounterStrategy = StoredMachine.Of(row.NumberOrNull("counter_states"), row.TextOrNull("counter_strategy")),
        Counterexample = row.TextOrNull("counterexample"),
        Diagnosis = StoreJson.ReadOptional<Diagnosis>(row.TextOrNull("diagnosis")),
        Warnings = StoreJson.ReadOptional<IReadOnlyList<string>>(row.TextOrNull("warnings")) ?? [],
    };

    private StoredResult SaveOne(StoredResult result)
    {
        long? sweepId = result.Sweep is { } sweep ? sweeps.IdOf(sweep) : null;
        if (sweepId is { } id && sweeps.AttemptAt(id, result.Point!) is { } earlier)
        {
            bool gotFurther = earlier.Limit is not null && result.Verdict != Verdict.Unknown;
            if (!gotFurther && !earlier.IsWorthRepeating(result.Settings))
            {
                return ReadPage($"[{earlier.ResultId}]", [])[0];
            }

            Database.Execute("DELETE FROM results WHERE id = ?1", earlier.ResultId);
        }

        return result with { Id = Insert(result, sweepId) };
    }

    private long Insert(StoredResult result, long? sweepId)
    {
        var (settings, statistics) = (result.Settings, result.Statistics);
        long id = Insert(
            result,
            ("sweep_id", sweepId),
            ("point", result.Point),
            ("deterministic", settings.Deterministic),
            ("keep_knowledge", settings.KeepKnowledge),
            ("explained", settings.Explain),
            ("methods", StoreJson.WriteOptional(settings.Methods)),
            ("max_states", settings.MaxStates),
            ("minimal", settings.Minimal),
            ("certify", settings.Certify),
            ("timeout_seconds", settings.TimeoutSeconds),
            ("memory_limit_mb", settings.MemoryLimitMB),
            ("verdict", result.Verdict.ToString()),
            ("reason", result.Reason),
            ("limit_reached", result.Limit?.ToString()),
            ("error_id", result.ErrorId),
            ("verified", result.Verified),
            ("protocol_minimal", result.ProtocolIsMinimal),
            ("counter_verified", result.Certified),
            ("counter_states", result.CounterStrategy?.StateCount),
            ("method", statistics.Method),
            ("seconds", statistics.Elapsed.TotalSeconds),
            ("checking_seconds", statistics.Checking.TotalSeconds),
            ("peak_bytes", statistics.PeakBytes),
            ("positions", statistics.Positions),
            ("diagram_nodes", statistics.DiagramNodes));
        Database.Insert(
            "documents",
            ("result_id", id),
            ("protocol", result.Protocol?.Json),
            ("counter_strategy", result.CounterStrategy?.Json),
            ("counterexample", result.Counterexample),
            ("diagnosis", StoreJson.WriteOptional(result.Diagnosis)),
            ("warnings", result.Warnings.Count > 0 ? StoreJson.Write(result.Warnings) : null));
        return id;
    }
}
