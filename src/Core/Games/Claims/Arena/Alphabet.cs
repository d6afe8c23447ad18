using KbSynth.Automata;
using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;

namespace KbSynth.Games.Claims;

/// <summary>
/// The letters of the game, and what atoms mean on them. A letter is an observation and a move. A move is an action, or
/// a bit for each action if sets are allowed, and a bit for each claim on the belief. Present-time knowledge has a
/// placeholder variable, which each belief fills with a function of the letter.
/// </summary>
internal sealed class Alphabet
{
    private const int MostListedActions = 1 << 14;

    private readonly Dictionary<Expr, Bdd> atoms = [];
    private readonly Dictionary<Variable, Bdd> flags = [];
    private readonly List<(Expr Formula, Bdd Placeholder, Bdd Body)> knowledge = [];
    private readonly Dictionary<Bdd, Substitution> knowledgeByBelief = [];
    private readonly List<(Bdd Bit, Bdd Action)> actionBits = [];
    private readonly Bdd controls;
    private readonly Bdd hiddenState;
    private readonly Bdd unseen;
    private Bdd? allButState;

    public Alphabet(SymbolicModel model, IReadOnlyList<Claim> claims, bool actionSets)
    {
        Model = model;
        ActionSets = actionSets;
        Agent = model.Problem.Agents[0];
        controls = model.Cube(Agent.Controls);
        if (actionSets)
        {
            ListActions();
        }

        foreach (var claim in claims)
        {
            flags[claim.Flag] = Manager.Literal(Manager.NewVariable());
        }

        ActionLevels = actionSets ? [.. actionBits.Select(pair => pair.Bit.Variable)] : model.Levels(Agent.Controls);
        Allowed = actionSets ? Manager.Any(actionBits.Select(pair => pair.Bit & pair.Action)) : Manager.True;
        ValidMoves = actionSets ? Manager.Any(actionBits.Select(pair => pair.Bit)) : model.Valid(Agent.Controls);
        int[] moveLevels = [.. ActionLevels, .. claims.Where(claim => claim.OnBelief).Select(claim => FlagOf(claim).Variable)];
        ObservationLevels = model.Levels(Agent.Observed);
        LetterLevels = [.. ObservationLevels, .. moveLevels];
        Moves = Manager.Cube(moveLevels);
        HiddenLevels = [.. model.StateLevels.Except(ObservationLevels), .. actionSets ? model.Levels(Agent.Controls) : []];
        Hidden = Manager.Cube(HiddenLevels);
        hiddenState = Manager.Cube(model.StateLevels.Except(ObservationLevels));
        unseen = Hidden & Manager.All(claims.Where(claim => !claim.OnBelief).Select(FlagOf));
    }

    public SymbolicModel Model { get; }

    public BddManager Manager => Model.Manager;

    public Agent Agent { get; }

    public bool ActionSets { get; }

    public int[] ObservationLevels { get; }

    public int[] ActionLevels { get; }

    public int[] LetterLevels { get; }

    /// <summary>What a letter leaves open: the hidden state, and which action of a set is taken.</summary>
    public int[] HiddenLevels { get; }

    public Bdd Hidden { get; }

    /// <summary>
    /// Every variable of the letter and the model that is not part of the state. Ask only once all placeholders exist.
    /// </summary>
    public Bdd AllButState => allButState ??= Manager.Cube(Enumerable.Range(0, Manager.VariableCount).Except(Model.StateLevels));

    public Bdd Moves { get; }

    public Bdd ValidMoves { get; }

    /// <summary>The action is one that the move allows.</summary>
    public Bdd Allowed { get; }

    /// <summary>The present-time K-formulas met so far, each after those inside it.</summary>
    public IReadOnlyList<(Expr Formula, Bdd Placeholder, Bdd Body)> Knowledge => knowledge;

    public Bdd FlagOf(Claim claim) => flags[claim.Flag];

