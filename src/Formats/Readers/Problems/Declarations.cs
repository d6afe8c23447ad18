using System.Globalization;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>The names that a document declares, gathered into a scope.</summary>
internal sealed class Declarations
{
    private readonly Dictionary<string, Scalar> declared = [];
    private readonly List<(string Name, Scalar Key)> definitions = [];
    private readonly Dictionary<Node, Domain> listTypes = [];
    private readonly Dictionary<Scalar, Syntax> parsed = [];
    private readonly Dictionary<Scalar, Syntax> headers = [];
    private long bits;

    public Declarations(Scope scope, Budget budget) => (Scope, Binder) = (scope, new Binder(scope, budget));

    public Scope Scope { get; }

    public Binder Binder { get; }

    public List<Variable> Variables { get; } = [];

    /// <summary>The syntax of a value, which the members of an array or family share.</summary>
    public Syntax Parse(Node node, string what, Context context)
    {
        var scalar = node.AsScalar(what);
        return parsed.TryGetValue(scalar, out var known) ? known : parsed[scalar] = Binder.Parse(scalar.Source, context.Indices);
    }

    /// <summary>The place of a written name among an agent's actions or a table's states.</summary>
    public int PositionOf(Scalar name, IReadOnlyList<string> symbols, string kind) =>
        Scope.PositionIn(symbols, name.Text) is >= 0 and int position
            ? position
            : throw name.Error("UnknownName", Spelling.NoSuch(kind, name.Text, symbols));

    /// <summary>
    /// The names that a key such as <c>x</c>, <c>x[2]</c> or <c>x[i in 1..N]</c> covers, each with its indices.
    /// </summary>
    public List<(string Name, Context Context)> Expand(Scalar key, Context context)
    {
        if (Header(key) is not { } header)
        {
            return [(key.Name, context)];
        }

        List<(string, Context)> cells =
            [.. Binder.Expand(header.Text, header.Operands, context).Take((int)InputLimits.ArraySize.Most + 1)];
        InputLimits.ArraySize.Check(cells.Count, key.Location);
        return cells;
    }

    public void DeclareConstants(Mapping root, ProblemSource source)
    {
        var constants = root.Section("constants");
        source.CheckConstants(constants.ConvertAll(constant => constant.Key.Name), (root["constants"] ?? root).Location);
        foreach (var (key, value) in constants)
        {
            Claim(key.Name, key);
            var text = source.Constants.TryGetValue(key.Text, out long given)
                ? new SourceText(given.ToString(CultureInfo.InvariantCulture), _ => new Location($"Constant {key.Text}"))
                : value.AsScalar($"the constant '{key.Text}'").Source;
            Scope.Define(key.Text, new Definition(new Lazy<Syntax>(() => Binder.Parse(text)), null));
        }

        foreach (var (key, _) in constants)
        {
            Scope.Define(key.Text, Expr.Int(Binder.Constant(Reference(key), new Context(Place.Constant))));
        }
    }

    /// <param name="member">In a family of agents, the member's indices, which come before the variable's own.</param>
    public List<Variable> DeclareVariables(
        List<(Scalar Key, Node Value)> entries,
        VariableRole role,
        Context context,
        string member = "")
    {
        var made = new List<Variable>();
        foreach (var (key, type) in entries)
        {
            string array = Header(key)?.Text ?? key.Name;
            foreach (var (cell, inner) in Introduce(
                key, context, (sample, inner) => Scope.Define(sample, SampleOf(TypeOf(type, key, inner)))))
            {
                string indices = cell[array.Length..];
                bool namesMember = indices == member
                    && Header(key)?.Operands.All(index => index.Kind != SyntaxKind.Range) != false;
                string name = array + (namesMember ? "" : member) + indices;
                Claim(name, key);
                made.Add(Add(
                    new Variable(Variables.Count, name, TypeOf(type, key, inner), role) { Cell = Names.SplitCell(name) }, key));
            }
        }

        return made;
    }

    public Variable Add(Variable variable, Node place)
    {
        InputLimits.Variables.Check(Variables.Count + 1, place.Location);
        InputLimits.Bits.Check(bits += variable.Domain.BitCount, place.Location);
        Variables.Add(variable);
        Scope.Add(variable);
        return variable;
    }

    public void DeclareDefinitions(IEnumerable<(Scalar Key, Node Value)> entries)
    {
        foreach (var (key, body) in entries)
        {
            void Define(string name, Context inner) =>
                Scope.Define(name, new Definition(new Lazy<Syntax>(() => Parse(body, $"'{key.Text}'", inner)), inner.Indices));
            foreach (var (name, inner) in Introduce(key, new Context(Place.Constant), Define))
            {
                Claim(name, key);
                Define(name, inner);
                definitions.Add((name, key));
                InputLimits.Expansion.Check(definitions.Count, key.Location);
            }
        }
    }

