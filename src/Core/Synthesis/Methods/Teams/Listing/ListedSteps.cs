using KbSynth.Logic;
using KbSynth.Runtime;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>A state with the actions taken in it, and the states that may follow.</summary>
/// <param name="Values">Those of the state and the controls.</param>
/// <param name="Read">The controls that the outcomes or the spec depend on.</param>
/// <param name="Outcomes">Each next state, with the same values and choices that lead to it.</param>
internal sealed record ListedStep(long[] Values, HashSet<Variable> Read, List<(int State, long[] Values)> Outcomes);

/// <summary>The states and steps of a small environment, listed as they are asked for.</summary>
internal sealed class ListedSteps(UnknownProtocol protocol)
{
    private readonly List<Variable> variables = [.. protocol.Team.Problem.StateVariables];
    private readonly List<Variable> controlsInSpec =
        [.. protocol.Team.Spec.Variables().Intersect(protocol.Team.Problem.Controls)];
    private readonly long[] blank = Valuation.First(protocol.Team.Problem.Variables).Values;
    private readonly Numbering<Valuation> states = [];
    private readonly Dictionary<Valuation, ListedStep> steps = [];
    private readonly Dictionary<IntSequence, (Numbering<Valuation> All, List<int> ByState)> observations = [];

    public IReadOnlyList<int> Initial => field ??= protocol.InitialStates().ConvertAll(states.Add);

    private Terms Terms => protocol.Terms;

    /// <summary>A new array for all variables, with the values of that state.</summary>
    public long[] ValuesOf(int state)
    {
        long[] values = [.. blank];
        states[state].CopyTo(variables, values);
        return values;
    }

    /// <summary>Gives for each state a number for what the group observes there.</summary>
    public Func<int, int> ObservationsOf(int[] group)
    {
        observations.TryAdd(new IntSequence(group), ([], []));
        var (all, byState) = observations[new IntSequence(group)];
        var observed = group.SelectMany(agent => protocol.Team.Problem.Agents[agent].Observed).ToList();
        return state =>
        {
            while (byState.Count <= state)
            {
                byState.Add(all.Add(Valuation.Of(observed, ValuesOf(byState.Count))));
            }

            return byState[state];
        };
    }

    /// <param name="values">Of the state and the controls. They are copied.</param>
    public ListedStep StepAt(long[] values)
    {
        if (steps.TryGetValue(new Valuation(values), out var step))
        {
            return step;
        }

        step = new ListedStep([.. values], [.. controlsInSpec], []);
        var (state, branches, found) = (protocol.StateOf(values), new Branches(), new HashSet<int>());
        do
        {
            long[] now = [.. values];
            var frame = new Frame(Terms, state, variable =>
            {
                if (variable.Role == VariableRole.Control)
                {
                    step.Read.Add(variable);
                    return Terms.Constant(values[variable.Index]);
                }

                long picked = branches.Pick(variable.Domain);
                now[variable.Index] = variable.Role == VariableRole.Choice ? picked : now[variable.Index];
                return Terms.Constant(picked);
            });
            Terms.Spend(10 + values.Length);
            if (frame.Condition(protocol.Team.Problem.Allow) == Literal.False)
            {
                continue;
            }

            Term[] next = frame.Step(protocol.Updates);
            int target = states.Add(new Valuation([.. variables.Select(variable => next[variable.Index].Values[0])]));
            if (found.Add(target))
            {
                step.Outcomes.Add((target, now));
            }
        }
        while (branches.MoveNext());
        Terms.Budget.Reserve((step.Outcomes.Count + 4L) * (64 + (2 * sizeof(long) * values.Length)));
        return steps[new Valuation(step.Values)] = step;
    }
}
