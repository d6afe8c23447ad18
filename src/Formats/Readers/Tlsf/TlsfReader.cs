using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>Builds a problem in signal form from a file in the Temporal Logic Synthesis Format.</summary>
internal sealed class TlsfReader
{
    private readonly ProblemSource source;
    private readonly string text;
    private readonly TlsfFile file;
    private readonly TlsfEvaluator evaluator;
    private readonly SignalTable table;
    private readonly TlsfSpec spec;

    private TlsfReader(ProblemSource source, Budget budget)
    {
        (this.source, text) = (source, UserText.Clean(source.Text, source.Path));
        file = TlsfParser.Parse(text, source.Path, budget);
        evaluator = new TlsfEvaluator(file.HasPatterns, budget);
        table = new SignalTable(source.Semantics ?? file.Semantics);
        spec = new TlsfSpec(file.IsStrict);
    }

    public static Problem Read(ProblemSource source, Budget budget) => new TlsfReader(source, budget).Read();

    private Problem Read()
    {
        CheckNames();
        source.CheckConstants(
            file.Parameters.ConvertAll(parameter => parameter.Name),
            file.Parameters.FirstOrDefault()?.Location ?? new Location(source.Path));
        file.Parameters.Select(Overridden).Concat(file.Definitions).ToList().ForEach(evaluator.Declare);
        foreach (var member in file.Enums.SelectMany(type => type.Members))
        {
            evaluator.Declare(member.Name, new TlsfEnumValue(member));
        }

        // Inputs come first, since the width of an output may be that of an input.
        file.Signals.OrderByDescending(signal => signal.IsInput).ToList().ForEach(Declare);
        var problem = table.ToProblem(source, source.HiddenSignals);
        var scope = problem.Scope;
        foreach (var parameter in file.Parameters)
        {
            scope.Define(
                parameter.Name,
                Expr.Int(evaluator.Number(new TlsfNode(TlsfOp.Name, parameter.Location) { Name = parameter.Name })));
        }

        problem = problem with { Scope = scope };
        if (file.IsFinite || source.FiniteTraces)
        {
            problem = problem.WithStop();
            evaluator.Ahead = new Lookahead(problem.Scope.LastStep);
        }

        foreach (var entry in file.Entries)
        {
            spec.Add(
                entry.Section, evaluator.Formula(entry.Formula).Meaning, entry.Location, () => TlsfParser.Quote(text, entry));
        }

        problem = problem with { Spec = spec.Items(new Location(source.Path)), Warnings = [.. evaluator.Warnings] };
        return problem.OnFiniteTraces();
    }

    private void CheckNames()
    {
        var seen = new Dictionary<string, Location>();
        var declared = file.Parameters.Concat(file.Definitions).Select(definition => (definition.Name, definition.Location))
            .Concat(file.Enums.SelectMany(type => type.Members).Select(member => (member.Name, member.Location)))
            .Concat(file.Signals.Select(signal => (signal.Name, signal.Location)))
            .Concat(file.Enums.Select(type => (Name: $"enum {type.Name}", type.Location)));
        foreach (var (name, location) in declared)
        {
            if (!seen.TryAdd(name, location))
            {
                throw new KbException("DuplicateName", $"'{name}' is also declared on line {seen[name].Line}.", location);
            }
        }
    }

    private TlsfDefinition Overridden(TlsfDefinition parameter) =>
        source.ConstantArrays.ContainsKey(parameter.Name)
            ? throw new KbException("InvalidConstant", $"'{parameter.Name}' takes one number, not a list.", parameter.Location)
        : !source.Constants.TryGetValue(parameter.Name, out long value) ? parameter
        : value is < -Expr.LargestMagnitude or > Expr.LargestMagnitude ? throw LexemeReader.TooLarge(parameter.Location)
        : parameter with { Cases = [new TlsfNode(TlsfOp.Number, parameter.Location) { Number = value }] };

    private void Declare(TlsfSignal signal)
    {
        TlsfFormula Add(string name) => TlsfFormula.Atom(table.Add(name, signal.IsInput, signal.Location));
        var type = signal.Type is null ? null : TypeOf(signal);
        if ((signal.Width is null ? (long?)type?.Width : evaluator.Number(signal.Width)) is not { } width)
        {
            evaluator.Declare(signal.Name, Add(signal.Name));
            return;
        }

        InputLimits.ArraySize.Check(width, signal.Location);
        var bus = width >= 0
            ? new TlsfBus(signal.Name, [.. Enumerable.Range(0, (int)width).Select(index => Add(Names.Cell(signal.Name, index)))])
            : throw new KbException(
                "EmptyRange", FormattableString.Invariant($"The bus '{signal.Name}' has the width {width}."), signal.Location);
        evaluator.Declare(signal.Name, bus);

        // Whoever drives a typed bus must keep it to the values that have names.
        if (type is { IsExhaustive: false })
        {
            var named = bus.Fits(type.Members.SelectMany(member => member.Patterns));
            spec.Add(signal.IsInput ? TlsfSection.Require : TlsfSection.Assert, named, signal.Location, () =>
                $"{signal.Name} is a value of {type.Name}");
        }
    }

    private TlsfEnum TypeOf(TlsfSignal signal) => file.Enums.Find(type => type.Name == signal.Type) ?? throw new KbException(
        "UnknownName",
        $"'{signal.Type}' stands before '{signal.Name}' as its type, but is no enumeration."
        + (Spelling.Hint(signal.Type!, file.Enums.Select(type => type.Name)) is { Length: > 0 } hint
            ? hint
            : " If they are two signals, put ';' between them."),
        signal.Location);
}
