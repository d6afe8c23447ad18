using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Models;

/// <summary>
/// Refuses a problem that has no start, or can reach a state where it is stuck or a value is undefined. Bounds rule out
/// most faults and single steps most others, so that runs are explored only when a fault is left.
/// </summary>
internal sealed class Validator(Problem problem, Sites sites, Budget budget)
{
    private readonly Expr permitted = Preconditions.Permitted(problem);

    /// <summary>It has only the steps whose preconditions hold.</summary>
    private SymbolicModel Model =>
        field ??= new SymbolicModel(problem with { Allow = Expr.And(permitted, problem.Allow) }, budget);

    private Reachability Reachability => field ??= new Reachability(Model);

    /// <param name="definitions">Where each observed expression was written.</param>
    public void CheckEnvironment(IReadOnlyDictionary<Variable, Location>? definitions = null)
    {
        Location PlaceOf(Variable defined) => definitions?.GetValueOrDefault(defined) ?? new Location(problem.Name);
        CheckStart(problem.Initial, Expr.True, problem.InitialLocation);
        if (problem.Initial != Expr.True
            && !Model.Compile(problem.Initial).Intersects(Model.Valid(problem.StateVariables)))
        {
            throw new KbException(
                "NoInitialState", "No state satisfies the initial condition.", problem.InitialLocation);
        }

        foreach (var variable in problem.StateVariables.Where(variable => variable.Definition is not null))
        {
            CheckStart(variable.Definition!, problem.Initial, PlaceOf(variable));
        }

        if (!problem.MayDeadlock)
        {
            var updates = problem.AllUpdates().ConvertAll(update =>
                update.Variable.Definition is null ? update : update with { Location = PlaceOf(update.Variable) });
            List<Hazard> hazards = [.. AllowHazards(), .. UpdateHazards(updates)];
            try
            {
                ReportNearest(hazards);
            }
            catch (KbException) when (permitted != Expr.True)
            {
                // That a precondition holds is not enough: the agent must know it.
                Bdd known = new PermittedBeliefs(Model).AllSteps() ?? Model.Manager.True;
                ReportNearest(hazards.ConvertAll(hazard => hazard with { Steps = hazard.Steps & known }));
            }
        }

        foreach (var clause in problem.Agents.SelectMany(agent => agent.Program ?? []))
        {
            CheckFormula(Expr.Always(clause.Guard), clause.Location);
        }
    }

    /// <summary>Refuses preconditions that leave an agent with no action, whatever it has done before.</summary>
    public void CheckActionsRemain()
    {
        foreach (var agent in problem.Agents.Where(agent => agent.Requires?.Contains(Expr.True) == false))
        {
            if (new PermittedBeliefs(Model).DeadEnd(agent) is var (time, state))
            {
                string seen =
                    agent.Observed.Count == 0 ? "" : $", when it sees {RunText.Values(agent.Observed, state)}";
                throw new KbException(
                    "NoActionAllowed",
                    $"{agent.Name} has no action that it knows to be allowed at time {time}{seen}"
                    + $"{(time == 0 ? "" : ", and no earlier choice is sure to avoid that")}. "
                    + "Give it an action with no precondition, such as waiting, or let it observe more.",
                    problem.Spec.Where(item => item.IsPrecondition)
                        .OrderBy(item => !item.Formula.Variables().Contains(agent.Controls[0])).First().Location);
            }
        }
    }

    public void CheckSpec()
    {
        foreach (var item in problem.Spec.Where(item => item.Unsupported is null))
        {
            CheckFormula(item.Formula, item.Location);
        }
    }

    private static bool MayFail(Update update) => update.Value is { } value
        && (value.Has(Traits.MayFault) || !update.Variable.Domain.Contains(value.Min)
            || !update.Variable.Domain.Contains(value.Max));

    private void CheckStart(Expr expression, Expr within, Location location)
    {
        if (expression.Has(Traits.MayFault)
            && (Model.Fault(expression) & Model.Compile(within) & Model.Valid(problem.StateVariables))
                is { IsFalse: false } bad)
        {
            long[] state = Model.Decode(bad.FirstSolution());
            var fault = Fault(expression, location, state, null);
            string where = expression.Has(Traits.State)
                ? $" At the start it may be that {RunText.Values(expression.Variables(), state)}."
                : "";
            throw new KbException(fault.ErrorId, fault.Cause + where, fault.Location);
        }
    }

    private IEnumerable<Hazard> AllowHazards()
    {
        if (problem.Allow != Expr.True)
        {
            Bdd choices = Model.Valid(problem.Choices);
            Bdd actions = Model.Valid(problem.Controls) & Model.Compile(permitted);
            Bdd answered = choices.AndExists(Model.Compile(problem.Allow), Model.Cube(problem.Choices));
            yield return new Hazard(
                actions & choices & Model.Fault(problem.Allow), problem.Allow, problem.AllowLocation);
            yield return new Hazard(actions & !answered, null, problem.AllowLocation);
        }
    }

