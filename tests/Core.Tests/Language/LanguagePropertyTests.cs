using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Tests.Formats;

namespace KbSynth.Tests.Language;

public class LanguagePropertyTests
{
    private static readonly Problem Problem = Samples.Read(RandomTexts.Problem);
    private static readonly List<long[]> Valuations = [.. Samples.Valuations(Problem)];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_expression_and_its_printed_text_mean_what_was_written(bool modal)
    {
        static Expr WithoutK(Expr e) => e.Replace(node => node.Op == Op.Knows ? WithoutK(node[0]) : null);
        for (int seed = 0; seed < 250; seed++)
        {
            var written = new RandomTexts(new Random(seed), modal, faulty: false).Truth(4);
            var bound = Problem.ParseFormula(written.Text);
            Assert.DoesNotContain(bound.Subexpressions(), node =>
                node.IsModal && node.Op is Op.If or Op.Select or Op.Less or Op.Equal or Op.LessOrEqual);
            Evaluator direct = new(WithoutK(bound)), reread = new(WithoutK(Problem.ParseFormula(Problem.Print(bound))));
            Assert.True(
                Valuations.TrueForAll(v => direct.Holds(v) == written.Value(v) && reread.Holds(v) == written.Value(v)),
                written.Text);
        }
    }

    [Fact]
    public void The_evaluator_and_the_diagrams_fault_exactly_where_an_operand_that_is_read_does()
    {
        using var budget = new Budget();
        var model = new SymbolicModel(Problem, budget);
        var points = Valuations.Where((_, index) => index % 7 == 0).Select(v => (v, model.Encode(Problem.Variables, v)))
            .ToList();
        int faults = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var written = new RandomTexts(new Random(seed), modal: false, faulty: true).Truth(3);
            var bound = Problem.ParseFormula(written.Text);
            var evaluator = new Evaluator(bound);
            foreach (var (v, point) in points)
            {
                bool? expected = OrFault(() => written.Value(v));
                faults += expected is null ? 1 : 0;
                Assert.True(expected == OrFault(() => evaluator.Holds(v)), written.Text);
                Assert.True(
                    expected == (model.Fault(bound).Intersects(point) ? null : model.Compile(bound).Intersects(point)),
                    written.Text);
            }
        }

        Assert.True(faults > 100);
    }

    [Fact]
    public void A_problem_is_refused_exactly_if_a_run_reaches_a_fault_and_the_run_shown_is_shortest()
    {
        var outcomes = new HashSet<int?>();
        for (int seed = 0; seed < 200; seed++)
        {
            var texts = new RandomTexts(new Random(seed), modal: false, faulty: seed % 2 == 0);
            var (step, first, second) = (texts.Number(1), texts.Truth(2), texts.Truth(1));
            long[]? After(long[] v) =>
                OrFault(() => first.Value(v) | second.Value(v) | (step.Value(v) > 0)) is null
                    || Math.Abs(v[0] + Math.Sign(step.Value(v))) > 2
                    ? null
                    : [v[0] + Math.Sign(step.Value(v)), 0, 0, first.Value(v) ? 1 : 0, second.Value(v) ? 1 : 0];

            int? expected = null;
            List<long[]> level = [new long[5]];
            for (int time = 0; time <= 20 && expected is null; time++)
            {
                var next = level.SelectMany(state => new[] { After([.. state, 0]), After([.. state, 1]) }).ToList();
                expected = next.Contains(null) ? time : null;
                level = [.. next.OfType<long[]>().DistinctBy(state => (state[0], state[3], state[4]))];
            }

            var error = Record.Exception(() => Samples.Read(RandomTexts.Problem + $"""
                initial: x == 0 and m == low and n == high and not a[1] and not a[2]
                next:
                  x: x + max(-1, min(1, {step.Text}))
                  a[1]: {first.Text}
                  a[2]: {second.Text}
                """));
            Assert.Equal(expected,
                error is null ? null : Assert.IsType<KbException>(error).Message.Split("\n  time").Length - 2);
            outcomes.Add(expected);
        }

        Assert.Superset(new HashSet<int?> { null, 0, 2, 3 }, outcomes);
    }

    private static bool? OrFault(Func<bool> evaluate)
    {
        try
        {
            return evaluate();
        }
        catch (Exception error) when (error is ArithmeticException or EvaluationException)
        {
            return null;
        }
    }
}
