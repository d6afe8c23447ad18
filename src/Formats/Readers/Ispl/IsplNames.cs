using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>
/// A model's agents and variables. The variable <c>x</c> of the agent <c>Sender</c> is named <c>Sender.x</c>.
/// </summary>
internal sealed class IsplNames
{
    public const string Action = "Action";

    // An agent that lists no action still takes part in every step.
    private const string IdleAction = "none";

    private readonly Dictionary<string, Variable> byName = [];
    private readonly Dictionary<string, Agent> agents = [];
    private long bits;

    public IsplNames(IsplModel model)
    {
        var own = model.Agents.ConvertAll(agent =>
            agent.Variables.ConvertAll(variable => Declare(agent, variable.Name, variable.Domain)));
        var environment = model.Agents.Find(agent => agent.Name.Text == IsplAgent.Environment);
        var obsvars = environment?.Variables.FindAll(variable => variable.IsPublic) ?? [];
        var shared = obsvars.ConvertAll(variable => Find(IsplAgent.Environment, variable.Name.Text)!);
        foreach (var agent in model.Agents)
        {
            var actions =
                Domain.Of([.. agent.Actions.Select(action => action.Text).Distinct().DefaultIfEmpty(IdleAction)]);
            var control = Declare(agent, agent.Name with { Text = Action }, actions, VariableRole.Control);
            var observed = shared.Concat(agent.Lobsvars.Select(name => Find(
                IsplAgent.Environment, name.Text) is { Role: VariableRole.State } seen
                ? seen
                : throw Unknown(
                    "The Environment has no variable", name.Text, VariablesOf(IsplAgent.Environment), name.Location)));
            Agents.Add(agents[agent.Name.Text] = new Agent(
                Agents.Count, agent.Name.Text, [.. own[Agents.Count].Union(observed)], [control]));
        }
    }

    public List<Variable> Variables { get; } = [];

    public List<Agent> Agents { get; } = [];

    public static KbException Unknown(string words, string name, IEnumerable<string> known, Location location) =>
        new("UnknownName", $"{words} '{name}'.{Spelling.HintOrList(name, [.. known])}", location);

    public Variable? Find(string agent, string name) => byName.GetValueOrDefault($"{agent}.{name}");

    public Agent AgentNamed(string name, Location location) =>
        agents.GetValueOrDefault(name) ?? throw Unknown("There is no agent", name, agents.Keys, location);

    /// <summary>The agent's variables, by the names that it uses itself.</summary>
    public IEnumerable<string> VariablesOf(string agent) =>
        byName.Keys.Where(name => name.StartsWith($"{agent}.", StringComparison.Ordinal))
            .Select(name => name[(agent.Length + 1)..]);

    private Variable Declare(IsplAgent agent, Lexeme name, Domain domain, VariableRole role = VariableRole.State)
    {
        string owner = agent.Name.Text;
        var variable = new Variable(Variables.Count, $"{owner}.{name.Text}", domain, role)
        {
            ActionsOf = role == VariableRole.Control ? owner : null,
        };
        if (role == VariableRole.State && name.Text is Action or "Evolution" or "RedStates" or "GreenStates")
        {
            throw new KbException(
                "SyntaxError", $"ISPL reserves '{name.Text}', so no variable can have that name.", name.Location);
        }

        if (!byName.TryAdd(variable.Name, variable))
        {
            throw new KbException(
                "DuplicateName", $"'{variable.ActionsOf ?? variable.Name}' is declared twice.", name.Location);
        }

        InputLimits.Variables.Check(byName.Count, name.Location);
        InputLimits.Bits.Check(bits += domain.BitCount, name.Location);
        Variables.Add(variable);
        return variable;
    }
}
