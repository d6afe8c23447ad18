using KbSynth.Formats;
using KbSynth.Runtime;
using KbSynth.Store.Records;
using KbSynth.Store.Sqlite;

namespace KbSynth.Store.Tables;

/// <summary>A sweep with its results counted by how they ended.</summary>
internal sealed record SweepTotals(
    string Name,
    DateTime Created,
    long Realizable,
    long Unrealizable,
    long Unknown,
    long Failed,
    TimeSpan Elapsed);

internal sealed class SweepTable(Database database)
{
    private const string Attempts =
        "SELECT id, point, limit_reached, timeout_seconds, memory_limit_mb FROM results WHERE sweep_id = ?1";

    /// <summary>The sweeps whose names match the wildcard pattern, oldest first.</summary>
    public List<SweepTotals> Find(string pattern) => database.Read(() => database.Query(
        """
        SELECT sweeps.name, sweeps.created, total(seconds) AS seconds,
            sum(verdict = 'Realizable') AS realizable, sum(verdict = 'Unrealizable') AS unrealizable,
            sum(verdict = 'Unknown' AND error_id IS NULL) AS unknown, count(error_id) AS failed
        FROM sweeps LEFT JOIN results ON sweep_id = sweeps.id
        WHERE sweeps.name = ?1 OR sweeps.name GLOB ?2 GROUP BY sweeps.id ORDER BY sweeps.id
        """,
        row => new SweepTotals(
            row.Text("name"), row.Time("created"), row.Number(
                "realizable"), row.Number("unrealizable"), row.Number("unknown"), row.Number("failed"), row.Seconds("seconds")),
        pattern,
        RecordFilter.Glob(pattern)));

    /// <summary>
    /// Starts or resumes a sweep over these files, and gives what it has tried, by point. Results from an earlier text
    /// of one of the files leave the sweep, though not the store.
    /// </summary>
    public Dictionary<string, Attempt> Resume(string sweep, IEnumerable<ProblemSource> files) => database.Write(() =>
    {
        long id = IdOf(sweep);
        var current = files.ToLookup(StoredProblem.Origin, StoredProblem.Edition);
        var stored = database.Query(
            """
            SELECT DISTINCT path, name, text_id, domain_text_id, texts.sha256 || ifnull(domains.sha256, '') AS edition
            FROM results JOIN texts ON texts.id = text_id LEFT JOIN texts AS domains ON domains.id = domain_text_id
            WHERE sweep_id = ?1
            """,
            row => (
                row.Text("path"),
                row.Text("name"),
                row.Number("text_id"),
                row.NumberOrNull("domain_text_id"),
                row.Text("edition")),
            id);
        foreach (var (path, name, textId, domainId, edition) in stored)
        {
            if (current[StoredProblem.Origin(path, name)] is var editions && editions.Any() && !editions.Contains(edition))
            {
                database.Execute(
                    """
                    UPDATE results SET sweep_id = NULL, point = NULL
                    WHERE (sweep_id, path, name, text_id) = (?1, ?2, ?3, ?4) AND domain_text_id IS ?5
                    """,
                    id,
                    path,
                    name,
                    textId,
                    domainId);
            }
        }

        return database.Query(Attempts, row => KeyValuePair.Create(row.Text("point"), ReadAttempt(row)), id).ToDictionary();
    });

    /// <summary>The sweep's id, which is new if the sweep is. Call it while writing.</summary>
    public long IdOf(string sweep) =>
        database.Number("SELECT id FROM sweeps WHERE name = ?1", sweep)
            ?? database.Insert("sweeps", ("name", sweep), ("created", Row.Stamp(DateTime.UtcNow)));

    /// <summary>Call it while writing.</summary>
    public Attempt? AttemptAt(long sweepId, string point) =>
        database.Query($"{Attempts} AND point = ?2", ReadAttempt, sweepId, point).FirstOrDefault();

    private static Attempt ReadAttempt(Row row) =>
        new(
            row.Number("id"),
            row.Choice<LimitKind>("limit_reached"),
            row.RealOrNull("timeout_seconds"),
            row.Number("memory_limit_mb"));
}