    /// <summary>A function of state, action, move, claim flags and placeholders.</summary>
    public Bdd Atom(Expr atom)
    {
        if (atoms.TryGetValue(atom, out var known))
        {
            return known;
        }

        return atoms[atom] = !atom.IsModal && !ClaimedSpec.ReadsClaim(atom) ? Model.Compile(atom) : atom.Op switch
        {
            Op.Variable => flags[atom.Variable!],
            Op.Not => !Atom(atom[0]),
            Op.And => Manager.All(atom.Operands.Select(Atom)),
            Op.Or => Manager.Any(atom.Operands.Select(Atom)),
            Op.Implies => !Atom(atom[0]) | Atom(atom[1]),
            Op.Iff => Atom(atom[0]).Iff(Atom(atom[1])),
            Op.AllPaths => ActionSets ? !Allowed.AndExists(!Atom(atom[0]), controls) : Atom(atom[0]),
            Op.SomePath => ActionSets ? Allowed.AndExists(Atom(atom[0]), controls) : Atom(atom[0]),
            _ => NewPlaceholder(atom, Atom(atom[0])),
        };
    }

    /// <summary>The atom as a function of letter and placeholders, or null if these do not settle it.</summary>
    public Bdd? Seen(Expr atom)
    {
        Bdd meaning = Atom(atom);
        if (meaning.Exists(unseen) == meaning)
        {
            return meaning;
        }

        Bdd possible = Model.Consistent & Allowed,
            holds = possible.AndExists(meaning, unseen),
            fails = possible.AndExists(!meaning, unseen);
        return holds.Intersects(fails) ? null : holds.Simplify(holds | fails);
    }

    public bool IsSeen(Expr formula) => LtlShapes.Atoms(formula).TrueForAll(atom => Seen(atom) is not null);

    /// <param name="belief">The states that are possible before the observation.</param>
    public Substitution KnowledgeIn(Bdd belief)
    {
        if (knowledge.Count == 0)
        {
            belief = Manager.True;
        }

        if (!knowledgeByBelief.TryGetValue(belief, out var values))
        {
            knowledgeByBelief[belief] = values = new Substitution(Manager, []);
            Bdd possible = belief & Allowed, observations = Observations(belief);
            foreach (var (_, placeholder, body) in knowledge)
            {
                values.Extend(
                    placeholder.Variable, (!possible.AndExists(!body.Substitute(values), Hidden)).Simplify(observations));
            }
        }

        return values;
    }

    public Bdd Observations(Bdd belief) => belief.Exists(hiddenState);

    /// <summary>
    /// The actions that letters allow, as a function of observation and controls. Claims are left out. Of several sets
    /// on one observation the least is taken, since their union may be no such letter.
    /// </summary>
    public Bdd ActionsOf(Bdd letters)
    {
        foreach (var (bit, _) in actionBits)
        {
            letters &= !bit | !letters.AndExists(!bit, Moves);
        }

        return letters.AndExists(Allowed, ActionSets ? Moves : Moves.Exists(controls));
    }

    /// <summary>Splits letters so that each part has one set of actions.</summary>
    public IEnumerable<Bdd> BySet(Bdd letters)
    {
        while (!letters.IsFalse)
        {
            Manager.Budget.Check();
            Bdd part = ActionSets ? letters & letters.FirstMinterm(ActionLevels) : letters;
            letters &= !part;
            yield return part;
        }
    }

    private Bdd NewPlaceholder(Expr formula, Bdd body)
    {
        if (body.IsConstant)
        {
            return body;
        }

        int same = knowledge.FindIndex(entry => entry.Body == body);
        if (same < 0)
        {
            knowledge.Add((formula, Manager.Literal(Manager.NewVariable()), body));
        }

        return knowledge[same < 0 ? ^1 : same].Placeholder;
    }

    private void ListActions()
    {
        int[] levels = Model.Levels(Agent.Controls);
        Bdd valid = Model.Valid(Agent.Controls);
        if (valid.CountSolutions(levels.Length) > MostListedActions)
        {
            throw Manager.Budget.MemoryExhausted();
        }

        // The first action gets the lowest bit, so the least move is that action alone.
        actionBits.AddRange(valid.Minterms(levels).Reverse().Select(action => (Manager.Literal(Manager.NewVariable()), action)));
    }
}
