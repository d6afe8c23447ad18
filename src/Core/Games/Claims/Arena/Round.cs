using KbSynth.Diagrams;

namespace KbSynth.Games.Claims;

/// <summary>
/// One round of the game, played on one letter. Whatever is asked of it narrows <see cref="Alike"/>, so that in the end
/// the answers hold for a whole class of letters.
/// </summary>
/// <param name="scope">The letters for which images are worth computing.</param>
/// <param name="stateClaims">The states at which each A or E is claimed, if there are such claims.</param>
internal sealed class Round(Images images, Bdd belief, Substitution knowledge, Bdd scope, Bdd letter, Substitution? stateClaims)
{
    public Bdd Belief => belief;

    public Bdd Letter => letter;

    public Bdd Alike { get; private set; } = letter.Manager.True;

    /// <summary>Fills in what is known and what is claimed.</summary>
    public Bdd Read(Bdd guard) =>
        stateClaims is null ? guard.Substitute(knowledge) : guard.Substitute(knowledge).Substitute(stateClaims);

    public void Narrow(Bdd letters) => Alike &= letters;

    public Bdd After(Bdd steps)
    {
        steps &= scope;
        if (steps.IsFalse)
        {
            return steps;
        }

        var (states, letters) = images.After(steps, letter);
        Narrow(letters);
        return states;
    }
}
