using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Simulator.Monitoring;

/// <summary>
/// Judges runs by formula progression (Bacchus and Kabanza). A residual is a monotone diagram over obligations, each a
/// formula that must hold from the present step on. One more variable stands for every literal that was not determined.
/// </summary>
internal sealed class SpecMonitor
{
    private const int MostRemembered = 1 << 17;
    private const int LongestRememberedLoop = 32;

    private readonly BddManager manager;
    private readonly BddRegion region;
    private readonly Bdd undetermined;
    private readonly Bdd[] start;
    private readonly List<(NnfFormula? Formula, long Number)> obligations = [];
    private readonly Dictionary<(NnfFormula?, long), int> levels = [];
    private readonly Dictionary<IntSequence, Letter> letters = [];
    private readonly Dictionary<IntSequence, Residual> residuals = [];
    private readonly Dictionary<IntSequence, bool?[]> loops = [];
    private int steps;

    public SpecMonitor(IReadOnlyList<SpecItem> items, Budget budget)
    {
        manager = new BddManager(budget);
        undetermined = Obligation(null, 0);
        var builder = new NnfBuilder();
        var formulas = items.Select(item => item.Unsupported is null ? builder.Of(item.Formula) : null).ToList();
        start = [.. formulas.Select(nnf => Obligation(nnf, nnf?.Number ?? 0))];
        (Items, Atoms, HasLiveness) = (items, builder.Atoms, formulas.Exists(nnf => nnf?.HasLiveness == true));
        region = manager.OpenRegion();
    }

    public IReadOnlyList<SpecItem> Items { get; }

    public IReadOnlyList<Expr> Atoms { get; }

    public bool HasLiveness { get; }

    public Residual Start => Intern(start);

    /// <summary>Whether it is time for <see cref="Forget"/>.</summary>
    public bool IsCrowded => steps + loops.Count > MostRemembered || region.IsCrowded;

    public Budget Budget
    {
        get => manager.Budget;
        set => manager.Budget = value;
    }

    public Letter Read(Func<Expr, bool?> truthOf)
    {
        bool?[] truths = [.. Atoms.Select(truthOf)];
        var key = new IntSequence(Array.ConvertAll(truths, truth => truth is null ? 2 : truth.Value ? 1 : 0));
        return letters.TryGetValue(key, out var known) ? known : letters[key] = new Letter(letters.Count, truths);
    }

    public Residual Next(Residual residual, Letter letter) =>
        residual.Successors.TryGetValue(letter.Id, out var known)
            ? known
            : residual.Successors[letter.Id] = Progress(residual, letter);

    /// <summary>Whether the item now rests wholly on literals that were not determined.</summary>
    public bool IsUndetermined(Residual residual, int item) => residual.Items[item] == undetermined;

    /// <summary>Each item's truth if the run goes round the loop for ever from here on; null if it is not determined.</summary>
    public bool?[] OnLoop(Residual residual, Letter[] loop)
    {
        if (loop.Length > LongestRememberedLoop)
        {
            return Evaluate(residual, loop);
        }

        var key = new IntSequence([residual.Id, .. loop.Select(letter => letter.Id)]);
        return loops.TryGetValue(key, out bool?[]? known) ? known : loops[key] = Evaluate(residual, loop);
    }

    /// <summary>
    /// Frees every letter and residual. Only the one that is returned, which equals <paramref name="kept"/>, may be used
    /// again.
    /// </summary>
    public Residual Forget(Residual kept)
    {
        letters.Clear();
        residuals.Clear();
        loops.Clear();
        steps = 0;
        region.Collect(kept.Items);
        return Intern(kept.Items);
    }

    private bool?[] Evaluate(Residual residual, Letter[] loop)
    {
        LoopEvaluator atBest = new(loop, undetermined: true), atWorst = new(loop, undetermined: false);
        bool Holds(Bdd item, LoopEvaluator evaluator) =>
            item.Evaluate(level =>
                obligations[level] is ({ } nnf, var number) ? evaluator.Holds(nnf, number) : evaluator == atBest);
        return Array.ConvertAll(residual.Items, item => Holds(item, atWorst) ? true : Holds(item, atBest) ? (bool?)null : false);
    }

    private Residual Intern(Bdd[] items)
    {
        var key = new IntSequence(Array.ConvertAll(items, item => item.Id));
        return residuals.TryGetValue(key, out var known) ? known : residuals[key] = new Residual(residuals.Count, items);
    }

    private Bdd Obligation(NnfFormula? nnf, long number)
    {
        if (!levels.TryGetValue((nnf, number), out int level))
        {
            levels[(nnf, number)] = level = manager.NewVariable();
            obligations.Add((nnf, number));
        }

        return manager.Literal(level);
    }

    private Residual Progress(Residual residual, Letter letter)
    {
        var unfolded = new Dictionary<NnfFormula, Bdd>();
        var progressed = new Dictionary<Bdd, Bdd>();
        Bdd Whole(NnfFormula nnf) =>
            unfolded.TryGetValue(nnf, out var known) ? known : unfolded[nnf] = Unfold(nnf, nnf.Number);
        Bdd Later(NnfFormula nnf, long number, bool atBound) =>
            number == 0 ? manager.Constant(atBound)
                : Obligation(nnf, number == NnfFormula.Unbounded ? number : number - 1);
        Bdd Junction(NnfFormula[] operands, Bdd neutral)
        {
            Bdd result = neutral;
            for (int index = 0; index < operands.Length && result != !neutral; index++)
            {
                result = neutral.IsTrue ? result & Whole(operands[index]) : result | Whole(operands[index]);
            }

            return result;
        }

        Bdd Unfold(NnfFormula? nnf, long number) => nnf?.Kind switch
        {
            null => undetermined,
            NnfKind.And => Junction(nnf.Operands, manager.True),
            NnfKind.Or => Junction(nnf.Operands, manager.False),
            NnfKind.Next => number == 0 ? Whole(nnf.Operands[0]) : Obligation(nnf, number - 1),
            NnfKind.Until => Whole(nnf.Operands[1]) | (Whole(nnf.Operands[0]) & Later(nnf, number, atBound: false)),
            NnfKind.Release => Whole(nnf.Operands[1]) & (Whole(nnf.Operands[0]) | Later(nnf, number, atBound: true)),
            _ => letter[nnf] is { } truth ? manager.Constant(truth) : undetermined,
        };
        Bdd Visit(Bdd f) =>
            f.IsConstant ? f
            : progressed.TryGetValue(f, out var known) ? known
            : progressed[f] = Visit(f.Low)
                | (Unfold(obligations[f.Variable].Formula, obligations[f.Variable].Number) & Visit(f.High));

        steps++;
        Budget.Check();
        return Intern(Array.ConvertAll(residual.Items, Visit));
    }
}
