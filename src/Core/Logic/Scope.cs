using KbSynth.Logic.Language;

namespace KbSynth.Logic;

/// <summary>
/// A <c>define</c> that is bound where it is used, since a bare K or do in it means the agent that uses it.
/// </summary>
/// <param name="Body">Parsed on first use, when all names are declared.</param>
internal sealed record Definition(Lazy<Syntax> Body, Indices? Indices);

/// <summary>A <c>define</c> with parameters.</summary>
internal sealed record Function(IReadOnlyList<string> Parameters, Lazy<Syntax> Body);

/// <summary>
/// The names that a problem's formulas may use. A name such as <c>x[3]</c> makes <c>x</c> an array, and an agent such
/// as <c>child[3]</c> makes <c>child</c> a group. A reader fills the scope; from then on it is only read.
/// </summary>
internal sealed class Scope
{
    private readonly Dictionary<string, Value> values = [];
    private readonly Dictionary<string, Definition> definitions = [];
    private readonly Dictionary<string, Function> functions = [];
    private readonly HashSet<string> actionFamilies = [];
    private readonly Dictionary<string, (long Low, long High)> arrays = [];
    private readonly Dictionary<string, List<int>> groups = [];
    private readonly Dictionary<string, Variable> actions = [];
    private readonly Dictionary<IReadOnlyList<string>, Dictionary<string, int>> positions = [];
    private readonly HashSet<string> symbols = [];
    private readonly Dictionary<Expr, string> abbreviations = [];
    private readonly List<string> agents = [];

    public Scope()
    {
    }

    public Scope(IEnumerable<Variable> variables, IEnumerable<string> agentNames)
    {
        agentNames.ToList().ForEach(AddAgent);
        variables.ToList().ForEach(Add);
    }

    /// <summary>A copy that can take more definitions.</summary>
    public Scope(Scope outer)
    {
        (values, definitions, arrays) = (new(outer.values), new(outer.definitions), new(outer.arrays));
        (positions, symbols, functions) = (new(outer.positions), [.. outer.symbols], new(outer.functions));
        (actionFamilies, LastStep) = (outer.actionFamilies, outer.LastStep);
        (groups, actions, agents, HasPddlNames) = (outer.groups, outer.actions, outer.agents, outer.HasPddlNames);
    }

    /// <summary>Names are PDDL atoms and actions, which formulas write in parentheses: <c>(at p1-3)</c>.</summary>
    public bool HasPddlNames { get; init; }

    /// <summary>Holds at the last step of a finite trace. It is false if runs are infinite.</summary>
    public Expr LastStep { get; set; } = Expr.False;

    public IReadOnlyCollection<string> FunctionNames => functions.Keys;

    public IReadOnlyList<string> Agents => agents;

    /// <summary>The names of defined expressions, as a formula writes them, by which they are printed.</summary>
    public IReadOnlyDictionary<Expr, string> Abbreviations => abbreviations;

    /// <summary>What a misspelled name may have meant.</summary>
    public IEnumerable<string> AllNames => values.Keys.Concat(definitions.Keys).Concat(arrays.Keys).Concat(symbols);

    public IReadOnlyCollection<string> GroupNames => groups.Keys;

    public void Add(Variable variable)
    {
        if (variable.Domain.Symbols is { } list && !positions.ContainsKey(list))
        {
            var places = positions[list] = [];
            for (int position = 0; position < list.Count; position++)
            {
                places.TryAdd(list[position], position);
            }

            symbols.UnionWith(list);
        }

        if (variable.ActionsOf is { } agent)
        {
            actions[agent] = variable;
            actionFamilies.UnionWith(variable.Domain.Symbols!.Where(name => name.EndsWith(']'))
                .Select(name => name.Split('[')[0]));
        }
        else if (variable.IsDeclared)
        {
            Define(variable.Name, Value.Read(variable));
        }
    }

    public void AddAgent(string name)
    {
        groups[name] = [agents.Count];
        for (var cell = Names.SplitCell(name); cell is var (family, _); cell = Names.SplitCell(family))
        {
            groups.TryAdd(family, []);
            groups[family].Add(agents.Count);
        }

        agents.Add(name);
    }

    /// <summary>Names some agents, for <c>Everyone</c>, <c>Distributed</c> and <c>Common</c>.</summary>
    public void AddGroup(string name, IEnumerable<int> members) => groups.TryAdd(name, [.. members]);

    /// <summary>Names a constant, a condition or a formula.</summary>
    public void Define(string name, Expr meaning)
    {
        Define(name, new Value(meaning));
        Abbreviate(name, meaning);
    }

    public void Define(string name, Value meaning)
    {
        values[name] = meaning;
        AddToArrays(name);
    }

    public void Define(string name, Definition definition)
    {
        definitions[name] = definition;
        AddToArrays(name);
    }

    public void Define(string name, Function function) => functions[name] = function;

    /// <summary>
    /// An array with no cells. The name <see cref="SampleOf"/> must be defined, to give skipped reads their type.
    /// </summary>
    public void AddEmptyArray(string name)
    {
        arrays.TryAdd(name, (1, 0));
        AddToArrays(name);
    }

    public static string SampleOf(string emptyArray) => $"{emptyArray}[]";

    public void Abbreviate(string name, Expr meaning)
    {
        if (meaning.Operands.Length > 0 && (meaning.Op != Op.Not || meaning[0].Operands.Length > 0))
        {
            abbreviations.TryAdd(meaning, HasPddlNames && !Names.IsPlain(name) ? $"({name})" : Names.QuoteCell(name));
        }
    }

    /// <summary>Whether the name stands for a value or an array of them.</summary>
    public bool Has(string name) =>
        values.ContainsKey(name) || definitions.ContainsKey(name) || arrays.ContainsKey(name);

    /// <summary>Whether the word names anything at all.</summary>
    public bool Declares(string word) =>
        Has(word) || symbols.Contains(word) || groups.ContainsKey(word) || IsActionFamily(word);

    public bool IsActionFamily(string name) => actionFamilies.Contains(name);

    public Function? FunctionOf(string name) => functions.GetValueOrDefault(name);

    public bool IsSymbol(string name) => symbols.Contains(name);

    public Value? ValueOf(string name) => values.GetValueOrDefault(name);

    public Definition? DefinitionOf(string name) => definitions.GetValueOrDefault(name);

    public (long Low, long High)? BoundsOf(string array) => arrays.TryGetValue(array, out var bounds) ? bounds : null;

    public int DimensionsOf(string name) =>
        BoundsOf(name) is var (low, _) ? 1 + DimensionsOf(Names.Cell(name, low)) : 0;

    public IReadOnlyList<int>? MembersOf(string agentOrGroup) => groups.GetValueOrDefault(agentOrGroup);

    /// <summary>The variable that holds the agent's named action; null if it has controls.</summary>
    public Variable? ActionOf(int agent) => actions.GetValueOrDefault(agents[agent]);

    /// <summary>The symbol's place in the list, or -1.</summary>
    public int PositionIn(IReadOnlyList<string> list, string symbol) =>
        positions.TryGetValue(list, out var places)
            ? places.GetValueOrDefault(symbol, -1)
            : list.ToList().IndexOf(symbol);

    private void AddToArrays(string name)
    {
        for (var cell = Names.SplitCell(name); cell is var (array, index); cell = Names.SplitCell(array))
        {
            arrays[array] = BoundsOf(array) is var (low, high) && low <= high
                ? (Math.Min(low, index), Math.Max(high, index))
                : (index, index);
        }
    }
}
