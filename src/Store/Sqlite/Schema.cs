namespace KbSynth.Store.Sqlite;

/// <summary>The scripts that build the database: the one at position n takes it from version n to n + 1.</summary>
internal sealed record Schema(IReadOnlyList<string> Migrations)
{
    /// <summary>"KbSy" in ASCII. SQLite keeps it in the file's header.</summary>
    public const int ApplicationId = 0x4B625379;

    /// <summary>A released script never changes. To change the schema, add a script.</summary>
    public static Schema Current { get; } = new([Resources.Text("Version1.sql"), Resources.Text("Version2.sql")]);

    public int Version => Migrations.Count;
}
