using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;

namespace KbSynth.Formats;

// What can be judged only once all variables and agents are declared.
internal sealed partial class Declarations
{
    private readonly List<(string Name, Scalar Key)> singleCells = [];

    /// <summary>
    /// Refuses a variable that has the name of a symbol, where a comparison would make sense with either.
    /// </summary>
    public void CheckSymbols()
    {
        var types = Variables.Where(variable => variable.ActionsOf is null).Select(variable => variable.Domain.Symbols)
            .OfType<IReadOnlyList<string>>().Distinct().ToList();
        foreach (var variable in Variables.Where(variable =>
            variable is { ActionsOf: null, Domain.Symbols: not null } && Scope.IsSymbol(variable.Name)))
        {
            if (types.Exists(type =>
                Scope.PositionIn(type, variable.Name) >= 0 && type.Intersect(variable.Domain.Symbols!).Any()))
            {
                throw declared[variable.Name].Error(
                    "DuplicateName",
                    $"'{variable.Name}' is both a variable and a symbol that could be compared with it. "
                    + "Rename one of them.");
            }
        }
    }

    /// <summary>Remembers a cell whose key may give the size of an array where its indices belong.</summary>
    public void NoteCell(string name, Scalar key)
    {
        if (Header(key)?.Operands.Any(index => !index.IsRange) == true)
        {
            singleCells.Add((name, key));
        }
    }

    /// <summary>Refuses <c>door[3]</c> if there is no other door.</summary>
    public void CheckSingleCells()
    {
        foreach (var (name, key) in singleCells)
        {
            var cell = Names.SplitCell(name);
            foreach (var written in Enumerable.Reverse(Header(key)!.Operands))
            {
                var (array, index) = cell!.Value;
                bool isAlone = Scope.BoundsOf(array) is var (low, high)
                    ? low == high
                    : Scope.MembersOf(array)?.Count == Scope.MembersOf(Names.Cell(array, index))?.Count;
                if (isAlone && index is not (0 or 1) && !written.IsRange
                    && written.Parts().All(part => part.Kind != SyntaxKind.Name || Scope.Has(part.Text)))
                {
                    throw key.Error(
                        "SizeForIndex",
                        $"This declares {name} alone, since an index is not a size. For all from the first on, write "
                        + $"{Names.Head(name)}[i in 1..{(index > 0 ? index : "N")}]; for this one only, "
                        + $"[i in {index}..{index}].");
                }

                cell = Names.SplitCell(array);
            }
        }
    }
}
