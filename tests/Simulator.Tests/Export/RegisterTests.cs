using System.Diagnostics;
using System.Text;
using KbSynth.Checking;
using KbSynth.Formats;
using KbSynth.Formats.Export;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Simulator.Runs;

namespace KbSynth.Tests.Simulator.Export;

/// <summary>Protocols with registers, in files, runs and exports.</summary>
public sealed class RegisterTests
{
    private const string Delay = """
        variables: { ping: bool }
        agents: { a: { observes: [ping], controls: { pong: bool } } }
        next: { ping: any }
        """;

    [Theory]
    [InlineData("n: 0..3", "n: n + 1", "ProtocolFault")]
    [InlineData("n: { type: 0..3, initial: 4 }", "n: 0", "ProtocolFault")]
    [InlineData("n: bool", "m: ping", "UnknownName")]
    [InlineData("n: bool", "ping: n", "UnknownName")]
    [InlineData("n: bool", "n: pong", "ProtocolReadsHidden")]
    [InlineData("n: bool", "n: 1", "TypeError")]
    [InlineData("ping: bool", "ping: true", "DuplicateName")]
    [InlineData("'n[i in 1..2]': bool", "'n[i in 1..2]': ping, 'n[2]': true", "DuplicateKey")]
    public void A_wrong_register_is_refused_with_its_place(string registers, string set, string errorId)
    {
        var error = Assert.Throws<KbException>(() => Bind(Samples.Read(Delay), OneState(registers, "true", set)));
        Assert.Equal(errorId, error.ErrorId);
        Assert.Contains("test:", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(40, true)]
    [InlineData(39, false)]
    public void A_shift_register_is_run_without_listing_its_states(int length, bool isRight)
    {
        var problem = Samples.Read(Delay, "G (ping <-> X[40] pong)");
        var protocol = Bind(problem, Shift(length));
        Assert.Equal(int.MaxValue, protocol.StateCount);
        Assert.All(Samples.WorldOf(problem, protocol).Runs(3, steps: 100), run =>
            Assert.Equal(isRight, run.Judgement.Outcome != Outcome.Violated));
        var refusal = Assert.Throws<KbException>(() => Write(CodeFormat.Hoa, problem, protocol));
        Assert.Contains(isRight ? "1,099,511,627,776" : "549,755,813,888", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Each_member_of_a_family_has_its_own_counter()
    {
        var problem = Samples.Read(Samples.Muddy);
        var protocol = Bind(problem, """
            format: kbsynth-protocol/1
            agents:
              child[i in 1..2]:
                registers: { round: 0..1 }
                define: { unsure: "round == 0 and muddy[3 - i]" }
                initial: q
                transitions:
                  - { from: q, when: unsure, do: no, set: { round: 1 }, to: q }
                  - { from: q, when: not unsure, do: yes, set: { round: 1 }, to: q }
            """);
        Assert.Equal(4, protocol.StateCount);
        var items = problem.Spec.Concat(Programs.ItemsOf(problem)).ToList();
        Assert.All(
            Samples.Within(budget => Checker.Check(problem, protocol, items, KnowledgeReading.PerfectRecall, budget)),
            result => Assert.True(result.Holds));
        var player = Samples.LobbyOf(problem, protocol).Sit("spectator");
        Assert.Equal(["muddy[1]", "muddy[2]", "said[1]", "said[2]"], player.View.State!.Keys);
        Assert.Equal(1L, player.View.Agents[1].Protocol!.Registers["round"]);
        Assert.Equal(Outcome.Satisfied, player.PlayOut().Ending!.Outcome);
    }

    [Fact]
    public void Printing_and_reading_again_keeps_the_machine()
    {
        var (problem, protocol) = Fixture();
        var document = ProtocolDocument.From(protocol, problem);
        Assert.Equal(2 * 5 * 2 * 2 * 4 * 4, document.StateCount);
        foreach (string text in new[] { document.ToYaml(), document.ToJson() })
        {
            Assert.Equal(document.ToYaml(), ProtocolDocument.From(Bind(problem, text), problem).ToYaml());
            Assert.Equal(Outputs(problem, protocol), Outputs(problem, Bind(problem, text)));
        }
    }

    [Fact]
    public void The_automaton_lists_the_states_that_the_circuit_keeps_in_latches()
    {
        var (problem, protocol) = Fixture();
        var automaton = HoaMachine.ReadAll(Write(CodeFormat.Hoa, problem, protocol))[0];
        var circuit = new AigerMachine(Write(CodeFormat.Aig, problem, protocol));
        Assert.Equal("awake waited=3 granted=true mood=high past[1]=0 past[2]=1", automaton.State);
        var random = new Random(1);
        for (int time = 0; time < 300; time++)
        {
            bool[] inputs = random.GetItems([false, true], 3);
            automaton.Step([.. inputs, .. circuit.Step(inputs)]);
        }
    }

    [ToolFact("berkeley-abc")]
    public void Abc_proves_a_circuit_equal_to_a_delay_line_of_the_right_length()
    {
        var (problem, folder) = (Samples.Read(Delay), Directory.CreateTempSubdirectory());
        try
        {
            var latches =
                Enumerable.Range(1, 30).Select(bit => $".latch {(bit == 1 ? "ping" : $"d{bit - 1}")} d{bit} 0\n");
            File.WriteAllText(
                Path.Combine(folder.FullName, "line.blif"),
                $".model line\n.inputs ping\n.outputs pong\n{string.Concat(latches)}.names d30 pong\n1 1\n.end\n");
            string Compare(int length)
            {
                File.WriteAllBytes(Path.Combine(folder.FullName, "ours.aig"), Write(
                    CodeFormat.Aig, problem, Bind(problem, Shift(length))));
                using var abc = Process.Start(new ProcessStartInfo("berkeley-abc", ["-c", "dsec line.blif ours.aig"])
                {
                    WorkingDirectory = folder.FullName,
                    RedirectStandardOutput = true,
                })!;
                return abc.StandardOutput.ReadToEnd();
            }

            Assert.Contains("Networks are equivalent", Compare(30), StringComparison.Ordinal);
            Assert.Contains("NOT EQUIVALENT", Compare(29), StringComparison.Ordinal);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void No_latch_has_a_name_that_Abc_makes_from_another()
    {
        var problem = Samples.Read("""
            variables: { n_in: bool, mL: bool }
            agents: { a: { observes: [n_in, mL], controls: { pong: bool } } }
            """);
        var protocol = Bind(problem, OneState("n: bool, m: bool", "pong <-> n and m", "n: n_in, m: mL"));
        Assert.Contains("l0 n_2\nl1 m_2\n", Encoding.UTF8.GetString(
            Write(CodeFormat.Aag, problem, protocol)), StringComparison.Ordinal);
    }

    [Fact]
    public void A_label_of_an_automaton_keeps_inputs_and_outputs_apart()
    {
        var problem = Samples.Read(Delay);
        string text = Encoding.UTF8.GetString(Write(CodeFormat.Hoa, problem, Samples.Always(problem, "ping <-> pong")));
        Assert.Equal(["[!0&!1] 0", "[0&1] 0"], text.Split('\n').Where(line => line.StartsWith('['))
            .Order(StringComparer.Ordinal));
    }

    private static string OneState(string registers, string actions, string set) => $$"""
        format: kbsynth-protocol/1
        agents:
          a:
            registers: { {{registers}} }
            initial: q
            transitions: [{ from: q, when: "true", do: "{{actions}}", set: { {{set}} }, to: q }]
        """;

    private static string Shift(int length) => OneState(
        $"'r[i in 1..{length}]': bool", $"pong <-> r[{length}]", $"'r[1]': ping, 'r[i in 2..{length}]': 'r[i - 1]'");

    private static (Problem Problem, Protocol Protocol) Fixture()
    {
        static string Text(string kind) =>
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", $"registers.{kind}.yaml"));
        var problem = Samples.Read(Text("kb"));
        return (problem, Bind(problem, Text("protocol")));
    }

    private static List<long> Outputs(Problem problem, Protocol protocol) =>
        [.. Samples.WorldOf(problem, protocol).Runs(1, steps: 200)[0].Run!.Steps
            .SelectMany(step => problem.Controls.Select(control => step[control.Index]))];

    private static Protocol Bind(Problem problem, string text) =>
        Samples.Within(budget => ProtocolDocument.Parse(text, "test").Bind(problem, budget));

    private static byte[] Write(CodeFormat format, Problem problem, Protocol protocol) =>
        Samples.Within(budget => ProtocolExporter.Write(format, problem, protocol, null, budget));
}
