using System.Globalization;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Formats.Export;

/// <summary>Lists the states of a machine with registers, as far as some observations lead to them.</summary>
internal sealed class StateListing
{
    private const int MostStates = 10_000;
    private const int MostTransitions = 50_000;

    private readonly SymbolicModel model;
    private readonly Machine machine;
    private readonly Dictionary<Variable, int> slots;
    private readonly Dictionary<IntSequence, int> numbers = [];
    private readonly List<(int State, long[] Values)> found = [];
    private readonly List<Transition> transitions = [];

    private StateListing(SymbolicModel model, Machine machine)
    {
        (this.model, this.machine) = (model, machine);
        slots = machine.Registers.Select((register, slot) => (register.Variable, slot)).ToDictionary();
    }

    /// <summary>The same machine without registers.</summary>
    /// <exception cref="KbException">There are too many states or transitions.</exception>
    public static Machine Of(SymbolicModel model, Machine machine) =>
        machine.Registers.Count == 0 ? machine : new StateListing(model, machine).List();

    private Machine List()
    {
        var leaving = machine.Transitions.Select(transition => transition.WithSolvedSets())
            .ToLookup(transition => transition.From);
        var conditions = new ConditionWriter(model);
        NumberOf(machine.Initial, [.. machine.Registers.Select(register => register.Initial)]);
        for (int from = 0; from < found.Count; from++)
        {
            var (state, values) = found[from];
            var fixing = new ValueSubstitution(read => slots.TryGetValue(read, out int slot) ? values[slot] : null);
            foreach (var transition in leaving[state])
            {
                foreach (var (when, next) in Successors(transition, values, fixing))
                {
                    transitions.Add(new(
                        from, conditions.WriteExactly(when), fixing.Apply(transition.Do),
                        NumberOf(transition.To, next)));
                }
            }
        }

        return new(machine.Agent, found.ConvertAll(NameOf), 0, transitions);
    }

    /// <summary>Splits the transition's observations by the values that they give the registers.</summary>
    private List<(Bdd When, long[] Next)> Successors(Transition transition, long[] values, ValueSubstitution fixing)
    {
        Bdd taken = model.Compile(fixing.Apply(transition.When)) & model.Valid(machine.Agent.Observed);
        List<(Bdd When, long[] Next)> cases = taken.IsFalse ? [] : [(taken, values)];
        foreach (var (register, written) in transition.Sets)
        {
            var value = fixing.Apply(written);
            var (evaluator, finer) = (new Evaluator(value), new List<(Bdd, long[])>());
            foreach (var (when, next) in cases)
            {
                for (Bdd left = when & !model.Fault(value); !left.IsFalse;)
                {
                    model.Manager.Budget.Check();
                    long[] changed = [.. next];
                    long number = changed[slots[register]] = evaluator.Evaluate(model.Decode(left.FirstSolution()));
                    Bdd alike = left & model.Compile(Expr.Equal(value, ValueSubstitution.Constant(register, number)));
                    finer.Add((alike, changed));
                    left &= !alike;
                    RefuseIf(finer.Count > MostStates || transitions.Count + finer.Count > MostTransitions);
                }
            }

            cases = finer;
        }

        return cases;
    }

    private int NumberOf(int state, long[] values)
    {
        var key = new IntSequence([state, .. values.SelectMany(value => new[] { (int)value, (int)(value >> 32) })]);
        if (numbers.TryAdd(key, found.Count))
        {
            found.Add((state, values));
            RefuseIf(found.Count > MostStates);
        }

        return numbers[key];
    }

    private string NameOf((int State, long[] Values) entry) => machine.States[entry.State] + string.Concat(
        machine.Registers.Zip(entry.Values, (register, value) =>
            $" {register.Variable.Name}={register.Variable.Domain.Format(value)}"));

    private void RefuseIf(bool tooMany)
    {
        if (tooMany)
        {
            throw new KbException(
                "TooManyStates",
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"HOA lists every state, and the registers of {machine.Agent.Name} hold {machine.StateCount:N0}. "
                    + $"Those that can be reached pass {MostStates:N0} states or {MostTransitions:N0} transitions. "
                    + $"AIGER, C# and PowerShell keep the registers."));
        }
    }
}