    private IEnumerable<Hazard> UpdateHazards(List<Update> updates)
    {
        var byVariable = updates.ToDictionary(update => update.Variable);
        foreach (var update in updates.Where(MayFail))
        {
            budget.Check();
            var (value, domain) = (update.Value!, update.Variable.Domain);
            Bdd bad = Model.Fault(value);
            bad |= value.IsBool
                ? Model.Manager.False
                : Model.Compile(
                    Expr.Or(Expr.Less(value, Expr.Int(domain.Low)), Expr.Less(Expr.Int(domain.High), value)));

            // The primed values that it reads must be the ones that their own updates give.
            var seen = new HashSet<Variable>();
            var pending = new Stack<Expr>([value]);
            while (!bad.IsFalse && pending.TryPop(out var reader))
            {
                foreach (var read in reader.Subexpressions(node => node.Has(Traits.Primed))
                    .Where(node => node.Op == Op.Primed && seen.Add(node.Variable!)))
                {
                    bad &= Model.Relation(byVariable[read.Variable!]);
                    pending.Push(byVariable[read.Variable!].Value ?? Expr.True);
                }
            }

            bad &= Model.Valid(problem.Choices) & Model.Valid(problem.Controls) & Model.Compile(Model.Problem.Allow);
            yield return new Hazard(bad, value, update.Location, update.Variable);
        }
    }

    private void CheckFormula(Expr formula, Location location)
    {
        var suspects = FormulaFaults.Suspects(formula)
            .FindAll(part => Model.Fault(part).Intersects(Model.Valid(problem.Variables)));
        if (suspects.Count > 0)
        {
            var read = new FormulaFaults(Model, Reachability).Readings(formula, Model.Initial);
            ReportNearest(suspects.ConvertAll(part =>
                new Hazard(read[part] & Model.Fault(part) & Model.Valid(problem.Controls), part, location)));
        }
    }

    private void ReportNearest(List<Hazard> hazards)
    {
        Bdd valid = hazards.Count == 0 ? default : Model.Valid(problem.StateVariables);
        hazards.RemoveAll(hazard => !hazard.Steps.Intersects(valid));
        if (hazards.Count == 0)
        {
            return;
        }

        budget.Activity = "Looking for a run to a value out of range";
        Bdd beyondState = Model.Manager.Cube(
            Model.Levels([.. problem.Choices, .. problem.Controls])
                .Concat(Model.StateLevels.Select(level => level + 1)));
        Bdd anyHazard = Model.Manager.Any(hazards.Select(hazard => hazard.Steps.Exists(beyondState)));
        if (Reachability.ShortestRunTo(anyHazard, hazards[0].Location) is not var (toState, _))
        {
            return;
        }

        Bdd last = Model.Encode(problem.StateVariables, toState.Steps[^1]);
        var (steps, expression, location, target) = hazards.First(hazard => hazard.Steps.Intersects(last));
        var (run, next) = Reachability.ShortestRunTo(steps & last, location)!.Value;
        var error = expression is null
            ? new KbException(
                "NoChoiceAllowed", "In a reachable state, 'allow' admits no choice of the environment.", location)
            : target?.Definition is { } observed ? Fault(observed, location, next, null)
            : Fault(expression, location, run.Steps[^1], next, target);
        var read = (expression ?? problem.Allow).Variables().ToHashSet();
        List<Variable> picks = [.. problem.Controls.Concat(problem.Choices)
            .Where(pick => expression is null
                ? pick.Role == VariableRole.Control && read.Contains(pick)
                : read.Contains(pick) || expression.Has(Traits.Primed))];
        throw new KbException(
            error.ErrorId, $"{error.Cause} A shortest run to it:{RunText.Steps(problem, run, picks, read)}",
            error.Location);
    }

    /// <summary>Why the expression faults on that step, or else gives the target a value outside its type.</summary>
    private KbException Fault(Expr expression, Location location, long[] now, long[]? next, Variable? target = null)
    {
        try
        {
            long value = new Evaluator(expression).Evaluate(now, next);
            string given = target!.Domain.Symbols is null
                ? $"the value {target.Domain.Format(value)}"
                : "a symbol of another type";
            return new KbException(
                "ValueOutOfRange", $"'{target.Name}' gets {given}, which is outside {target.Domain}.", location);
        }
        catch (EvaluationException fault)
        {
            var node = fault.Node;
            long last = node.Value + node.Operands.Length - 2;
            location = sites.Find(node, location);
            return node.Op == Op.Select
                ? new KbException(
                    "IndexOutOfRange",
                    FormattableString.Invariant(
                        $"'{node.Label}' is read at index {fault.Operand}, which is outside {node.Value}..{last}."),
                    location)
                : new KbException(
                    "DivisionByZero", $"The divisor in {Spelling.Quote(problem.Print(node))} is zero.", location);
        }
    }

    /// <param name="Steps">
    /// Where it goes wrong, over the state and perhaps the choices, controls and primed values.
    /// </param>
    /// <param name="Expression">
    /// What faults there, or leaves the target's range; null if no choice is allowed there.
    /// </param>
    private sealed record Hazard(Bdd Steps, Expr? Expression, Location Location, Variable? Target = null);
}
