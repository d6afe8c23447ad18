using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>The types, objects and predicates of a domain and a problem. A type need not be declared.</summary>
internal sealed class PddlNames
{
    private const string RootType = "object";

    private readonly Dictionary<string, int> objectNumbers = [];
    private readonly Dictionary<string, List<int>> members = [];
    private readonly Dictionary<string, List<string>> subtypes = [];
    private readonly Dictionary<string, int[]> objectsOfType = [];
    private readonly Dictionary<string, Predicate> predicates = [];
    private readonly Budget budget;

    public PddlNames(PddlDefinition domain, PddlDefinition problem, Budget budget)
    {
        this.budget = budget;
        foreach (var (type, parents) in domain.Sections(":types").SelectMany(section => TypedList(section.Tail)))
        {
            string name = type.AsName("a type");
            subtypes.TryAdd(name, []);
            parents.ForEach(parent => Entry(subtypes, parent.AsName("a type")).Add(name));
        }

        foreach (var (item, types) in domain.Sections(":constants").Concat(problem.Sections(":objects"))
            .SelectMany(section => TypedList(section.Tail)))
        {
            string name = item.AsName("an object");
            if (objectNumbers.TryAdd(name, Objects.Count))
            {
                Objects.Add(name);
            }

            types.ForEach(type => Entry(members, type.AsName("a type")).Add(objectNumbers[name]));
        }

        foreach (var declaration in domain.Sections(":predicates").SelectMany(section => section.Tail))
        {
            string name = declaration.Items.Count > 0
                ? declaration[0].AsName("a predicate")
                : throw declaration.Unexpected("a predicate such as (at ?x)");
            Predicates.Add(new Predicate(
                Predicates.Count, name, [.. Variables(declaration.Tail, 0).Select(variable => variable.Parameter)]));
            if (!predicates.TryAdd(name, Predicates[^1]))
            {
                throw declaration.Error("DuplicateName", $"The predicate {Spelling.Quote(name)} is declared twice.");
            }
        }
    }

    public List<string> Objects { get; } = [];

    public List<Predicate> Predicates { get; } = [];

    public List<string> Warnings { get; } = [];

    public Predicate? PredicateNamed(string name) => predicates.GetValueOrDefault(name);

    public int ObjectNamed(SExpression word) => objectNumbers.TryGetValue(word.AsName("an object"), out int number)
        ? number
        : throw word.Error("UnknownName", Spelling.NoSuch("object", word.Word!, Objects));

    /// <summary>The variables of a list such as <c>?a ?b - place ?c</c>, in the slots from that one on.</summary>
    public List<(string Name, Parameter Parameter)> Variables(IEnumerable<SExpression> list, int firstSlot) =>
    [
        .. TypedList(list).Select((entry, place) =>
            (entry.Item.AsVariable(), new Parameter(firstSlot + place, ObjectsOf(entry.Types)))),
    ];

    private static List<T> Entry<T>(Dictionary<string, List<T>> table, string key) =>
        table.TryGetValue(key, out var known) ? known : table[key] = [];

    /// <summary>Each item with its types: none, one, or those of an <c>either</c>.</summary>
    private static List<(SExpression Item, List<SExpression> Types)> TypedList(IEnumerable<SExpression> list)
    {
        var typed = new List<(SExpression, List<SExpression>)>();
        List<SExpression> types = [];
        using var items = list.GetEnumerator();
        while (items.MoveNext())
        {
            var item = items.Current;
            if (item.Word is not ['-', .. var attached])
            {
                typed.Add((item, types));
                continue;
            }

            var type = attached.Length > 0 ? item with { Word = attached }
                : items.MoveNext() ? items.Current
                : throw item.Error("SyntaxError", "A type must follow this '-'.");
            types.AddRange(type is { Head: "either", Items.Count: > 1 } ? type.Tail : [type]);
            types = [];
        }

        return typed;
    }

    private int[] ObjectsOf(List<SExpression> types) => types switch
    {
        [] => ObjectsOf(RootType),
        [var type] => ObjectsOf(Checked(type)),
        _ => [.. types.SelectMany(type => ObjectsOf(Checked(type))).Distinct().Order()],
    };

    private string Checked(SExpression type)
    {
        string name = type.AsName("a type");
        if (name != RootType && !members.ContainsKey(name) && subtypes.TryAdd(name, []))
        {
            Warnings.Add($"{type.Location}: The type {type.Shown} is not declared, and no object has it."
                + Spelling.Hint(name, members.Keys));
        }

        return name;
    }

    private int[] ObjectsOf(string type)
    {
        budget.Check();
        if (objectsOfType.TryGetValue(type, out int[]? known))
        {
            return known;
        }

        var below = new Numbering<string> { type };
        for (int next = 0; next < below.Count; next++)
        {
            subtypes.GetValueOrDefault(below[next])?.ForEach(subtype => below.Add(subtype));
        }

        return objectsOfType[type] = below.Contains(RootType)
            ? [.. Enumerable.Range(0, Objects.Count)]
            : [.. below.SelectMany(name => members.GetValueOrDefault(name) ?? []).Distinct().Order()];
    }
}
