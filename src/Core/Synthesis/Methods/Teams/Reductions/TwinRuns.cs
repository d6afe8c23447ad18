using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Synthesis.Teams;

/// <summary>Two runs of one problem side by side, which start and go on independently.</summary>
internal sealed class TwinRuns
{
    private readonly Dictionary<Variable, Variable> twins = [];

    public TwinRuns(Problem problem)
    {
        Reduction = Reduction.Of(problem);
        foreach (var variable in problem.Variables.OrderBy(variable => variable.Definition is not null))
        {
            twins[variable] =
                Reduction.AddCopy("twin", variable, variable.Role, variable.Definition is { } e ? Of(e) : null);
        }

        Reduction.Initial.Add(Of(problem.Initial));
        Reduction.Allow.Add(Of(problem.Allow));
        foreach (var (variable, value, _) in problem.Updates)
        {
            Reduction.Update(twins[variable], value is null ? null : Of(value));
        }
    }

    public Reduction Reduction { get; }

    public Variable this[Variable variable] => twins[variable];

    /// <summary>The expression, said of the second run.</summary>
    public Expr Of(Expr e) => e.Rename(twins);

    /// <summary>The runs agree on these variables.</summary>
    public Expr Same(IEnumerable<Variable> variables) => Reduction.Same(variables, twins);
}
