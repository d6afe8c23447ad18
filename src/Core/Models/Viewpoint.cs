using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>Decides which conditions one agent can evaluate from its observation and its own controls.</summary>
/// <param name="model">Built only when the form of a condition does not settle the question.</param>
internal sealed class Viewpoint(Agent agent, Lazy<SymbolicModel> model)
{
    private readonly HashSet<Variable> visible = [.. agent.Observed, .. agent.Controls];
    private readonly Dictionary<Expr, Expr> observed = ObservedExpressions(agent);
    private readonly Dictionary<Expr, (Expr Written, Variable? Hidden)> rewritten = [];
    private Bdd? states;
    private Bdd? observations;

    /// <summary>The observations that some state gives, reachable or not.</summary>
    public Bdd Observations => observations ??= Model.Manager.Pin(States.Exists(Unseen));

    private SymbolicModel Model => model.Value;

    private Bdd Unseen => Model.Cube(Model.Problem.Variables.Where(variable => !visible.Contains(variable)));

    private Bdd States =>
        states ??= Model.Manager.Pin(agent.Observed.Where(variable => variable.Definition is not null).Aggregate(
            Model.Valid(Model.Problem.Variables), (all, variable) =>
                all & Model.Compile(Expr.Equal(Expr.Read(variable), variable.Definition!))));

    /// <summary>
    /// The expression with each observed part replaced by its variable, and the first unseen variable that is left.
    /// </summary>
    public (Expr Written, Variable? Hidden) Rewrite(Expr e)
    {
        if (!rewritten.TryGetValue(e, out var result))
        {
            var parts = observed.ContainsKey(e) ? [] : Array.ConvertAll(e.Operands, Rewrite);
            rewritten[e] = result = observed.TryGetValue(e, out var variable) ? (variable, null)
                : e.Variable is { } read ? (e, visible.Contains(read) ? null : read)
                : (
                    e.With(Array.ConvertAll(parts, part => part.Written)),
                    Array.Find(parts, part => part.Hidden is not null).Hidden);
        }

        return result;
    }

    /// <summary>
    /// The condition over observed variables and controls, or null if two states that look alike disagree on it.
    /// </summary>
    public Bdd? Project(Expr condition)
    {
        Bdd holds = Model.Compile(condition), unseen = Unseen, possibly = States.AndExists(holds, unseen);
        return possibly.Intersects(States.AndExists(!holds, unseen)) ? null : possibly;
    }

    /// <summary>A variable that the condition depends on beyond what is observed; null if there is none.</summary>
    public Variable? HiddenIn(Expr condition) =>
        Rewrite(condition) is (var written, { } hidden) && Project(condition) is null
        ? Model.Compile(written).Support().Select(Model.OwnerOf)
            .FirstOrDefault(variable => !visible.Contains(variable!))
            ?? hidden
        : null;

    private static Dictionary<Expr, Expr> ObservedExpressions(Agent agent)
    {
        var found = new Dictionary<Expr, Expr>();
        foreach (var variable in agent.Observed.Where(variable => variable.Definition is { IsConstant: false }))
        {
            found.TryAdd(variable.Definition!, Expr.Read(variable));
            if (variable.Definition!.Op == Op.Not && !agent.Observed.Contains(variable.Definition[0].Variable))
            {
                found.TryAdd(variable.Definition[0], Expr.Not(Expr.Read(variable)));
            }
        }

        return found;
    }
}
