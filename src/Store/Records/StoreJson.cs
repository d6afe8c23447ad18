using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using KbSynth.Runtime;
using KbSynth.Store.Sweeps;
using KbSynth.Synthesis;

namespace KbSynth.Store.Records;

/// <summary>The JSON in the database's columns and in Slurm's task files. The property names of these types must last.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(IReadOnlyList<string>))]
[JsonSerializable(typeof(IReadOnlyDictionary<string, long>))]
[JsonSerializable(typeof(IReadOnlyDictionary<string, JsonElement>))]
[JsonSerializable(typeof(long[]))]
[JsonSerializable(typeof(StoredSignals))]
[JsonSerializable(typeof(Diagnosis))]
[JsonSerializable(typeof(RunJson.StoredRun))]
[JsonSerializable(typeof(CounterStrategyJson.StoredStrategy))]
[JsonSerializable(typeof(StoredResult))]
[JsonSerializable(typeof(SweepPoint))]
[JsonSerializable(typeof(Parcel))]
internal sealed partial class StoreJson : JsonSerializerContext
{
    // Formulas are full of < > &, and people search for them in SQL.
    private static readonly StoreJson Readable = new(new JsonSerializerOptions
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new JsonStringEnumConverter<Verdict>(),
            new JsonStringEnumConverter<LimitKind>(),
            new JsonStringEnumConverter<Models.SignalSemantics>(),
            new JsonStringEnumConverter<Models.KnowledgeReading>(),
        },
    });

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, InfoOf<T>());

    public static string? WriteOptional<T>(T? value)
        where T : class => value is null ? null : Write(value);

    /// <exception cref="JsonException">The text does not hold such a value.</exception>
    public static T Read<T>(string json) =>
        JsonSerializer.Deserialize(json, InfoOf<T>()) ?? throw new JsonException("The value is null.");

    public static T? ReadOptional<T>(string? json)
        where T : class => json is null ? null : Read<T>(json);

    /// <summary>Reads a document long after its row was read, when the fault can no longer be laid on the database.</summary>
    public static T ReadDocument<T>(string json)
    {
        try
        {
            return Read<T>(json);
        }
        catch (JsonException error)
        {
            throw Damaged(error.Message);
        }
    }

    public static KbException Damaged(string cause) =>
        new("StoredValueDamaged", $"A stored run or counter-strategy cannot be read. {cause}");

    private static JsonTypeInfo<T> InfoOf<T>() => (JsonTypeInfo<T>)Readable.GetTypeInfo(typeof(T))!;
}
