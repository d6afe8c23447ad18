using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Games.Claims;

/// <summary>Successors of sets of states, computed for many letters at once, with the letter's bits left free.</summary>
internal sealed class Images
{
    private readonly Alphabet alphabet;
    private readonly RelationalProduct forwards;
    private readonly Bdd primed;
    private readonly Dictionary<Bdd, Bdd> images = [];
    private readonly Dictionary<(Bdd, Bdd), (Bdd, Bdd)> classes = [];
    private RelationalProduct? backwards;
    private Bdd? states;

    /// <param name="relevant">Formulas whose variables matter, beside what is observed; null if all variables do.</param>
    public Images(Alphabet alphabet, IEnumerable<Expr>? relevant)
    {
        this.alphabet = alphabet;
        var updates = Problem.AllUpdates();
        var tracked = relevant is null ? [.. Problem.StateVariables] : Influence(updates, relevant);
        Parts = [Model.StepParts[0], .. Model.StepParts.Skip(1).Where((_, index) => tracked.Contains(updates[index].Variable))];
        TrackedLevels = Model.Levels(Problem.StateVariables.Where(tracked.Contains));
        Initial = Model.Initial.Exists(Model.Manager.Cube(Model.StateLevels.Except(TrackedLevels)));
        forwards = new RelationalProduct(Model.Manager, Parts, alphabet.HiddenLevels.Concat(Model.Levels(Problem.Choices)));
        primed = Model.Manager.Cube(Model.StateLevels.Select(level => level + 1));
    }

    public Bdd Initial { get; }

    /// <summary>All values of the tracked variables, reachable or not.</summary>
    public Bdd States => states ??= Model.Consistent.Exists(Model.Manager.Cube(Model.StateLevels.Except(TrackedLevels)));

    public int[] TrackedLevels { get; }

    public IReadOnlyList<Bdd> Parts { get; }

    private SymbolicModel Model => alphabet.Model;

    private Problem Problem => Model.Problem;

    /// <summary>The states that follow on the letter, and all letters on which just those follow.</summary>
    /// <param name="steps">A function of state, action and letter.</param>
    public (Bdd States, Bdd Letters) After(Bdd steps, Bdd letter)
    {
        if (!images.TryGetValue(steps, out var image))
        {
            images[steps] = image = forwards.Apply(steps & alphabet.Allowed);
        }

        Bdd next = image.Cofactor(letter);
        if (!classes.TryGetValue((image, next), out var found))
        {
            classes[(image, next)] = found = (next.Substitute(Model.Unprime), !(image ^ next).Exists(primed));
        }

        return found;
    }

    /// <summary>The states that follow on any letter.</summary>
    public Bdd AfterAny(Bdd steps) =>
        forwards.Apply(steps & alphabet.Allowed).Exists(Model.Manager.Cube(alphabet.LetterLevels)).Substitute(Model.Unprime);

    /// <summary>The pairs of state and action from which some choice leads into the targets.</summary>
    public Bdd Before(Bdd targets) =>
        (backwards ??= new RelationalProduct(Model.Manager, Parts, primed.Support().Concat(Model.Levels(Problem.Choices))))
            .Apply(targets.Substitute(Model.Prime));

    private HashSet<Variable> Influence(List<Update> updates, IEnumerable<Expr> relevant)
    {
        var values = updates.ToDictionary(update => update.Variable, update => update.Value);
        var pending = new Stack<Variable>(
            relevant.Append(Problem.Allow).SelectMany(formula => formula.Variables()).Concat(alphabet.Agent.Observed));
        var tracked = new HashSet<Variable>();
        while (pending.TryPop(out var variable))
        {
            if (tracked.Add(variable) && values.GetValueOrDefault(variable) is { } value)
            {
                foreach (var read in value.Variables())
                {
                    pending.Push(read);
                }
            }
        }

        return tracked;
    }
}
