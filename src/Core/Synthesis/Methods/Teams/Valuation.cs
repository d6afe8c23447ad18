using System.Runtime.InteropServices;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis.Teams;

/// <summary>The values of a list of variables, such as an observation or an action. Compared by contents.</summary>
internal readonly record struct Valuation(long[] Values)
{
    private const int BytesEach = 100;

    /// <param name="all">The values of all of a problem's variables.</param>
    public static Valuation Of(IEnumerable<Variable> variables, long[] all) =>
        new([.. variables.Select(variable => all[variable.Index])]);

    public static Valuation First(IEnumerable<Variable> variables) =>
        new([.. variables.Select(variable => variable.Domain.Low)]);

    /// <summary>Every valuation, starting with the <see cref="First"/>.</summary>
    public static List<Valuation> All(IReadOnlyList<Variable> variables, Budget budget)
    {
        double count = variables.Aggregate(1.0, (product, variable) => product * variable.Domain.Size);
        budget.Reserve(count < int.MaxValue ? (long)count * BytesEach : throw budget.MemoryExhausted());
        var all = new List<Valuation>();
        var branches = new Branches();
        do
        {
            budget.Check();
            all.Add(new([.. variables.Select(variable => branches.Pick(variable.Domain))]));
        }
        while (branches.MoveNext());
        return all;
    }

    /// <summary>The valuations that the variables have in some of the states.</summary>
    public static List<Valuation> In(SymbolicModel model, Bdd states, IReadOnlyList<Variable> variables)
    {
        int[] levels = model.Levels(variables.Distinct());
        var budget = model.Manager.Budget;
        var found = new List<Valuation>();
        var chosen = new HashSet<int>();
        void Visit(Bdd rest, int place)
        {
            if (rest.IsFalse)
            {
                return;
            }

            if (place == levels.Length)
            {
                budget.Check();
                budget.Spend(model.Problem.Variables.Count * 2);
                budget.Reserve(BytesEach + (sizeof(long) * variables.Count));
                found.Add(Of(variables, model.Decode(chosen)));
                return;
            }

            bool isRead = rest.Variable == levels[place];
            Visit(isRead ? rest.Low : rest, place + 1);
            chosen.Add(levels[place]);
            Visit(isRead ? rest.High : rest, place + 1);
            chosen.Remove(levels[place]);
        }

        Visit(states.Exists(model.Manager.Cube(states.Support().Except(levels))) & model.Valid(variables), 0);
        return found;
    }

    public Expr Condition(IEnumerable<Variable> variables) => Expr.And(variables.Zip(Values, Expr.Is));

    public void CopyTo(IReadOnlyList<Variable> variables, long[] all)
    {
        for (int i = 0; i < variables.Count; i++)
        {
            all[variables[i].Index] = Values[i];
        }
    }

    /// <summary>The expression with these values in the place of the variables.</summary>
    public Expr PutIn(Expr expression, IReadOnlyList<Variable> variables)
    {
        var values = variables.Zip(Values).ToDictionary(
            pair => Expr.Read(pair.First),
            pair => pair.First.Domain.IsBool ? Expr.Bool(pair.Second != 0) : Expr.Int(pair.Second));
        return expression.Replace(values.GetValueOrDefault);
    }

    public bool Equals(Valuation other) => Values.AsSpan().SequenceEqual(other.Values);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(Values.AsSpan()));
        return hash.ToHashCode();
    }
}
