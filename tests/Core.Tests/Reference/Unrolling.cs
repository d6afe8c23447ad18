using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;

namespace KbSynth.Tests.Reference;

/// <summary>
/// Perfect recall straight from its definition: all runs are listed up to a horizon, and points are compared by their
/// histories. It serves formulas whose temporal operators are all bounded.
/// </summary>
internal sealed class Unrolling
{
    private readonly Problem problem;
    private readonly List<long[][]> runs;
    private readonly Dictionary<(Expr, int), bool[]> truths = [];

    /// <param name="horizon">The last time that a formula may speak of.</param>
    public Unrolling(Problem problem, Protocol protocol, int horizon)
    {
        this.problem = problem;
        IEnumerable<long[][]> From(PlainNode node, int steps) => steps == 0
            ? [[]]
            : node.Edges.DistinctBy(edge => (PlainEnvironment.Key(problem.Controls, edge.Step), edge.To))
                .SelectMany(edge => From(edge.To, steps - 1).Select(rest => (long[][])[edge.Step, .. rest]));
        runs = [.. PlainGraph.Of(problem, protocol).Initial.SelectMany(node => From(node, horizon + 1))];
    }

    /// <param name="runs">The beginnings of all runs, of one length.</param>
    public Unrolling(Problem problem, List<long[][]> runs) => (this.problem, this.runs) = (problem, runs);

    /// <summary>Whether agents know only the time and their present observations.</summary>
    public bool ByClock { get; init; }

    /// <summary>The last time that the formula speaks of.</summary>
    public static int Horizon(Expr f) => f.IsModal ? (int)f.Value + f.Operands.Max(Horizon) : 0;

    public bool Holds(Expr f) => Truth(f, 0).All(holds => holds);

    /// <summary>The formula's value at that time, for each run.</summary>
    public bool[] Truth(Expr f, int time)
    {
        if (truths.TryGetValue((f, time), out bool[]? known))
        {
            return known;
        }

        bool[] Each(Func<int, bool> valueOf) => [.. Enumerable.Range(0, runs.Count).Select(valueOf)];
        IEnumerable<bool> Window(int run) =>
            Enumerable.Range(time, (int)f.Value + 1).Select(later => Truth(f[0], later)[run]);
        bool[] Negate(bool[] values) => Each(run => !values[run]);
        return truths[(f, time)] = f.Op switch
        {
            _ when !f.IsModal => Each(run => PlainEnvironment.IsTrue(f, runs[run][time])),
            Op.Not => Negate(Truth(f[0], time)),
            Op.And => Each(run => f.Operands.All(operand => Truth(operand, time)[run])),
            Op.Or => Each(run => f.Operands.Any(operand => Truth(operand, time)[run])),
            Op.Implies => Each(run => !Truth(f[0], time)[run] || Truth(f[1], time)[run]),
            Op.Iff => Each(run => Truth(f[0], time)[run] == Truth(f[1], time)[run]),
            Op.Next => Truth(f[0], time + (int)f.Value),
            Op.EventuallyWithin => Each(run => Window(run).Contains(true)),
            Op.AlwaysWithin => Each(run => !Window(run).Contains(false)),
            Op.AllPaths => OnAllAlike(Truth(f[0], time), problem.StateVariables, time),
            Op.SomePath => Negate(OnAllAlike(Negate(Truth(f[0], time)), problem.StateVariables, time)),
            Op.Previous => Each(run => time > 0 && Truth(f[0], time - 1)[run]),
            Op.Since =>
                Each(run => Truth(f[1], time)[run] || (time > 0 && Truth(f[0], time)[run] && Truth(f, time - 1)[run])),
            Op.Knows => Knows(Truth(f[0], time), f.Agents, time),
            Op.CommonBelief => CommonBelief(f, time, Each(_ => true)),
            Op.Common => Common(Truth(f[0], time), f.Agents, time),
            _ => throw new ArgumentException($"{f.Op} is not bounded.", nameof(f)),
        };
    }

    private bool[] Common(bool[] fact, int[] agents, int time)
    {
        bool[] known = agents.Aggregate(fact, (rest, agent) => Knows(rest, [agent], time));
        return known.SequenceEqual(fact) ? fact : Common(known, agents, time);
    }

    /// <summary>Goes down from a guess to the greatest fixed point.</summary>
    private bool[] CommonBelief(Expr f, int time, bool[] guess)
    {
        bool[] fact = Truth(f[0], time), next = guess;
        foreach (var (agent, condition) in f.Agents.Zip(f.Operands.Skip(1)))
        {
            bool[] present = Truth(condition, time);
            bool[] believes =
                Knows([.. present.Select((here, run) => !here || (fact[run] && guess[run]))], [agent], time);
            next = [.. next.Select((holds, run) => holds && (!present[run] || believes[run]))];
        }

        return next.SequenceEqual(guess) ? guess : CommonBelief(f, time, next);
    }

    private bool[] Knows(bool[] fact, int[] agents, int time) =>
        OnAllAlike(fact, agents.SelectMany(agent => problem.Agents[agent].Observed), time, ByClock ? time : 0);

    /// <summary>
    /// For each run, whether the fact holds on all runs in which those variables had the same history.
    /// </summary>
    private bool[] OnAllAlike(bool[] fact, IEnumerable<Variable> variables, int time, int since = 0)
    {
        var histories = runs.ConvertAll(run =>
            string.Join('|', run.Take(since..(time + 1)).Select(step => PlainEnvironment.Key(variables, step))));
        var doubted = histories.Where((_, run) => !fact[run]).ToHashSet();
        return [.. histories.Select(history => !doubted.Contains(history))];
    }
}
