using KbSynth.Runtime;

namespace KbSynth.Logic.Language;

/// <summary>Where expressions were written. Equal expressions are one object, so one may have several places.</summary>
internal sealed class Sites
{
    private readonly Dictionary<Expr, HashSet<Syntax>> places = [];

    public Expr Note(Expr expression, Syntax syntax)
    {
        if (expression.Has(Traits.MayFault | Traits.Primed))
        {
            places.TryAdd(expression, []);
            places[expression].Add(syntax);
        }

        return expression;
    }

    /// <summary>
    /// The first place of the expression within or after the entry that holds it; else any place, as in a define.
    /// </summary>
    public Location Find(Expr expression, Location entry) => (places.GetValueOrDefault(expression) ?? [])
        .Select(syntax => syntax.Location)
        .OrderBy(place => place.Source != entry.Source
            || (place.Line, place.Column).CompareTo((entry.Line, entry.Column)) < 0)
        .ThenBy(place => (place.Line, place.Column))
        .FirstOrDefault(entry);
}
