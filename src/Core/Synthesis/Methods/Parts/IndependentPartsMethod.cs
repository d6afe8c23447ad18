using KbSynth.Checking;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>
/// Solves each <see cref="Component"/> by itself, and runs their machines side by side. A part that is lost proves
/// nothing, since what the agent sees in one part may help it to hide or reveal something in another.
/// </summary>
internal sealed class IndependentPartsMethod : IMethod
{
    // With fewer bits than this the games are quick, and list the states of one small machine.
    private const int FewBits = 16;
    private const long StepsForOneState = 100_000;

    public string Name => "independent parts";

    public Proves Proves => Proves.Yes;

    public string? WhyNot(Question question) => question.WhyNotOneAgent
        ?? (CountParts(question) < 2 ? "the controls and the spec must fall into parts that share no variable" : null);

    public bool IsPromising(Question question) => !CircuitGameMethod.Applies(question)
        && question.Problem.Variables.Sum(variable => variable.Domain.BitCount) > FewBits;

    public double Weight(Question question) => 2 * CountParts(question);

    public Answer Solve(Question question, Budget budget)
    {
        var options = question.Options with { Methods = [], Certify = false };
        var steps = new List<Transition>();
        var registers = new List<MachineRegister>();
        foreach (var part in PartsOf(question))
        {
            using var own = budget.Part();
            var inner = new Question(part.Problem, options);
            if (!part.HasSpec)
            {
                steps.Add(Step(part.Controls.Select(idle => Expr.Is(idle, idle.Domain.Low)), []));
            }
            else if (Portfolio.Solve(inner, own) is not { Verdict: Verdict.Realizable } answer)
            {
                return Answer.Open();
            }
            else if (!options.VerdictOnly)
            {
                steps.Add(AsOneStep(Smallest(inner, answer.BuildProtocol!(), own).Machines[0], registers).Map(part.Outward));
            }
        }

        var joint = Step(steps.Select(step => step.Do), steps.SelectMany(step => step.Sets));
        var machine = new Machine(question.Problem.Agents[0], ["q0"], 0, [joint]) { Registers = registers };
        return Answer.Yes(() => new Protocol([machine]));
    }

    private static Transition Step(IEnumerable<Expr> rules, IEnumerable<Assignment> sets) =>
        new(0, Expr.True, Expr.And(rules), 0) { Sets = [.. sets] };

    private static List<Component> PartsOf(Question question) =>
        Component.Split(question.Problem, PathFormulas.Conjuncts(question.Spec, splitsConditions: true), []);

    private static int CountParts(Question question) =>
        Component.CanSplit(question.Problem) ? PartsOf(question).Count(part => part.HasSpec && part.Controls.Any()) : 0;

    /// <summary>States multiply from part to part, so even a second one is worth an attempt to do without.</summary>
    private static Protocol Smallest(Question question, Protocol protocol, Budget budget)
    {
        Protocol? memoryless = null;
        if (protocol.StateCount > 1)
        {
            var bounded = new Question(question.Problem, question.Options with { MaxStates = 1 });
            budget.TryWithin(StepsForOneState, () =>
                memoryless = Portfolio.Solve(bounded, budget, ["bounded synthesis"]).BuildProtocol?.Invoke());
        }

        return memoryless ?? SmallMachineMethod.Shrink(question, protocol, budget);
    }

    /// <summary>One transition that does what all of the machine's do, with a register for its state.</summary>
    private static Transition AsOneStep(Machine machine, List<MachineRegister> registers)
    {
        Variable Declare(Domain domain, long initial)
        {
            registers.Add(new(new Variable(registers.Count, $"r{registers.Count}", domain, VariableRole.State), initial));
            return registers[^1].Variable;
        }

        var initials = machine.Registers.ToDictionary(register => register.Variable, register => register.Initial);
        machine = machine.WithRegisters(register => Declare(register.Domain, initials[register]));
        if (machine.Transitions is [var only] && machine.States.Count == 1 && only.When == Expr.True)
        {
            return only;
        }

        var state = machine.States.Count > 1 ? Declare(Domain.Range(0, machine.States.Count - 1), machine.Initial) : null;
        var cases = machine.Transitions.Select(step => step.WithSolvedSets()).Select(step => state is null ? step : step with
        {
            When = Expr.And(Expr.Is(state, step.From), step.When),
            Sets = [.. step.Sets, .. step.To == step.From ? [] : new[] { new Assignment(state, Expr.Int(step.To)) }],
        }).ToList();
        var sets =
            from step in cases
            from set in step.Sets
            group (step.When, set.Value) by set.Variable into writes
            select new Assignment(
                writes.Key, writes.Aggregate(Expr.Read(writes.Key), (kept, next) => Expr.If(next.When, next.Value, kept)));
        return Step(cases.Select(step => Expr.Implies(step.When, step.Do)), sets);
    }
}