    /// <summary>Refuses a variable that has the name of a symbol, where a comparison would make sense with either.</summary>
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
                    "DuplicateName", $"'{variable.Name}' is both a variable and a symbol that could be compared with it. Rename one of them.");
            }
        }
    }

    /// <summary>
    /// Binds each definition in order, so that an unused one is checked too and a long chain needs no deep recursion.
    /// </summary>
    public void BindDefinitions() =>
        definitions.ForEach(definition =>
            Binder.Lookup(definition.Name, Reference(definition.Key), new Context(Place.Anywhere) { IsSkipped = true }));

    private static Value SampleOf(Domain domain) =>
        domain.IsBool ? new Value(Expr.False) : new Value(Expr.Int(domain.Low), domain.Symbols);

    private static Syntax Reference(Scalar key) => new(SyntaxKind.Name, key.Text, key.Source, 0, []);

    /// <summary>The key's name and indices; null if the key is just a name, which may then hold any characters.</summary>
    private Syntax? Header(Scalar key) =>
        !key.Name.Contains('[') && !key.Text.StartsWith('`') ? null
        : Declaration(key) is { Kind: SyntaxKind.Name, Text.Length: > 0 } header ? header
        : throw key.Error("SyntaxError", "Expected a name, or an array such as x[i in 1..N].");

    private Syntax Declaration(Scalar text) =>
        headers.TryGetValue(text, out var known) ? known : headers[text] = Parser.ParseDeclaration(text.Source);

    /// <summary>
    /// As <see cref="Expand"/>, for new names. An array with no cells is declared through <paramref name="declareSample"/>.
    /// </summary>
    private List<(string Name, Context Context)> Introduce(Scalar key, Context context, Action<string, Context> declareSample)
    {
        var cells = Expand(key, context);
        if (cells.Count == 0 && Header(key) is { } header && !Scope.Has(header.Text))
        {
            Scope.AddEmptyArray(header.Text);
            declareSample(
                Scope.SampleOf(header.Text), header.Operands.Aggregate(
                    context.SkippedIf(true), (outer, range) => outer.With(range.Text, 1)));
        }

        return cells;
    }

    private void Claim(string name, Scalar key)
    {
        string? clash = Scope.Has(name) ? name : null;
        for (var cell = Names.SplitCell(name); cell is var (array, _); cell = Names.SplitCell(array))
        {
            clash ??= Scope.Has(array) && Scope.BoundsOf(array) is null ? array : null;
            declared.TryAdd(array, key);
        }

        if (clash is not null)
        {
            string where = declared.GetValueOrDefault(clash)?.Location is { Line: > 0 } earlier ? $" at {earlier}" : "";
            throw key.Error("DuplicateName", $"{Spelling.Quote(clash)} is already declared{where}.");
        }

        declared[name] = key;
    }

    private Domain TypeOf(Node type, Scalar key, Context context)
    {
        if (type is Sequence)
        {
            return listTypes.TryGetValue(type, out var known) ? known : listTypes[type] = ListType(type, key);
        }

        if (type is not Scalar scalar || scalar.Text.Trim() == "bool")
        {
            return type is Scalar ? Domain.Bool : throw InvalidType(type, key);
        }

        var range = scalar.Text.Contains("..", StringComparison.Ordinal) ? Declaration(scalar) : null;
        if (range is not { Kind: SyntaxKind.Range, Text: "", Operands.Length: 2 })
        {
            throw InvalidType(type, key);
        }

        long low = Binder.Constant(range[0], context), high = Binder.Constant(range[1], context);
        return low <= high || context.IsSkipped
            ? Domain.Range(low, high)
            : throw type.Error(
                "EmptyRange", FormattableString.Invariant($"'{key.Text}' has no value: its range is {low}..{high}."));
    }

    // PowerShell turns an unquoted 0..3 into the list of those numbers.
    private static Domain ListType(Node type, Scalar key)
    {
        var symbols = type.AsDistinctNames($"the type of '{key.Text}'");
        return symbols.Count == 0 ? throw type.Error("EmptyRange", $"'{key.Text}' has no value: its list of symbols is empty.")
            : symbols is ["false", "true"] or ["true", "false"] ? Domain.Bool
            : int.TryParse(symbols[0], CultureInfo.InvariantCulture, out int low) && CountsUp(symbols, low)
                ? Domain.Range(low, (long)low + symbols.Count - 1)
            : Domain.Of(symbols);
    }

    private static bool CountsUp(List<string> symbols, long first) =>
        symbols.SequenceEqual(symbols.Select((_, offset) => (first + offset).ToString(CultureInfo.InvariantCulture)));

    private static KbException InvalidType(Node type, Scalar key) => type.Error(
        "InvalidType",
        $"The type of '{key.Text}' must be bool, a range such as 0..5, or a list of symbols such as [low, high]."
        + Spelling.Hint((type as Scalar)?.Text ?? "", ["bool"]));
}
