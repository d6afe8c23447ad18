using System.Collections;
using System.Management.Automation;
using System.Text;
using System.Text.Json;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

/// <summary>Reads a problem that a script passes as a hashtable.</summary>
internal sealed class Definitions
{
    private static readonly Location Place = new("Definition");
    private static readonly string[] TypeSections = ["variables", "choices", "controls"];

    private readonly Utf8JsonWriter writer;
    private long nodes;

    private Definitions(Utf8JsonWriter writer) => this.writer = writer;

    /// <summary>A problem as JSON, so that it is read and stored like any other text.</summary>
    public static string ToJson(IDictionary definition)
    {
        using var text = new MemoryStream();
        using (var writer = new Utf8JsonWriter(text, new() { Indented = true }))
        {
            new Definitions(writer).Write(definition, key: null);
        }

        return Encoding.UTF8.GetString(text.ToArray());
    }

    // A plain hashtable's order changes from one process to the next, so it is sorted.
    public static IEnumerable<(string Key, object? Value)>? EntriesOf(object? value) => PSValue.Unwrap(value) switch
    {
        Hashtable unordered => Entries(unordered).OrderBy(entry => entry.Key, StringComparer.Ordinal),
        IDictionary ordered => Entries(ordered),
        PSCustomObject when value is PSObject record =>
            record.Properties.Select(property => (property.Name, (object?)property.Value)),
        _ => null,
    };

    private static IEnumerable<(string Key, object? Value)> Entries(IDictionary map) =>
        map.Keys.Cast<object>().Select(key => (PSValue.Text(key), map[key]));

    // PowerShell has turned an unquoted 0..3 into a list of numbers.
    private static object? AsType(object? type) =>
        PSValue.Unwrap(type) is object[] values and [int low, ..]
            && values.Select((value, offset) => value is int number && number == (long)low + offset).All(fits => fits)
            ? $"{PSValue.Text(low)}..{PSValue.Text(values[^1])}"
            : type;

    private void Write(object? value, string? key)
    {
        InputLimits.DocumentNesting.Check(writer.CurrentDepth, Place);
        InputLimits.DocumentNodes.Check(++nodes, Place);
        InputLimits.FileSize.Check(writer.BytesCommitted + writer.BytesPending, Place);
        if (EntriesOf(value) is { } entries)
        {
            writer.WriteStartObject();
            foreach (var entry in entries)
            {
                writer.WritePropertyName(entry.Key);
                Write(TypeSections.Contains(key) ? AsType(entry.Value) : entry.Value, entry.Key);
            }

            writer.WriteEndObject();
        }
        else if (PSValue.Unwrap(value) is IEnumerable items and not string)
        {
            writer.WriteStartArray();
            foreach (object? item in items)
            {
                Write(item, key: null);
            }

            writer.WriteEndArray();
        }
        else
        {
            writer.WriteStringValue(value is null ? null : PSValue.Text(value));
        }
    }
}
