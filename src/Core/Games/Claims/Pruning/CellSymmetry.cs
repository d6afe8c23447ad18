using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Games.Claims;

/// <summary>
/// Swaps of two indices that leave the step relation and the spec as they are. A swap exchanges the cells of arrays,
/// and those two values in variables that range over the indices. Where it also leaves the position as it is, a move and
/// its mirror image fare alike, so only the lesser is tried (the lex-leader constraint of Crawford and others, 1996).
/// </summary>
internal sealed class CellSymmetry(Alphabet alphabet, List<(Substitution Swap, Bdd Leaders)> swaps)
{
    private const int MostIndices = 40;

    /// <summary>Null if no swap that changes a move is a symmetry.</summary>
    public static CellSymmetry? Find(Alphabet alphabet, Images images, Objective objective)
    {
        var model = alphabet.Model;
        var arrays = model.Problem.Variables.Where(variable => variable.Cell is not null)
            .GroupBy(variable => variable.Cell!.Value.Array)
            .Select(array => array.ToDictionary(variable => variable.Cell!.Value.Index)).ToList();
        var ranges = arrays.Select(array => (Low: array.Keys.Min(), High: array.Keys.Max())).Distinct()
            .Where(range => range.High - range.Low < MostIndices);
        if (objective.Trackers.Any(tracker => tracker is not LeafTracker))
        {
            return null;
        }

        var swaps = new List<(Substitution, Bdd)>();
        foreach (var (low, high) in ranges)
        {
            var family = arrays.FindAll(array =>
                array.Count == high - low + 1 && array.ContainsKey(low) && array.ContainsKey(high));
            var pointers = model.Problem.Variables.Where(variable =>
                variable.Cell is null && variable.Domain is { IsBool: false, Symbols: null } domain && domain.Low == low
                    && domain.High == high)
                    .ToList();
            var moved = family.SelectMany(array => array.Values).Concat(pointers).ToList();
            if (moved.Exists(alphabet.Agent.Observed.Contains) || !moved.Exists(alphabet.Agent.Controls.Contains))
            {
                continue;
            }

            // Swaps of neighbours generate all others, so a block of indices is symmetric if those swaps are.
            for (long index = low + 1, blockStart = low; index <= high; index++)
            {
                if (Mirror(alphabet, family, pointers, index - 1, index) is not { } neighbours
                    || !Preserves(neighbours, alphabet, images, objective))
                {
                    blockStart = index;
                }

                for (long earlier = blockStart; earlier < index; earlier++)
                {
                    var swap = new Substitution(model.Manager, Mirror(alphabet, family, pointers, earlier, index)!);
                    swaps.Add((swap, Leaders(alphabet, swap)));
                }
            }
        }

        return swaps.Count == 0 ? null : new CellSymmetry(alphabet, swaps);
    }

    /// <summary>The playable letters that no symmetry of the position maps to a lesser one.</summary>
    public Bdd Representatives(PositionKey key, Bdd playable)
    {
        if (playable.IsFalse)
        {
            return playable;
        }

        foreach (var (swap, leaders) in swaps)
        {
            playable &= leaders | (key.Belief ^ key.Belief.Substitute(swap)).Exists(alphabet.Hidden);
        }

        return playable;
    }

    /// <summary>The swap as a replacement of bits, or null if the two cells of some array differ in type.</summary>
    private static List<(int Level, Bdd Image)>? Mirror(
        Alphabet alphabet,
        List<Dictionary<long, Variable>> arrays,
        List<Variable> pointers,
        long a,
        long b)
    {
        var (model, manager) = (alphabet.Model, alphabet.Manager);
        if (arrays.Exists(array => array[a].Domain.Size != array[b].Domain.Size))
        {
            return null;
        }

        var images = new List<(int Level, Bdd Image)>();
        foreach (var (first, second) in arrays.SelectMany(array => model.Levels(array[a]).Zip(model.Levels(array[b]))))
        {
            images.AddRange([(first, manager.Literal(second)), (second, manager.Literal(first))]);
        }

        foreach (var pointer in pointers)
        {
            Bdd either = model.Compile(Expr.Or(Expr.Is(pointer, a), Expr.Is(pointer, b)));
            long differing = (a - pointer.Domain.Low) ^ (b - pointer.Domain.Low);
            images.AddRange(model.Levels(pointer).Where((_, bit) => ((differing >> bit) & 1) != 0)
                .Select(level => (level, manager.Literal(level) ^ either)));
        }

        return images;
    }

    private static bool Preserves(List<(int Level, Bdd Image)> mirror, Alphabet alphabet, Images images, Objective objective)
    {
        SymbolicModel model = alphabet.Model;
        var primed = mirror.Where(pair => model.OwnerOf(pair.Level)!.Role == VariableRole.State)
            .Select(pair => (pair.Level + 1, pair.Image.Substitute(model.Prime)));
        var swap = new Substitution(model.Manager, mirror.Concat(primed));
        Bdd valid = model.Valid(model.Problem.Variables);
        var parts = images.Parts.Select(part => part & valid).ToHashSet();
        if (!parts.All(part => parts.Contains(part.Substitute(swap))))
        {
            return false;
        }

        var placeholders = alphabet.Knowledge.ToLookup(entry => entry.Body & valid, entry => entry.Placeholder);
        foreach (var (_, placeholder, body) in alphabet.Knowledge)
        {
            if (placeholders[(body & valid).Substitute(swap)].ToList() is not [var mirrored])
            {
                return false;
            }

            swap.Extend(placeholder.Variable, mirrored);
        }

        return objective.Atoms.All(atom => (atom & valid).Substitute(swap) == (atom & valid));
    }

    private static Bdd Leaders(Alphabet alphabet, Substitution swap)
    {
        Bdd[] move = [.. Enumerable.Reverse(alphabet.ActionLevels).Select(level => alphabet.Manager.Literal(level))];
        return !BitVector.Less(alphabet.Manager, Array.ConvertAll(move, bit => bit.Substitute(swap)), move);
    }
}
