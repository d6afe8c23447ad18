using System.Text.RegularExpressions;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>The names that a document declares, gathered into a scope.</summary>
internal sealed partial class Declarations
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

    /// <summary>Looks for slips in the names of a problem file.</summary>
    public NameChecks? Checks { get; init; }

    /// <summary>The syntax of a value, which the members of an array or family share.</summary>
    public Syntax Parse(Node node, string what, Context context)
    {
        var scalar = node.AsScalar(what);
        return parsed.TryGetValue(scalar, out var known) ? known : parsed[scalar] =
            Binder.Parse(scalar.Source, context.Indices);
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
            Checks?.Declared(array, key, role switch
            {
                VariableRole.State => "variable",
                VariableRole.Choice => "choice",
                _ => "control",
            });
            foreach (var (cell, inner) in Introduce(
                key, context, (sample, inner) => Scope.Define(sample, SampleOf(TypeOf(type, key, inner)))))
            {
                string indices = cell[array.Length..];
                bool namesMember = indices == member
                    && Header(key)?.Operands.All(index => !index.IsRange) != false;
                string name = array + (namesMember ? "" : member) + indices;
                Reserve(name, key);
                NoteCell(name, key);
                var domain = TypeOf(type, key, inner);
                made.Add(Add(new Variable(Variables.Count, name, domain, role) { Cell = Names.SplitCell(name) }, key));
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
            if (FunctionKey().IsMatch(key.Name))
            {
                DeclareFunction(key, body);
                continue;
            }

            Checks?.Declared(Header(key)?.Text ?? key.Name, key, "definition");
            void Define(string name, Context inner) =>
                Scope.Define(
                    name, new Definition(new Lazy<Syntax>(() => Parse(body, $"'{key.Text}'", inner)), inner.Indices));
            foreach (var (name, inner) in Introduce(key, new Context(Place.Constant), Define))
            {
                Reserve(name, key);
                Define(name, inner);
                definitions.Add((name, key));
                InputLimits.Expansion.Check(definitions.Count, key.Location);
            }
        }
    }

    /// <summary>
    /// Binds each definition in order, so that an unused one is checked too and a long chain needs no deep recursion.
    /// </summary>
    public void BindDefinitions()
    {
        var anywhere = new Context(Place.Anywhere) { IsSkipped = true };
        definitions.ForEach(definition => Binder.Lookup(definition.Name, Reference(definition.Key), anywhere));

        // A function has no types until it is called, but its text can be checked.
        Scope.FunctionNames.ToList().ForEach(name => _ = Scope.FunctionOf(name)!.Body.Value);
    }

    [GeneratedRegex(@"^(\w+|`.+`)\s*\(.*\)$")]
    private static partial Regex FunctionKey();

    private void DeclareFunction(Scalar key, Node body)
    {
        var header = Declaration(key);
        if (header.Kind != SyntaxKind.Call || !Array.TrueForAll(header.Operands, parameter => parameter.IsBareName))
        {
            throw key.Error(
                "SyntaxError", "Write a definition with parameters as near(a, b), and an array as near[i in 1..N].");
        }

        List<string> parameters = [.. header.Operands.Select(parameter => parameter.Text)];
        if (header.Operands.Where((parameter, at) => parameters.IndexOf(parameter.Text) < at)
            .FirstOrDefault() is { } twice)
        {
            throw twice.Error("DuplicateName", $"The parameter {Spelling.Quote(twice.Text)} stands twice.");
        }

        Reserve(header.Text, key);
        Checks?.Declared(header.Text, key, "definition");
        var locals = parameters.Aggregate(new Context(Place.Anywhere), (outer, name) => outer.With(name, default));
        Scope.Define(
            header.Text, new Function(parameters, new Lazy<Syntax>(() => Parse(body, $"'{key.Text}'", locals))));
    }

    private static Value SampleOf(Domain domain) =>
        domain.IsBool ? new Value(Expr.False) : new Value(Expr.Int(domain.Low), domain.Symbols);

    private static Syntax Reference(Scalar key) => new(SyntaxKind.Name, key.Text, key.Source, 0, []);

    /// <summary>
    /// The key's name and indices; null if the key is just a name, which may then hold any characters.
    /// </summary>
    private Syntax? Header(Scalar key) =>
        !key.Name.Contains('[') && !key.Text.StartsWith('`') ? null
        : Declaration(key) is { Kind: SyntaxKind.Name, Text.Length: > 0 } header ? header
        : throw key.Error("SyntaxError", "Expected a name, or an array such as x[i in 1..N].");

    private Syntax Declaration(Scalar text) =>
        headers.TryGetValue(text, out var known) ? known : headers[text] = Parser.ParseDeclaration(text.Source);

    /// <summary>
    /// As <see cref="Expand"/>, for new names. An array with no cells is declared through <paramref
    /// name="declareSample"/>.
    /// </summary>
    private List<(string Name, Context Context)> Introduce(
        Scalar key, Context context, Action<string, Context> declareSample)
    {
        var cells = Expand(key, context);
        if (cells.Count == 0 && Header(key) is { } header && !Scope.Has(header.Text))
        {
            Scope.AddEmptyArray(header.Text);
            declareSample(Scope.SampleOf(header.Text), context.Sampling(header.Operands));
        }

        return cells;
    }

    private void Reserve(string name, Scalar key)
    {
        string? clash = Scope.Has(name) || Scope.FunctionOf(name) is not null ? name : null;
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
}
