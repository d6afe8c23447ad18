using KbSynth.Diagrams;
using KbSynth.Logic;

namespace KbSynth.Models;

/// <summary>Writes diagrams as expressions of the same size, with one multiplexer for each node.</summary>
/// <param name="atomOf">What each level stands for.</param>
internal sealed class Multiplexers(Func<int, Expr> atomOf)
{
    private readonly Dictionary<Bdd, Expr> written = [];

    public Expr Write(Bdd f)
    {
        if (f.IsConstant)
        {
            return Expr.Bool(f.IsTrue);
        }

        if (written.TryGetValue(f, out var known))
        {
            return known;
        }

        if (written.TryGetValue(!f, out var opposite))
        {
            return Expr.Not(opposite);
        }

        f.Manager.Budget.Check();
        Expr atom = atomOf(f.Variable), high = Write(f.High), low = Write(f.Low);
        return written[f] = (f.High, f.Low) switch
        {
            ({ IsTrue: true }, _) => Expr.Or(atom, low),
            ({ IsFalse: true }, _) => Expr.And(Expr.Not(atom), low),
            (_, { IsTrue: true }) => Expr.Or(Expr.Not(atom), high),
            (_, { IsFalse: true }) => Expr.And(atom, high),
            _ => Expr.If(atom, high, low),
        };
    }
}
