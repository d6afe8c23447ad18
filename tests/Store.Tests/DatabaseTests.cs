using KbSynth.Runtime;
using KbSynth.Store;
using KbSynth.Store.Sqlite;
using Microsoft.Data.Sqlite;

namespace KbSynth.Tests.Store;

public sealed class DatabaseTests : StoreTest
{
    [Fact]
    public void A_new_database_has_our_id_and_version()
    {
        Save(Result());
        Assert.Equal(0x4B625379L, Sql("PRAGMA application_id"));
        Assert.Equal(2L, Sql("PRAGMA user_version"));
        Assert.Equal([DatabasePath], Directory.GetFiles(Folder));
    }

    [Fact]
    public void Reading_creates_nothing()
    {
        Assert.Null(ResultStore.OpenIfPresent(DatabasePath));
        Assert.False(File.Exists(DatabasePath));
        File.WriteAllText(DatabasePath, "");
        Assert.Null(ResultStore.OpenIfPresent(DatabasePath));
        Assert.Empty(Bytes());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5000)]
    public void Another_kind_of_file_is_refused(int length)
    {
        File.WriteAllText(DatabasePath, new string('x', length));
        AssertRefused("DatabaseCorrupt");
    }

    [Fact]
    public void A_truncated_database_is_refused()
    {
        Save(Result());
        File.WriteAllBytes(DatabasePath, Bytes()[..20_000]);
        AssertRefused("DatabaseCorrupt");
    }

    [Fact]
    public void Damage_to_a_page_that_a_write_would_not_touch_is_found()
    {
        Save(Result());
        int page = (int)(long)Sql("SELECT rootpage FROM sqlite_schema WHERE name = 'slurm_jobs'")!;
        byte[] bytes = Bytes();
        bytes.AsSpan((page - 1) * 4096, 4096).Fill(0x5A);
        File.WriteAllBytes(DatabasePath, bytes);
        AssertRefused("DatabaseCorrupt");
    }

    [Theory]
    [InlineData("CREATE TABLE results (id)")]
    [InlineData("PRAGMA application_id = 7")]
    [InlineData("PRAGMA user_version = 1")]
    [InlineData("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")]
    public void Another_programs_database_is_refused(string sql)
    {
        Sql(sql);
        AssertRefused("DatabaseForeign");
    }

    [Fact]
    public void A_newer_database_is_refused_even_if_it_was_opened_before()
    {
        using var store = ResultStore.Open(DatabasePath);
        Sql("PRAGMA user_version = 99");
        AssertRefused("DatabaseTooNew");
        Assert.Equal("DatabaseTooNew", Assert.Throws<KbException>(() => store.Results.Save(Result())).ErrorId);
    }

    [Fact]
    public void A_read_only_database_can_be_read_and_not_written()
    {
        Save(Result());
        byte[] before = Bytes();
        File.SetAttributes(DatabasePath, FileAttributes.ReadOnly);
        Assert.Single(Stored());
        Assert.Equal("DatabaseReadOnly", Assert.Throws<KbException>(() => Save(Result())).ErrorId);
        Assert.Equal(before, Bytes());
    }

    [Theory]
    [InlineData("UPDATE results SET constants = 'nonsense'")]
    [InlineData("UPDATE results SET verdict = 'Maybe'")]
    [InlineData("DROP TABLE documents")]
    public void A_database_that_was_edited_badly_gives_an_error(string sql)
    {
        Save(Result());
        Sql(sql);
        Assert.Equal("DatabaseCorrupt", Assert.Throws<KbException>(() => Stored()).ErrorId);
    }

    [Fact]
    public void Waiting_for_a_lock_can_be_cancelled()
    {
        Save(Result());
        using var other = Connect();
        using var exclusive = new SqliteCommand("BEGIN EXCLUSIVE", other);
        exclusive.ExecuteNonQuery();
        Assert.Throws<OperationCanceledException>(() => ResultStore.Open(DatabasePath, new CancellationToken(canceled: true)));
    }

    [Fact]
    public void A_migration_runs_once_and_keeps_the_data()
    {
        Save(Result());
        var next = new Schema(
            [.. Schema.Current.Migrations, "ALTER TABLE results ADD COLUMN stars INTEGER; UPDATE results SET stars = 3"]);
        Database.OpenIfPresent(DatabasePath, next, default)!.Dispose();
        Database.Open(DatabasePath, next, default).Dispose();
        Assert.Equal(3L, Sql("SELECT stars FROM results"));
        Assert.Equal((long)next.Version, Sql("PRAGMA user_version"));
    }

    [Fact]
    public void A_migration_that_fails_changes_nothing()
    {
        Save(Result());
        byte[] before = Bytes();
        var next = new Schema([.. Schema.Current.Migrations, "DELETE FROM results", "DROP TABLE absent"]);
        Assert.Throws<KbException>(() => Database.Open(DatabasePath, next, default));
        Assert.Equal(before, Bytes());
    }

    private void AssertRefused(string errorId)
    {
        byte[] before = Bytes();
        foreach (var open in new Action[] { () => Save(Result()), () => Stored() })
        {
            var error = Assert.Throws<KbException>(open);
            Assert.Equal(errorId, error.ErrorId);
            Assert.Contains(DatabasePath, error.Message, StringComparison.Ordinal);
        }

        Assert.Equal(before, Bytes());
        Assert.Equal([DatabasePath], Directory.GetFiles(Folder));
    }
}
