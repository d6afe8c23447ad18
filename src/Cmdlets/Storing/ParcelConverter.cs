using System.Management.Automation;
using System.Text.Json;
using KbSynth.Store.Records;

namespace KbSynth.Cmdlets;

/// <summary>
/// Rebuilds results, protocols and environments after jobs, remoting and Clixml, which copy only properties. Each has a
/// hidden property that holds all of it, and KbSynth.Types.ps1xml tells PowerShell to copy that too.
/// </summary>
public sealed class ParcelConverter : PSTypeConverter
{
    /// <summary>Null unless the object is the copy of one of ours.</summary>
    internal static object? Unpack(PSObject copy)
    {
        if (!copy.TypeNames.Any(name => name.StartsWith("Deserialized.KbSynth.", StringComparison.Ordinal))
            || copy.Properties[nameof(KbResult.Parcel)]?.Value is not string json)
        {
            return null;
        }

        try
        {
            var parcel = StoreJson.Read<Parcel>(json);
            var environment = parcel.Source is { } source ? new KbEnvironment(source) : null;
            return parcel switch
            {
                { Result: { } result } => StoredObjects.Result(result, parcel.Database, parcel.Reused),
                { Protocol: { } protocol } => StoredObjects.Protocol(protocol, parcel.ProtocolIsMinimal, environment),
                _ => environment,
            };
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public override bool CanConvertFrom(PSObject sourceValue, Type destinationType) =>
        sourceValue?.TypeNames.Contains($"Deserialized.{destinationType.FullName}") == true;

    public override object ConvertFrom(
        PSObject sourceValue, Type destinationType, IFormatProvider formatProvider, bool ignoreCase) =>
        Unpack(sourceValue) ?? throw new PSInvalidCastException("The copy does not hold the whole object.");

    public override bool CanConvertFrom(object sourceValue, Type destinationType) => false;

    public override object ConvertFrom(
        object sourceValue, Type destinationType, IFormatProvider formatProvider, bool ignoreCase) =>
        throw new NotSupportedException();

    public override bool CanConvertTo(object sourceValue, Type destinationType) => false;

    public override object ConvertTo(
        object sourceValue, Type destinationType, IFormatProvider formatProvider, bool ignoreCase) =>
        throw new NotSupportedException();
}
