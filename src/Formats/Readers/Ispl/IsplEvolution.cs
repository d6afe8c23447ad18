using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>An evolution line with its names bound.</summary>
internal sealed record BoundLine(
    Expr Condition, IReadOnlyList<(Variable Target, Expr Value)> Assignments, Location Location);

/// <summary>
/// Evolution lines of which one fires at each step, if any is enabled: all of an agent's under MultiAssignment, and
/// those for one variable under SingleAssignment. Where several can be enabled, a choice of the environment names the
/// one to fire. If that one is not enabled, the first enabled line fires, so that updates stay functions and every
/// choice is allowed.
/// </summary>
/// <param name="choiceName">The name of that choice.</param>
internal sealed class IsplEvolution(string choiceName, IReadOnlyList<BoundLine> lines)
{
    private const string FirstEnabled = "first";

    public IReadOnlyList<BoundLine> Lines => lines;

    /// <summary>
    /// Updates that read what the real ones do, and so give the variables a good order before those are known.
    /// </summary>
    public IEnumerable<Update> Sketch() => Updates(lines);

    /// <param name="variables">Takes the choice, if one is needed.</param>
    public IEnumerable<Update> Resolve(SymbolicModel model, List<Variable> variables)
    {
        var distinct =
            lines.GroupBy(line => line.Assignments.ToHashSet(), HashSet<(Variable, Expr)>.CreateSetComparer())
            .Select(same => same.First() with { Condition = Expr.Or(same.Select(line => line.Condition)) }).ToList();
        var shadowed = Overlapping(model, distinct);
        if (shadowed.Count == 0)
        {
            return Updates(distinct);
        }

        var choice = new Variable(
            variables.Count, choiceName, Domain.Of([FirstEnabled, .. Labels(shadowed)]), VariableRole.Choice);
        variables.Add(choice);
        var picked =
            shadowed.Select((line, position) => (line, Expr.And(Expr.Is(choice, position + 1), line.Condition)))
            .ToDictionary();
        var contested = shadowed.Concat(Overlapping(model, Enumerable.Reverse(distinct))).ToHashSet();
        var passedOver = Expr.Or(picked.Values);
        BoundLine Exclusive(BoundLine line)
        {
            var fires = Expr.Or(
                picked.GetValueOrDefault(line, Expr.False), Expr.And(line.Condition, Expr.Not(passedOver)));
            passedOver = Expr.Or(passedOver, line.Condition);
            return line with { Condition = fires };
        }

        return Updates(distinct.ConvertAll(line => contested.Contains(line) ? Exclusive(line) : line));
    }

    /// <summary>The lines that can be enabled together with an earlier one.</summary>
    private static List<BoundLine> Overlapping(SymbolicModel model, IEnumerable<BoundLine> ordered)
    {
        var overlapping = new List<BoundLine>();
        Bdd earlier = model.Manager.False;
        foreach (var line in ordered)
        {
            Bdd enabled = model.Compile(line.Condition) & model.Valid(line.Condition.Variables());
            if (enabled.Intersects(earlier))
            {
                overlapping.Add(line);
            }

            earlier |= enabled;
        }

        return overlapping;
    }

    private static IEnumerable<string> Labels(List<BoundLine> lines)
    {
        bool oneEach = lines.DistinctBy(line => line.Location.Line).Count() == lines.Count;
        return lines.Select(
            line => oneEach ? $"line{line.Location.Line}" : $"line{line.Location.Line}_{line.Location.Column}");
    }

    /// <param name="exclusive">No two are enabled together.</param>
    private static IEnumerable<Update> Updates(IEnumerable<BoundLine> exclusive) => exclusive
        .SelectMany(line => line.Assignments.Select(assignment => (assignment.Target, assignment.Value, Line: line)))
        .GroupBy(write => write.Target, (target, writes) =>
        {
            var location = writes.First().Line.Location;
            var value = writes.GroupBy(write => write.Value, write => write.Line.Condition).Reverse()
                .Aggregate(Expr.Read(target), (otherwise, conditions) =>
                    Expr.If(Expr.Or(conditions), conditions.Key, otherwise));
            InputLimits.Depth.Check(value.Depth, location);
            return new Update(target, value, location);
        });
}
