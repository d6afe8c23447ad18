using System.Collections;
using System.Globalization;
using System.Management.Automation;

namespace KbSynth.Cmdlets;

/// <summary>Reads the values that scripts pass.</summary>
internal static class PSValue
{
    /// <summary>The object itself, also from a copy that was deserialized before this module was imported.</summary>
    public static object? Unwrap(object? value) => value switch
    {
        PSObject { BaseObject: PSCustomObject } copy when ParcelConverter.Unpack(copy) is { } whole => whole,
        PSObject wrapper => wrapper.BaseObject,
        _ => value,
    };

    /// <summary>The items of a list, or else the one value.</summary>
    public static IEnumerable<object?> Items(object? value) =>
        Unwrap(value) is IEnumerable list and not (string or IDictionary) ? list.Cast<object?>() : [value];

    /// <summary>The value as a problem file would write it, in any culture.</summary>
    public static string Text(object? value) => Unwrap(value) switch
    {
        bool truth => truth ? "true" : "false",
        var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
    };
}
