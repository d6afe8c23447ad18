using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Binds a protocol's text to a problem. Whether it covers every reachable case shows only when its runs are explored.
/// </summary>
internal sealed class ProtocolBinder(Problem problem, Budget budget)
{
    private readonly Declarations declarations = new(new Scope(problem.Scope), budget);
    private readonly Lazy<SymbolicModel> model = new(() => new SymbolicModel(problem, budget));
    private readonly List<Binder> binders = [];

    public Protocol Bind(ProtocolDocument document)
    {
        declarations.DeclareDefinitions(document.Definitions);
        declarations.BindDefinitions();
        var agents = problem.Agents.ToDictionary(agent => agent.Name);
        var machines = new Machine?[agents.Count];
        foreach (var text in document.Machines)
        {
            var outer = new Context(Place.When);
            foreach (var (name, context) in agents.ContainsKey(text.Agent.Text)
                ? [(text.Agent.Text, outer)]
                : declarations.Expand(text.Agent, outer))
            {
                var agent = agents.GetValueOrDefault(name) ?? throw text.Agent.Error(
                    "ProtocolMismatch",
                    $"{problem.Name} has no agent {Spelling.Quote(name)}.{Spelling.HintOrList(name, agents.Keys)}");
                machines[agent.Index] = machines[agent.Index] is null
                    ? BindMachine(text, agent, context with { Owner = agent.Index })
                    : throw text.Agent.Error("DuplicateKey", $"The agent '{name}' already has a machine.");
            }
        }

        return new Protocol([.. problem.Agents.Select(agent => machines[agent.Index]
            ?? (agent is { OwnProtocol: null, Controls.Count: > 0 } ? null : Machine.Unrestrained(agent))
            ?? throw document.Machines[0].Agent.Error(
                "ProtocolMismatch", $"The protocol has no machine for the agent '{agent.Name}'."))])
        {
            Warnings = [.. binders.Prepend(declarations.Binder).SelectMany(binder => binder.Remarks.Warnings)
                .Distinct()],
        };
    }

    private Machine BindMachine(MachineText text, Agent agent, Context context)
    {
        List<Variable> sees = [.. text.Sees.SelectMany(name => Seen(name, context)).Except(agent.Observed)];
        agent = sees.Count == 0 ? agent : agent with { Observed = [.. agent.Observed, .. sees] };
        return BindWithRegisters(text, agent, context) with { Sees = sees };
    }

    private IEnumerable<Variable> Seen(Scalar text, Context context)
    {
        var state = problem.DeclaredState.ToList();
        List<Variable> Named(string name) =>
            state.FindAll(variable => variable.Name == name || variable.Cell?.Array == name) is { Count: > 0 } found
                ? found
                : throw text.Error("UnknownName", Spelling.NoSuch("variable", name, state.ConvertAll(v => v.Name)));
        return declarations.Expand(text, context).SelectMany(cell => Named(cell.Name));
    }

    private Machine BindWithRegisters(MachineText text, Agent agent, Context context)
    {
        if (text is { Registers.Count: 0, Definitions.Count: 0 })
        {
            return new MachineBinder(text, agent, [], declarations, model, budget).Bind(context);
        }

        var own = new Declarations(new Scope(declarations.Scope), budget);
        binders.Add(own.Binder);
        own.Variables.AddRange(problem.Variables);
        List<MachineRegister> registers = [.. text.Registers.SelectMany(register => Declare(register, own, context))];

        // Definitions see only the scope, so a member's indices go there.
        for (var index = context.Indices; index is not null; index = index.Outer)
        {
            var name = own.Binder.Parse(new SourceText(Names.Quote(index.Name), problem.Name), context.Indices);
            own.Scope.Define(index.Name, Expr.Int(own.Binder.Constant(name, context)));
        }

        own.DeclareDefinitions(text.Definitions);
        own.BindDefinitions();
        var withRegisters = new Lazy<SymbolicModel>(() => new(problem with { Variables = own.Variables }, budget));
        return new MachineBinder(text, agent, registers, own, withRegisters, budget).Bind(context);
    }

    private static IEnumerable<MachineRegister> Declare(RegisterText text, Declarations own, Context context)
    {
        context = context with { Place = Place.Constant };
        var cells = own.DeclareVariables([(text.Key, text.Type)], VariableRole.State, context);
        return cells.Zip(own.Expand(text.Key, context), (register, cell) =>
        {
            if (text.Initial is not { } initial)
            {
                return new MachineRegister(register, register.Domain.Low);
            }

            var syntax = own.Parse(initial, "'initial'", cell.Context);
            var value = own.Binder.Assignable(syntax, cell.Context, register).Expr;
            return value.IsConstant && register.Domain.Contains(value.Value)
                ? new MachineRegister(register, value.Value)
                : throw initial.Error(
                    "ProtocolFault",
                    $"'{register.Name}' cannot start at {initial.Text}: its type is {register.Domain}.");
        });
    }
}
