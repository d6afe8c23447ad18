using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Signals as a problem's variables: an input is a state variable that is always free, and an output is a control.
/// </summary>
internal sealed class SignalTable(SignalSemantics semantics)
{
    private const string AgentName = "agent";

    private readonly List<Variable> variables = [];
    private readonly Dictionary<string, bool> isBus = [];

    /// <summary>Declares a signal, and gives the formula that says that it is high now.</summary>
    public Expr Add(string name, bool isInput, Location location)
    {
        InputLimits.Variables.Check(variables.Count + 1, location);
        var variable = new Variable(variables.Count, name, Domain.Bool, isInput ? VariableRole.State : VariableRole.Control)
        {
            Cell = Names.SplitCell(name),
        };
        string? clash = !isBus.TryAdd(name, false) ? name
            : variable.Cell is var (bus, _) && !isBus.TryAdd(bus, true) && !isBus[bus] ? bus
            : null;
        if (clash is not null)
        {
            throw new KbException("DuplicateName", $"The signal {Spelling.Quote(clash)} is declared twice.", location);
        }

        variables.Add(variable);
        return isInput && semantics == SignalSemantics.Moore ? Expr.Next(Expr.Read(variable)) : Expr.Read(variable);
    }

    /// <param name="hidden">Inputs, and buses of inputs, that the agent does not see.</param>
    public Problem ToProblem(ProblemSource source, IEnumerable<string> hidden)
    {
        var location = new Location(source.Path);
        var inputs = variables.FindAll(variable => variable.Role == VariableRole.State);
        var unseen = hidden.Select(UserText.Composed).ToHashSet();
        CheckHidden(unseen, inputs, location);
        var observed = inputs.FindAll(input =>
            !unseen.Contains(input.Name) && !(input.Cell is var (bus, _) && unseen.Contains(bus)));
        return new Problem
        {
            Name = source.Name,
            Variables = variables,
            Agents = [new Agent(0, AgentName, observed, variables.FindAll(variable => variable.Role == VariableRole.Control))],
            Initial = semantics == SignalSemantics.Moore
                ? Expr.And(inputs.Select(input => Expr.Not(Expr.Read(input))))
                : Expr.True,
            InitialLocation = location,
            Updates = inputs.ConvertAll(input => new Update(input, null, location)),
            Signals = semantics,
        };
    }

    private void CheckHidden(HashSet<string> hidden, List<Variable> inputs, Location location)
    {
        if (hidden.Count == 0)
        {
            return;
        }

        var names = inputs.Select(input => input.Cell?.Array ?? input.Name).Concat(inputs.Select(input => input.Name))
            .ToHashSet();
        if (hidden.FirstOrDefault(name => !names.Contains(name)) is { } wrong)
        {
            string cause = isBus.ContainsKey(wrong)
                ? "is an output, and only inputs can be hidden."
                : $"is not an input.{Spelling.HintOrList(wrong, names)}";
            throw new KbException("UnknownName", $"The hidden signal {Spelling.Quote(wrong)} {cause}", location);
        }
    }
}
