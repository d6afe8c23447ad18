using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Formats.Pddl;

/// <summary>Builds a one-agent problem from a contingent or conformant planning task in PDDL.</summary>
internal static class PddlReader
{
    public static Problem Read(ProblemSource source, Budget budget)
    {
        source.CheckConstants([], new Location(source.Path));
        var (domain, definition) = Definitions(source, budget);
        domain.CheckSections();
        definition.CheckSections();
        var names = new PddlNames(domain, definition, budget);
        var task = new PddlParser(names).Parse(domain, definition);
        var instantiator = new Instantiator(task, budget);
        var ground = new Grounder(task, instantiator).Ground();
        if (!HasInitialState(ground, budget))
        {
            throw new KbException("NoInitialState", "No state satisfies ':init'.", task.InitialLocation);
        }

        var problem = new PddlEncoder(task, ground, GroupFinder.Find(ground, budget), budget).Encode(source.Name);
        return problem with { Warnings = [.. names.Warnings, .. instantiator.Warnings, .. Warnings(task, ground)] };
    }

    private static (PddlDefinition Domain, PddlDefinition Problem) Definitions(ProblemSource source, Budget budget)
    {
        var (domain, problem) = PddlDefinition.Read(source.Text, source.Path, budget);
        if (problem is null)
        {
            throw new KbException(
                "WrongShape",
                domain is null
                    ? "The file holds no (define (problem NAME) ...)."
                    : "This is a domain, not a problem. Name the problem's file, and give this one with -Domain.",
                domain?.Location ?? new Location(source.Path));
        }

        if (source.Domain is var (path, text))
        {
            domain = PddlDefinition.Read(text, path, budget).Domain ?? throw new KbException(
                "WrongShape", "The file given with -Domain holds no (define (domain NAME) ...).", new Location(path));
        }

        string lack = problem.DomainName is { } name
            ? $"No .pddl file beside the problem defines the domain {Spelling.Quote(name)}."
            : "The problem names no domain.";
        return domain is null
            ? throw new KbException("DomainNotFound", $"{lack} Give one with -Domain.", problem.Location)
            : (domain, problem);
    }

    private static bool HasInitialState(GroundTask ground, Budget budget)
    {
        using var solver = new SatSolver(budget, proof: null);
        var gates = new Gates(solver);
        var literals = new Dictionary<Expr, Literal>();
        var whole = Expr.And(ground.Constraints.Select(constraint => constraint.Formula));
        foreach (var node in whole.Subexpressions())
        {
            Literal[] operands = Array.ConvertAll(node.Operands, operand => literals[operand]);
            literals[node] = node.Op switch
            {
                Op.Constant => Literal.Of(node == Expr.True),
                Op.Not => !operands[0],
                Op.And => gates.And(operands),
                Op.Or => gates.Or(operands),
                _ => ground.AtomOf(node)!.IsListed ? Literal.True : solver.NewVariable(),
            };
        }

        return solver.Solve(literals[whole]);
    }

    // Planners differ on this, so the user should know which reading gave the verdict.
    private static IEnumerable<string> Warnings(PddlTask task, GroundTask ground) =>
        from action in ground.Actions.Where(action =>
            action.Effects.Exists(effect => effect.Adds.Concat(effect.Deletes).Contains(action.Observes))).Take(1)
        let schema = task.Actions.First(schema => schema.Name == action.Name.Split(' ')[0])
        select $"{schema.Location}: ({action.Name}) changes the atom that it observes. "
            + "It sees the value after the change.";
}
