using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// A part of a one-agent problem that shares no variable with the rest. If the agent's protocol keeps the parts apart
/// too, its runs are a product, and a formula about one part holds exactly if it does in that part alone.
/// </summary>
internal sealed class Component
{
    private readonly Problem whole;
    private readonly List<Variable> variables = [];
    private readonly List<Update> updates = [];
    private readonly List<Expr> initial = [], allow = [], spec = [];
    private readonly List<Variable> observed = [];

    private Component(Problem whole) => this.whole = whole;

    /// <summary>The positions of the caller's ties that fall in this part.</summary>
    public List<int> Ties { get; } = [];

    public bool HasSpec => spec.Count > 0;

    /// <summary>As the whole problem has them.</summary>
    public IEnumerable<Variable> Controls => variables.Where(variable => variable.Role == VariableRole.Control);

    /// <summary>The part by itself, with copies of its variables.</summary>
    public Problem Problem => field ??= Build();

    private Dictionary<Variable, Variable> Copies => field ??= CopyVariables();

    private Dictionary<Variable, Variable> Originals => field ??= Copies.ToDictionary(pair => pair.Value, pair => pair.Key);

    /// <summary>Whether all runs count and go on for ever, so that no part can select the runs of another.</summary>
    public static bool CanSplit(Problem problem) =>
        problem is { Agents: [{ Controls.Count: > 1 }], Fairness: [], MayDeadlock: false, FiniteTraces: false };

    /// <param name="spec">Formulas whose conjunction takes the place of the spec.</param>
    /// <param name="ties">Each keeps the variables that it reads in one part. They need not be the problem's.</param>
    public static List<Component> Split(Problem problem, IReadOnlyList<Expr> spec, IReadOnlyList<Expr[]> ties)
    {
        var sets = new DisjointSets<Variable>();
        var firstRead = new Dictionary<Expr, Variable?>();
        Variable? Tie(Expr e)
        {
            bool IsNew(Expr node) => !firstRead.ContainsKey(node);
            foreach (var node in e.Subexpressions(IsNew).Where(IsNew))
            {
                var read = node.Operands.Select(operand => firstRead[operand]).OfType<Variable>();
                firstRead[node] = node.Variable ?? sets.Join(read);
            }

            return firstRead[e];
        }

        var (initial, allow) = (problem.Initial.Flatten(Op.And), problem.Allow.Flatten(Op.And));
        initial.Concat(allow).Concat(spec).ToList().ForEach(e => Tie(e));
        var tied = ties.Select(tie => sets.Join(tie.Select(Tie).OfType<Variable>().ToList())).ToList();
        var meanings = problem.Updates.Select(update => (update.Variable, update.Value))
            .Concat(problem.Variables.Select(variable => (variable, variable.Definition ?? variable.Records)));
        foreach (var (variable, meaning) in meanings)
        {
            sets.Join([variable, (meaning is null ? null : Tie(meaning)) ?? variable]);
        }

        // What reads no variable may go in any part.
        var parts = new Dictionary<Variable, Component>();
        Component PartOf(Variable? variable) => sets.Find(variable ?? problem.Variables[0]) is var root
            && parts.TryGetValue(root, out var part) ? part : parts[root] = new Component(problem);
        problem.Variables.ToList().ForEach(variable => PartOf(variable).variables.Add(variable));
        problem.Agents[0].Observed.ToList().ForEach(variable => PartOf(variable).observed.Add(variable));
        problem.Updates.ToList().ForEach(update => PartOf(update.Variable).updates.Add(update));
        initial.ForEach(e => PartOf(Tie(e)).initial.Add(e));
        allow.ForEach(e => PartOf(Tie(e)).allow.Add(e));
        spec.Where(e => e != Expr.True).ToList().ForEach(e => PartOf(Tie(e)).spec.Add(e));
        Enumerable.Range(0, tied.Count).ToList().ForEach(place => PartOf(tied[place]).Ties.Add(place));
        return [.. parts.Values];
    }

    /// <summary>An expression over the whole problem, as one over <see cref="Problem"/>.</summary>
    public Expr Inward(Expr e) => e.Rename(Copies);

    public Expr Outward(Expr e) => e.Rename(Originals);

    private Dictionary<Variable, Variable> CopyVariables()
    {
        // A record may read declared variables and earlier records, and a definition may read both.
        var copies = new Dictionary<Variable, Variable>();
        foreach (var (variable, place) in variables.Select((variable, place) => (variable, place))
            .OrderBy(pair => (pair.variable.Definition is not null, pair.variable.IsHelper)))
        {
            copies[variable] = new Variable(place, variable.Name, variable.Domain, variable.Role)
            {
                Cell = variable.Cell,
                Definition = variable.Definition?.Rename(copies),
                Records = variable.Records?.Rename(copies),
                IsHelper = variable.IsHelper,
            };
        }

        return copies;
    }

    private Problem Build()
    {
        List<Variable> Own(IEnumerable<Variable> some) => [.. some.Select(variable => Copies[variable])];
        return new Problem
        {
            Name = whole.Name,
            Variables = Own(variables),
            Agents = [new Agent(0, whole.Agents[0].Name, Own(observed), Own(Controls))],
            Initial = Inward(Expr.And(initial)),
            Allow = Inward(Expr.And(allow)),
            Updates = updates.ConvertAll(update =>
                new Update(Copies[update.Variable], update.Value?.Rename(Copies), update.Location)),
            Spec = spec.ConvertAll(formula => new SpecItem("a part of the spec", Inward(formula), default)),
            Signals = whole.Signals,
        };
    }
}
