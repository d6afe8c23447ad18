using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>
/// Reads a problem whose states are listed. They become the symbols of one variable, and a choice picks among
/// successors.
/// </summary>
internal sealed class TableFormReader
{
    private const string AgentName = "agent";
    private const string Observation = "observation";

    private readonly Declarations declarations;
    private readonly List<(Scalar Name, Mapping Body)> states;
    private readonly Dictionary<string, List<int>> labels = [];
    private readonly Variable state;

    private TableFormReader(Mapping root, Declarations declarations)
    {
        this.declarations = declarations;
        var section = root.Require("states", "the problem");
        states = root.Section("states").ConvertAll(entry =>
            (entry.Key, entry.Value.AsRecord($"the state '{entry.Key.Text}'", Observation, "labels", "next")));
        if (states.Count == 0)
        {
            throw section.Error("EmptyRange", "The table needs at least one state.");
        }

        ReadLabels(root["labels"]);
        state = Declare("state", Domain.Of(states.ConvertAll(entry => entry.Name.Name)), VariableRole.State, section);
    }

    public static IReadOnlyList<string> Keys { get; } = ["actions", "labels", "initial", "states", "program"];

    private Scope Scope => declarations.Scope;

    public static Problem Read(Mapping root, ProblemSource source, Declarations declarations) =>
        new TableFormReader(root, declarations).Build(root, source.Name);

    private Problem Build(Mapping root, string name)
    {
        Node actions = root.Require("actions", "the problem"), initial = root.Require("initial", "the problem");
        Scope.AddAgent(AgentName);
        var reader = new ActionReader(declarations);
        var action = reader.Declare(AgentName, actions, new Context(Place.Constant));
        var agent = new Agent(0, AgentName, [ReadObservations(root)], [action]);
        var update = new Update(state, ReadSuccessors(action, root), root.Location);
        foreach (var (label, holders) in labels)
        {
            var holds = holders.ToHashSet();
            Scope.Define(label, ByState([.. states.Select((_, position) => Expr.Bool(holds.Contains(position)))]));
        }

        var context = new Context(Place.Formula);
        declarations.DeclareDefinitions(root.Section("define"));
        var program = root["program"] is { } clauses ? reader.Program(clauses, agent, context) : null;
        return new Problem
        {
            Name = name,
            Variables = declarations.Variables,
            Agents = [agent with { Program = program }],
            Initial = Expr.Or(StatesIn(initial, "'initial'").Select(position => Expr.Is(state, position))),
            InitialLocation = initial.Location,
            Updates = [update],
        };
    }

    /// <summary>The table's own variables give way to a label of the same name.</summary>
    private Variable Declare(string name, Domain domain, VariableRole role, Node place) =>
        labels.ContainsKey(name) || Scope.Has(name)
            ? Declare($"{name}_", domain, role, place)
            : declarations.Add(new Variable(declarations.Variables.Count, name, domain, role), place);

    private Expr ByState(List<Expr> items) => Pick(state, items);

    private static Expr Pick(Variable index, List<Expr> items) =>
        items.TrueForAll(item => item == items[0]) ? items[0] : Expr.Select(Expr.Read(index), 0, items);

    private void ReadLabels(Node? declared)
    {
        void Add(Scalar label) => labels[label.Text] = label.Text == Observation || Scope.Has(label.Text)
            ? throw label.Error("DuplicateName", $"'{label.Text}' is already a name, so it cannot be a label.")
            : [];

        declared?.AsNames("'labels'").ForEach(Add);
        var written = new List<Scalar>();
        for (int position = 0; position < states.Count; position++)
        {
            foreach (var label in states[position].Body["labels"]?.AsNames("'labels'") ?? [])
            {
                if (!labels.ContainsKey(label.Text))
                {
                    Add(declared is null
                        ? label
                        : throw label.Error("UnknownName", Spelling.NoSuch("label", label.Text, labels.Keys)));
                }

                labels[label.Text].Add(position);
                written.Add(label);
            }
        }

        declarations.Checks?.List([.. written.DistinctBy(label => label.Text)]);
        CheckSpellings(declared is null ? written : []);
    }

    /// <summary>Labels and observations are declared by use, so a misspelled one is a new one.</summary>
    private void CheckSpellings(List<Scalar> uses)
    {
        const int MostCompared = 300;
        var byName = uses.ToLookup(use => use.Text);
        declarations.Checks?.Distinct(uses);
        foreach (var rare in byName.Count > MostCompared ? [] : byName.Where(same => same.Count() == 1))
        {
            if (byName.FirstOrDefault(other => Spellings.IsSlipOf(rare.Key, other.Key)) is { } near)
            {
                declarations.Checks?.Doubt(rare.First(), Spellings.Differ(near.Key, rare.Key));
            }
        }
    }

    private Variable ReadObservations(Mapping root)
    {
        var written = states.ConvertAll(entry =>
            entry.Body.Require(Observation, $"the state '{entry.Name.Text}'").AsScalar("'observation'").AsIdentifier());
        CheckSpellings(written);
        var shown = written.ConvertAll(observation => observation.Text);
        List<string> symbols = [.. shown.Distinct()];
        var numbers = symbols.Select((symbol, position) => (symbol, Expr.Int(position))).ToDictionary();
        var variable = new Variable(declarations.Variables.Count, Observation, Domain.Of(symbols), VariableRole.State)
        {
            Definition = ByState(shown.ConvertAll(symbol => numbers[symbol])),
        };
        Scope.Define(Observation, Value.Read(declarations.Add(variable, root)));
        return variable;
    }

    private Expr ReadSuccessors(Variable action, Mapping root)
    {
        var actions = action.Domain.Symbols!;
        var rows = states.ConvertAll(entry =>
        {
            var next = entry.Body.Require("next", $"the state '{entry.Name.Text}'").AsMapping("'next'");
            var row = new List<int>?[actions.Count];
            foreach (var (key, list) in next.Entries)
            {
                row[declarations.PositionOf(key, actions, "action")] = StatesIn(
                    list, "the successors") is { Count: > 0 } successors
                    ? successors
                    : throw list.Error("EmptyRange", "An action needs at least one successor.");
            }

            return row.Select((successors, position) => successors
                ?? throw next.Error(
                    "MissingKey",
                        $"The state '{entry.Name.Text}' has no successors for the action '{actions[position]}'."))
                    .ToList();
        });

        int widest = rows.Max(row => row.Max(successors => successors.Count));
        var branch = widest > 1 ? Declare("branch", Domain.Range(0, widest - 1), VariableRole.Choice, root) : null;
        Expr Among(List<int> successors)
        {
            var index =
                successors.Count == 1 ? Expr.Int(0) : Expr.Minimum(Expr.Read(branch!), Expr.Int(successors.Count - 1));
            return Expr.Select(index, 0, successors.ConvertAll(position => Expr.Int(position)));
        }

        return ByState(rows.ConvertAll(row => Pick(action, row.ConvertAll(Among))));
    }

    private List<int> StatesIn(Node list, string what) =>
        list.AsNames(what).ConvertAll(name => declarations.PositionOf(name, state.Domain.Symbols!, "state"));
}
