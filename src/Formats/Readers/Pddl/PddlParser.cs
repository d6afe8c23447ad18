using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>Reads the actions, the initial state and the goal.</summary>
internal sealed class PddlParser(PddlNames names)
{
    private static readonly string[] ActionKeys = [":parameters", ":precondition", ":effect", ":observe"];

    private readonly List<string> variables = [];
    private readonly HashSet<int> changing = [];
    private int slots;

    public PddlTask Parse(PddlDefinition domain, PddlDefinition problem)
    {
        SExpression Required(string keyword) => problem.Section(keyword)
            ?? throw new KbException("MissingKey", $"The problem has no '{keyword}'.", problem.Location);
        var actions = domain.Sections(":action").Select(ReadAction).ToList();
        if (actions.GroupBy(action => action.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new KbException(
                "DuplicateName", $"The action {Spelling.Quote(twice.Key)} is defined twice.", twice.Last().Location);
        }

        SExpression initial = Required(":init"), goal = Required(":goal").WithOperands(1);
        var items = initial.Tail.SelectMany(Conjuncts).ToLookup(item => Keyword(item) == "unknown");
        return new PddlTask
        {
            Objects = names.Objects,
            Predicates = names.Predicates,
            Changing = changing,
            Actions = actions,
            Initial = [.. items[false].Select(item => ReadCondition(item, isInitial: true))],
            Unknown = [.. items[true].Select(item => ReadAtom(item.WithOperands(1)[1]))],
            InitialLocation = initial.Location,
            Goal = ReadCondition(goal[1]),
            GoalLocation = goal.Location,
            Slots = slots,
        };
    }

    private static IEnumerable<SExpression> Conjuncts(SExpression formula) =>
        formula.Head == "and" ? formula.Tail.SelectMany(Conjuncts) : [formula];

    private static bool IsEmpty(SExpression formula) => formula is { Word: null, Items.Count: 0 };

    /// <summary>The first word, unless it is a predicate: a domain may have one called <c>unknown</c>.</summary>
    private string? Keyword(SExpression formula) =>
        formula.Head is { } head && (names.PredicateNamed(head) is null || formula.Tail.Any(item => item.Word is null))
            ? head
            : null;

    private ActionSchema ReadAction(SExpression action)
    {
        string name = action.Items.Count > 1
            ? action[1].AsName("the name of an action")
            : throw action.Unexpected("a name");
        var parts = new Dictionary<string, SExpression>();
        for (int at = 2; at < action.Items.Count; at += 2)
        {
            var key = action[at];
            if (key.Word is not { } word || !ActionKeys.Contains(word))
            {
                throw key.Word switch
                {
                    null when action[at - 2].Word == ":observe" =>
                        key.Unsupported("actions that observe several atoms"),
                    null => key.Unexpected("a key such as :effect; join several formulas with 'and'"),
                    ":duration" => key.Unsupported("durations or timed change"),
                    var other => key.Error("UnknownKey", Spelling.NoSuch("part of an action", other, ActionKeys)),
                };
            }

            if (!parts.TryAdd(word, at + 1 < action.Items.Count ? action[at + 1] : throw key.Error(
                "SyntaxError", $"Nothing follows '{word}'.")))
            {
                throw key.Error("DuplicateName", $"The action has more than one '{word}'.");
            }
        }

        var nothing = new SExpression(null, [], action.Location);
        return With(parts.GetValueOrDefault(":parameters", nothing), parameters => new ActionSchema(
            name,
            parameters,
            ReadCondition(parts.GetValueOrDefault(":precondition", nothing)),
            ReadEffect(parts.GetValueOrDefault(":effect", nothing)),
            ReadObserved(parts.GetValueOrDefault(":observe", nothing)),
            action.Location));
    }

    private Condition.Atom? ReadObserved(SExpression observed) =>
        Conjuncts(observed).Where(part => !IsEmpty(part)).ToList() switch
        {
            [] => null,
            [var atom] => ReadAtom(atom),
            _ => throw observed.Unsupported("actions that observe several atoms"),
        };

    /// <summary>Reads a body with the listed variables in scope.</summary>
    private T With<T>(SExpression list, Func<List<Parameter>, T> readBody)
    {
        int outer = variables.Count;
        var declared = names.Variables(list.AsList("a list of variables"), outer);
        InputLimits.Nesting.Check(outer + declared.Count, list.Location);
        if (declared.GroupBy(variable => variable.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw list.Error("DuplicateName", $"The variable {Spelling.Quote(twice.Key)} is listed twice.");
        }

        variables.AddRange(declared.Select(variable => variable.Name));
        slots = Math.Max(slots, variables.Count);
        var body = readBody(declared.ConvertAll(variable => variable.Parameter));
        variables.RemoveRange(outer, declared.Count);
        return body;
    }

    private Condition ReadCondition(SExpression formula, bool isInitial = false)
    {
        Condition Part(SExpression part) => ReadCondition(part, isInitial);
        return Keyword(formula) switch
        {
            _ when IsEmpty(formula) => new Condition.And([]),
            "and" => new Condition.And([.. formula.Tail.Select(Part)]),
            "or" => new Condition.Or([.. formula.Tail.Select(Part)]),
            "not" => new Condition.Not(Part(formula.WithOperands(1)[1])),
            "imply" => new Condition.Or([new Condition.Not(Part(formula.WithOperands(2)[1])), Part(formula[2])]),
            "oneof" when isInitial => new Condition.OneOf([.. formula.Tail.Select(Part)], formula.Location),
            "forall" => With(formula.WithOperands(2)[1], bound => new Condition.ForAll(bound, Part(formula[2]))),
            "exists" => new Condition.Not(With(
                formula.WithOperands(2)[1], bound => new Condition.ForAll(bound, new Condition.Not(Part(formula[2]))))),
            "=" when formula.Tail.All(side => side.Word is not null) =>
                new Condition.Equality(ReadTerm(formula.WithOperands(2)[1]), ReadTerm(formula[2])),
            _ => ReadAtom(formula),
        };
    }

    private Effect ReadEffect(SExpression effect) => Keyword(effect) switch
    {
        _ when IsEmpty(effect) => new Effect.And([]),
        "and" => new Effect.And([.. effect.Tail.Select(ReadEffect)]),
        "oneof" when effect.Items.Count > 1 => new Effect.OneOf([.. effect.Tail.Select(ReadEffect)]),
        "when" => new Effect.When(ReadCondition(effect.WithOperands(2)[1]), ReadEffect(effect[2])),
        "forall" => With(effect.WithOperands(2)[1], bound => new Effect.ForAll(bound, ReadEffect(effect[2]))),
        "not" => ReadLiteral(effect.WithOperands(1)[1], false),
        _ => ReadLiteral(effect, true),
    };

    private Effect.Literal ReadLiteral(SExpression formula, bool value)
    {
        var atom = ReadAtom(formula);
        changing.Add(atom.Predicate.Number);
        return new Effect.Literal(atom, value);
    }

    private Condition.Atom ReadAtom(SExpression atom)
    {
        if (Keyword(atom) is not null || atom.Head is null)
        {
            throw NotAnAtom(atom);
        }

        var predicate = names.PredicateNamed(atom.Head)!;
        return predicate.Parameters.Count == atom.Items.Count - 1
            ? new Condition.Atom(predicate, [.. atom.Tail.Select(ReadTerm)])
            : throw atom.Error(
                "TypeError",
                $"The predicate {atom[0].Shown} takes {Plural.Count(predicate.Parameters.Count, "argument")}, "
                + $"but has {atom.Items.Count - 1} here.");
    }

    private KbException NotAnAtom(SExpression formula) => formula.Head switch
    {
        "=" or "<" or ">" or "<=" or ">=" or "increase" or "decrease" or "assign" or "scale-up" or "scale-down"
            when formula.Head != "=" || formula.Tail.Any(side => side.Word is null) =>
            formula.Unsupported("numbers or costs"),
        "probabilistic" => formula.Unsupported("probabilities; 'oneof' lets any outcome happen"),
        "preference" => formula.Unsupported("preferences"),
        "at" or "over" when formula.Items is [_, { Word: not null }, { Word: null }] =>
            formula.Unsupported("durations or timed change"),
        null or "and" or "or" or "not" or "imply" or "oneof" or "unknown" or "when" or "forall" or "exists" or "=" =>
            formula.Error("SyntaxError", $"{formula.Shown} cannot stand here. Expected an atom such as (at ?x)."),
        var name when names.PredicateNamed(name) is not null =>
            formula.Tail.First(item => item.Word is null).Unexpected("an object or a variable"),
        var name => formula.Error(
            "UnknownName", Spelling.NoSuch("predicate", name, names.Predicates.ConvertAll(known => known.Name))),
    };

    private Term ReadTerm(SExpression term)
    {
        if (term.Word is not ['?', ..])
        {
            return new Term(names.ObjectNamed(term), IsVariable: false);
        }

        return variables.LastIndexOf(term.Word) is >= 0 and int slot
            ? new Term(slot, IsVariable: true)
            : throw term.Error("UnknownName", Spelling.NoSuch("variable", term.Word, variables));
    }
}
