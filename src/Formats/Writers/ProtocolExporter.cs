using System.Text;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

internal enum CodeFormat
{
    CSharp,
    PowerShell,
    Hoa,

    /// <summary>AIGER in ASCII.</summary>
    Aag,

    /// <summary>AIGER in binary.</summary>
    Aig,
}

/// <summary>Writes a protocol for use outside KbSynth.</summary>
internal static class ProtocolExporter
{
    /// <param name="className">For the formats that are classes; null names the class after the problem.</param>
    public static byte[] Write(CodeFormat format, Problem problem, Protocol protocol, string? className, Budget budget)
    {
        budget.Activity = "Writing the protocol";
        if (format == CodeFormat.Hoa)
        {
            var plain = new SymbolicModel(problem, budget);
            return Encoding.UTF8.GetBytes(
                string.Concat(protocol.Machines.Select(machine => new HoaWriter(plain, machine).Write())));
        }

        var wires = new Wires(problem, [.. protocol.Machines.Select(machine => machine.Agent)]);
        (problem, protocol) = RegisterEmbedding.Embed(problem, protocol);
        var model = new SymbolicModel(problem, budget);
        return format switch
        {
            CodeFormat.CSharp => Encoding.UTF8.GetBytes(new CSharpWriter(model, className).Write(protocol)),
            CodeFormat.PowerShell => Encoding.UTF8.GetBytes(new PowerShellWriter(model, className).Write(protocol)),
            _ => AigerWriter.Write(Circuit.Of(model, wires, protocol), binary: format == CodeFormat.Aig),
        };
    }
}
