using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;
using KbSynth.Store.Records;

namespace KbSynth.Tests.Store;

public sealed class StoredFormTests : StoreTest
{
    [Fact]
    public void A_run_is_read_by_names_not_by_positions()
    {
        var problem = Read("{ on: bool, heat: -2..2, mode: [low, high] }");
        var reordered = Read("{ mode: [high, low], heat: -2..2, on: bool }");
        long[] step = [.. problem.Variables.Select(variable => variable.Name == "heat" ? -2 : variable.Domain.High)];
        var run = RunJson.Read(RunJson.Write(new Run([step, step], 1), problem), reordered);

        Assert.Equal((2, 1), (run.Steps.Count, run.LoopStart));
        Assert.Equal(
            ["high", "-2", "true"],
            reordered.StateVariables.Select(variable => variable.Domain.Format(run.Steps[1][variable.Index])));
    }

    [Fact]
    public void A_run_of_another_problem_is_refused()
    {
        var problem = Read("{ on: bool }");
        string json = RunJson.Write(new Run([new long[problem.Variables.Count]], null), problem);
        Assert.Equal("StoredValueDamaged", Assert.Throws<KbException>(() => RunJson.Read(json, Read("{ off: bool }"))).ErrorId);
    }

    [Fact]
    public void A_counter_strategy_comes_back_whole()
    {
        using var budget = new Budget();
        var problem = ProblemReader.Read(Source(), budget);
        CounterMove[] moves =
            [new(problem.ParseFormula("do(zero)"), false, null, 1), new(problem.ParseFormula("true"), true, "E F n == 0", null)];
        var stored = CounterStrategyJson.Write(
            new([new([1, 0], moves, "note"), new([0, 1], null, null)]), problem, budget, out _);
        var strategy = CounterStrategyJson.Read(stored.Json, problem);

        Assert.Equal([[1, 0], [0, 1]], strategy.States.Select(state => state.Observation));
        Assert.Equal(moves, strategy.States[0].Moves!);
        Assert.Equal(("note", null), (strategy.States[0].Note, strategy.States[1].Moves));
    }

    [Fact]
    public void Shared_parts_of_conditions_are_stored_once()
    {
        using var budget = new Budget();
        var problem = Read("{ 'p1': bool, 'b[i in 1..60]': bool }");
        var parity = problem.StateVariables.Select(Expr.Read).Aggregate((odd, bit) =>
            Expr.Or(Expr.And(bit, Expr.Not(odd)), Expr.And(Expr.Not(bit), odd)));
        var stored = CounterStrategyJson.Write(new([new([], [new(parity, false, null, 0)], null)]), problem, budget, out _);

        Assert.InRange(stored.Json.Length, 1, 10_000);
        Assert.Same(parity, CounterStrategyJson.Read(stored.Json, problem).States[0].Moves![0].Do);
    }

    [Fact]
    public void A_counter_strategy_is_cut_off_at_a_limit()
    {
        using var budget = new Budget(memoryLimitMB: 1);
        var problem = Read("{ on: bool }");
        var state = new CounterState([], [new(Expr.True, false, null, 0)], new string('x', 1000));
        var stored = CounterStrategyJson.Write(new([.. Enumerable.Repeat(state, 5000)]), problem, budget, out var limit);
        var states = CounterStrategyJson.Read(stored.Json, problem).States;

        Assert.Equal((LimitKind.Memory, 5000), (limit, states.Count));
        Assert.InRange(states.Count(read => read.Moves is not null), 100, 1000);
    }

    private static Problem Read(string variables)
    {
        using var budget = new Budget();
        return ProblemReader.Read(
            ProblemSource.FromYaml($"variables: {variables}\nagents: {{ agent: {{ observes: [], actions: [go, stay] }} }}"),
            budget);
    }
}
