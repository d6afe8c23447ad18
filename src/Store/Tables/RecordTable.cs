using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Store.Records;
using KbSynth.Store.Sqlite;

namespace KbSynth.Store.Tables;

/// <summary>A table whose rows each hold a problem: what results and simulations share.</summary>
internal abstract class RecordTable<T>(Database database, string table)
    where T : StoredRecord
{
    private const int PageSize = 64;

    /// <summary>Selects the rows whose ids are in the JSON array ?1.</summary>
    protected const string AmongIds = "IN (SELECT value FROM json_each(?1))";

    protected Database Database { get; } = database;

    public long[] Find(RecordFilter filter) => Database.Read(() => filter.Select(Database, table));

    /// <summary>
    /// Whether the record is here. Its id alone does not tell: a database that was deleted, or restored from a copy,
    /// gives the same ids again.
    /// </summary>
    public bool Holds(long id, DateTime created) => Database.Read(() =>
        Database.Number($"SELECT 1 FROM {table} WHERE id = ?1 AND created = ?2", id, Row.Stamp(created)) is not null);

    public List<string> Names() =>
        Database.Read(() => Database.Query($"SELECT DISTINCT name FROM {table} ORDER BY name", row => row.Text("name")));

    /// <summary>
    /// The records with these ids, a page at a time. No lock is held between pages, so the caller may write to the
    /// database as it goes.
    /// </summary>
    public IEnumerable<T> Load(IEnumerable<long> ids) =>
        ids.Chunk(PageSize).SelectMany(page => Database.Read(() => ReadPage(StoreJson.Write(page), new())));

    /// <summary>Removes the records, and then the texts and sweeps that nothing needs any more.</summary>
    public void Remove(IEnumerable<long> ids) => Database.Write(() =>
    {
        Database.Execute($"DELETE FROM {table} WHERE id {AmongIds}", StoreJson.Write<long[]>([.. ids]));
        Database.Execute(
            """
            DELETE FROM texts
            WHERE NOT EXISTS (SELECT 1 FROM results WHERE text_id = texts.id)
                AND NOT EXISTS (SELECT 1 FROM results WHERE domain_text_id = texts.id)
                AND NOT EXISTS (SELECT 1 FROM simulations WHERE text_id = texts.id)
                AND NOT EXISTS (SELECT 1 FROM simulations WHERE domain_text_id = texts.id);
            DELETE FROM sweeps
            WHERE NOT EXISTS (SELECT 1 FROM results WHERE sweep_id = sweeps.id)
                AND NOT EXISTS (SELECT 1 FROM slurm_jobs WHERE sweep_id = sweeps.id)
            """);
    });

    /// <param name="ids">A JSON array.</param>
    /// <param name="texts">For <see cref="ReadProblem"/>.</param>
    protected abstract List<T> ReadPage(string ids, Dictionary<long, string> texts);

    /// <summary>Adds a row with the shared columns and the given ones, and gives its id.</summary>
    protected long Insert(T record, params IEnumerable<(string Column, object? Value)> cells)
    {
        var source = record.Problem.Source;
        return Database.Insert(
            table,
            [
                ("created", Row.Stamp(record.Created)),
                ("module_version", record.ModuleVersion),
                ("name", source.Name),
                ("path", source.Path),
                ("format", source.Format.ToString()),
                ("text_id", IdOfText(source.Text)),
                ("domain_path", source.Domain?.Path),
                ("domain_text_id", source.Domain is { } domain ? IdOfText(domain.Text) : null),
                ("constants", StoredProblem.ConstantsJson(source)),
                ("signals", StoreJson.WriteOptional(StoredSignals.Of(source))),
                ("spec", StoreJson.Write(record.Problem.Spec)),
                ("spec_replaced", source.Specification is not null),
                ("knowledge", record.Problem.Knowledge.ToString()),
                ("knowledge_replaced", source.Knowledge is not null),
                ("finite_traces", source.FiniteTraces),
                ("protocol_states", record.Protocol?.StateCount),
                .. cells,
            ]);
    }

    /// <param name="texts">Those that were read in this transaction, so that a sweep's points share one string.</param>
    protected StoredProblem ReadProblem(Row row, Dictionary<long, string> texts)
    {
        string TextOf(long id) => texts.TryGetValue(id, out string? text) ? text
            : Database.Query("SELECT text FROM texts WHERE id = ?1", found => found.Text("text"), id) is [var only]
                ? texts[id] = only
            : throw new FormatException("A problem's text is missing.");

        var spec = StoreJson.Read<IReadOnlyList<string>>(row.Text("spec"));
        var knowledge = row.Choice<KnowledgeReading>("knowledge").GetValueOrDefault();
        var source = new ProblemSource
        {
            Name = row.Text("name"),
            Path = row.Text("path"),
            Format = row.Choice<ProblemFormat>("format").GetValueOrDefault(),
            Text = TextOf(row.Number("text_id")),
            Domain = row.NumberOrNull("domain_text_id") is { } id ? new(row.Text("domain_path"), TextOf(id)) : null,
            Specification = row.Flag("spec_replaced") ? spec : null,
            Knowledge = row.Flag("knowledge_replaced") ? knowledge : null,
            FiniteTraces = row.Flag("finite_traces"),
        }.WithConstants(StoredProblem.ReadConstants(row.Text("constants")));
        var signals = StoreJson.ReadOptional<StoredSignals>(row.TextOrNull("signals"));
        return new StoredProblem(signals?.ApplyTo(source) ?? source, spec) { Knowledge = knowledge };
    }

    /// <summary>The row that holds the text, which is new if the text is.</summary>
    private long IdOfText(string text)
    {
        string hash = StoredProblem.Sha256(text);
        return Database.Number("SELECT id FROM texts WHERE sha256 = ?1", hash)
            ?? Database.Insert("texts", ("sha256", hash), ("text", text));
    }
}
