using System.Diagnostics;
using System.Text;
using KbSynth.Formats;
using KbSynth.Formats.Export;
using KbSynth.Models;

namespace KbSynth.Tests.Simulator.Export;

/// <summary>
/// ABC proves that a synthesized circuit never sets off a monitor of its spec. The monitors are written here, gate by
/// gate, and a monitor that asks for one step less must go off.
/// </summary>
public sealed class MonitorTests
{
    [ToolFact("berkeley-abc")]
    public void Abc_proves_that_an_arbiter_keeps_its_deadline()
    {
        const int Clients = 4;
        var problem = Signals(
            Clients, "all(i in 1..N, G (p[i] -> F[0..N - 1] o[i]) and G all(j in 1..i - 1, not (o[i] and o[j])))");
        Monitor Within(int steps)
        {
            var monitor = new Monitor();
            foreach (int client in Enumerable.Range(1, Clients))
            {
                string Unserved(string asked) => monitor.Gate("10", asked, $"o_{client}");
                monitor.Bad.Add(Enumerable.Range(0, steps)
                    .Aggregate(Unserved($"p_{client}"), (late, _) => Unserved(monitor.Latch(late))));
                monitor.Bad.AddRange(
                    Enumerable.Range(1, client - 1).Select(other => monitor.Gate("11", $"o_{client}", $"o_{other}")));
            }

            return monitor;
        }

        Assert.Equal([true, false], Prove(problem, withRegisters: false, Within(Clients - 1), Within(Clients - 2)));
    }

    [ToolFact("berkeley-abc")]
    public void Abc_proves_that_a_circuit_with_registers_echoes_its_inputs()
    {
        const int Width = 7;
        var problem = Signals(Width, "all(i in 1..N, G (X X o[i] <-> p[i]))");
        Monitor After(int steps)
        {
            var monitor = new Monitor();
            foreach (int wire in Enumerable.Range(1, Width))
            {
                string Delayed(string signal) =>
                    Enumerable.Range(0, steps).Aggregate(signal, (early, _) => monitor.Latch(early));
                monitor.Bad.Add(monitor.Gate("10", Delayed($"p_{wire}"), $"o_{wire}"));
                monitor.Bad.Add(monitor.Gate("11", Delayed(monitor.Gate("0", $"p_{wire}")), $"o_{wire}"));
            }

            return monitor;
        }

        Assert.Equal([true, false], Prove(problem, withRegisters: true, After(2), After(1)));
    }

    private static Problem Signals(int width, string spec) => Samples.Read($$"""
        constants: { N: {{width}} }
        variables: { "p[i in 1..N]": bool }
        agents: { agent: { observes: [p], controls: { "o[i in 1..N]": bool } } }
        next: { "p[i in 1..N]": any }
        spec: "{{spec}}"
        """);

    private static bool[] Prove(Problem problem, bool withRegisters, params Monitor[] monitors)
    {
        var protocol = Samples.Solve(problem).Protocol!;
        Assert.Equal(withRegisters, protocol.Machines[0].Registers.Count > 0);
        var folder = Directory.CreateTempSubdirectory();
        string PathOf(string file) => Path.Combine(folder.FullName, file);
        string Abc(string script)
        {
            using var abc = Process.Start(new ProcessStartInfo("berkeley-abc", ["-c", script])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardOutput = true,
            })!;
            return abc.StandardOutput.ReadToEnd();
        }

        try
        {
            byte[] circuit =
                Samples.Within(budget => ProtocolExporter.Write(CodeFormat.Aig, problem, protocol, null, budget));
            File.WriteAllBytes(PathOf("ours.aig"), circuit);
            Abc("read ours.aig; write_blif ours.blif");
            var ports = new AigerMachine(circuit);
            return Array.ConvertAll(monitors, monitor =>
            {
                File.WriteAllText(PathOf("closed.blif"), monitor.Around(ports) + File.ReadAllText(PathOf("ours.blif")));
                string said = Abc("read closed.blif; strash; pdr");
                Assert.Matches("Property proved|was asserted in frame", said);
                return said.Contains("Property proved", StringComparison.Ordinal);
            });
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>A netlist in BLIF.</summary>
    private sealed class Monitor
    {
        private readonly StringBuilder lines = new();

        public List<string> Bad { get; } = [];

        /// <summary>True where the operands have these values.</summary>
        public string Gate(string values, params string[] operands) =>
            Add(wire => $".names {string.Join(' ', operands)} {wire}\n{values} 1\n");

        public string Latch(string next) => Add(wire => $".latch {next} {wire} 0\n");

        public string Around(AigerMachine ours) => $"""
            .model closed
            .inputs {string.Join(' ', ours.Inputs)}
            .outputs bad
            .subckt ours {string.Join(' ', ours.Inputs.Concat(ours.Outputs).Select(port => $"{port}={port}"))}
            {lines}.names {string.Join(' ', Bad)} bad
            {new string('0', Bad.Count)} 0
            .end

            """;

        private string Add(Func<string, string> write)
        {
            string wire = $"w{lines.Length}";
            lines.Append(write(wire));
            return wire;
        }
    }
}
