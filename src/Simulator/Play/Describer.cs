using System.Globalization;
using KbSynth.Checking;
using KbSynth.Diagrams;
using KbSynth.Formats;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Simulator.Runs;

namespace KbSynth.Simulator.Play;

/// <summary>Puts a world's values, formulas and beliefs into words, and remembers those that come back.</summary>
internal sealed class Describer(World world)
{
    private const int MostStatesListed = 16;
    private const int MostValuesListed = 64;
    private const int MostValuesInWords = 1024;
    private const int MostRemembered = 1 << 12;

    private readonly Dictionary<Expr, string> formulas = [];
    private readonly Dictionary<Belief, PossibleView> beliefs = [];

    /// <summary>The state variables that the problem declares.</summary>
    public IReadOnlyList<Variable> Declared { get; } = [.. world.Problem.DeclaredState];

    public static object Box(Domain domain, long value) =>
        domain.IsBool ? value != 0 : domain.Symbols is null ? value : domain.Format(value);

    public static ValueMap Values(IEnumerable<Variable> variables, long[] valuation)
    {
        var map = new ValueMap();
        foreach (var variable in variables)
        {
            map[Picks.NameOf(variable)] = Box(variable.Domain, valuation[variable.Index]);
        }

        return map;
    }

    /// <summary>A variable of a menu, with the values that fit the other picks.</summary>
    public static FieldView Field(Menu menu, Variable variable, Picks picks, bool isInitial)
    {
        var (domain, model) = (variable.Domain, menu.Model);
        string kind = variable.Role switch
        {
            VariableRole.Control => "action",
            VariableRole.Choice => "choice",
            _ => isInitial ? "initial" : "next",
        };
        if (domain.Symbols is null && domain.Size > MostValuesListed)
        {
            return new(Picks.NameOf(variable), kind, null, null, domain.Low, domain.High);
        }

        Bdd options = menu.Options.IsTrue ? menu.Options : picks.Within(menu, except: variable);
        Bdd Is(long value) => model.Manager.Literals(
            model.Levels(variable).Select((level, bit) => (level, (((value - domain.Low) >> bit) & 1) != 0)));
        long[] values = [.. Enumerable.Range(0, (int)domain.Size).Select(offset => domain.Low + offset)];
        object[] Boxed(IEnumerable<long> some) => [.. some.Select(value => Box(domain, value))];
        object[] legal = Boxed(values.Where(value => options.Intersects(Is(value))));

        // Of the thousands of actions of a planning problem, nobody wants to see those that are barred.
        var offered = values.Where(value => values.Length <= MostValuesListed || menu.Options.Intersects(Is(value)));
        return new(Picks.NameOf(variable), kind, Boxed(offered), legal, null, null);
    }

    public string Text(Expr formula) =>
        formulas.TryGetValue(formula, out string? known) ? known : formulas[formula] = world.Problem.Print(formula);

    public IReadOnlyList<Truth> Truths(EpistemicState epistemic, IEnumerable<Expr> shown) =>
        [.. shown.Select(formula => new Truth(Text(formula), epistemic.Holds(formula)))];

    public ProtocolView Protocol(Agent agent, Transition taken, long[] state)
    {
        var machine = world.Protocol!.Machines[agent.Index];
        string allows = agent.Actions is null
            ? Shorthand.Actions(Text(machine.Registers.Count > 0 ? Dynamics.Specialize(taken.Do, state) : taken.Do))
            : string.Join(
                ", ",
                Field(world.Dynamics.Actions(agent, taken.Do, state), agent.Controls[0], Picks.None, isInitial: false).Legal!);
        var registers = new ValueMap();
        foreach (var (register, value) in world.RegistersAfter(agent, taken, state))
        {
            registers[register.Name] = Box(register.Domain, value);
        }

        return new(
            machine.States[taken.From],
            machine.States[taken.To],
            machine.Transitions.TakeWhile(other => !ReferenceEquals(other, taken)).Count(),
            allows,
            registers);
    }

    public PossibleView Possible(Belief belief) => beliefs.Remember(belief, MostRemembered, () =>
    {
        var hidden = Declared.Except(world.Problem.Agents[belief.Agent].Observed).ToList();
        var values = hidden.ToDictionary(
            variable => variable.Name, variable => InWords(variable.Domain, belief.Values(variable, MostValuesInWords + 1)));
        return new PossibleView(
            belief.Count.ToString(CultureInfo.InvariantCulture),
            belief.Count > MostStatesListed ? [] : [.. belief.States(MostStatesListed).Select(state => Values(hidden, state))],
            values,
            world.Problem.Scope.HasPddlNames
                ? PlanText.Possible(values)
                : string.Join(' ', values.Select(pair => $"{pair.Key}={pair.Value}")));
    });

    /// <summary>Like <c>true</c>, <c>low|high</c> or <c>1..3|7</c>.</summary>
    private static string InWords(Domain domain, List<long> values)
    {
        const int MostRanges = 8;
        values.Sort();
        if (values.Count > MostValuesInWords)
        {
            return $"one of over {MostValuesInWords} values";
        }

        bool isNumber = !domain.IsBool && domain.Symbols is null;
        var ranges = values.Select((value, index) => (Value: value, Run: isNumber ? value - index : index))
            .GroupBy(entry => entry.Run, entry => entry.Value)
            .Select(run =>
                run.Skip(1).Any() ? $"{domain.Format(run.First())}..{domain.Format(run.Last())}" : domain.Format(run.First()))
            .ToList();
        return string.Join('|', ranges.Take(MostRanges)) + (ranges.Count > MostRanges ? "|..." : "");
    }
}
