using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>
/// Writes a circuit in Biere's AIGER format, without the extensions of version 1.9, so that every reader takes it.
/// </summary>
internal static class AigerWriter
{
    public static byte[] Write(Circuit circuit, bool binary)
    {
        var (inputs, latches, outputs) = (circuit.Inputs, circuit.Latches, circuit.Outputs);
        var gates = circuit.Gates();
        int[] nodes = [AndGraph.False, .. inputs.Select(input => input.Leaf), .. latches.Select(latch => latch.Leaf), .. gates];
        var numbers = nodes.Select((node, number) => (node, number)).ToDictionary();
        int Literal(int literal) => (2 * numbers[AndGraph.Positive(literal)]) + (AndGraph.IsNegated(literal) ? 1 : 0);

        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        void Lines(params IEnumerable<string> lines) =>
            writer.Write(Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => $"{line}\n"))));
        Lines($"{(binary ? "aig" : "aag")} {nodes.Length - 1} {inputs.Count} {latches.Count} {outputs.Count} {gates.Count}");
        Lines(binary ? [] : inputs.Select(input => $"{Literal(input.Leaf)}"));
        Lines(latches.Select(latch => binary ? $"{Literal(latch.Next)}" : $"{Literal(latch.Leaf)} {Literal(latch.Next)}"));
        Lines(outputs.Select(output => $"{Literal(output.Literal)}"));
        foreach (int gate in gates)
        {
            int[] operands = [.. circuit.Graph.Operands(gate).Select(Literal).OrderDescending()];
            if (binary)
            {
                writer.Write7BitEncodedInt(Literal(gate) - operands[0]);
                writer.Write7BitEncodedInt(operands[0] - operands[1]);
            }
            else
            {
                Lines($"{Literal(gate)} {operands[0]} {operands[1]}");
            }
        }

        Lines(inputs.Select((input, index) => $"i{index} {input.Name}"));
        Lines(latches.Select((latch, index) => $"l{index} {latch.Name}"));
        Lines(outputs.Select((output, index) => $"o{index} {output.Name}"));
        Lines("c", $"A protocol for {UserText.Printable(circuit.Name)}, written by KbSynth.");
        return file.ToArray();
    }
}
