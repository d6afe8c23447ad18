using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats.Tlsf;

/// <summary>
/// Joins the sections of MAIN into a spec. The standard meaning is
/// INITIALLY -> PRESET and ((G REQUIRE and ASSUME) -> (G ASSERT and GUARANTEE)). The strict one drops G ASSERT, and asks for
/// ASSERT W not REQUIRE beside PRESET. What no assumption stands over is an item of its own, so that explanations can name it.
/// </summary>
internal sealed class TlsfSpec(bool isStrict)
{
    private readonly List<(TlsfSection Section, Part Part)> entries = [];

    /// <param name="text">Asked for only if the entry becomes an item of its own.</param>
    public void Add(TlsfSection section, Expr formula, Location location, Func<string> text) =>
        entries.Add((section, new Part(formula, location, text)));

    public List<SpecItem> Items(Location file)
    {
        var (require, assert) = (Whole(TlsfSection.Require), Whole(TlsfSection.Assert));
        List<Part> assumptions = [.. require.Select(Always), .. Whole(TlsfSection.Assume)];
        var initially = Whole(TlsfSection.Initially);
        List<Part> Owed(TlsfSection section, bool assumed) => assumed || initially.Count > 0 ? Whole(section) : Each(section);
        var invariants = Owed(TlsfSection.Assert, assumptions.Count > 0 && !isStrict).ConvertAll(Always);
        var guarantees = Owed(TlsfSection.Guarantee, assumptions.Count > 0);
        List<Part> duties = !isStrict ? Given(assumptions, [.. invariants, .. guarantees])
            : [.. require.Count == 0 ? invariants : assert.Select(part => UntilBroken(part, require[0])), .. Given(
                assumptions, guarantees)];
        var parts = Given(initially, [.. Owed(TlsfSection.Preset, assumed: false), .. duties]);

        // The strict form is no implication, but breaking REQUIRE wins it just as vacuously.
        var assumption = isStrict && require.Count > 0
            ? Expr.And([.. initially.Select(part => part.Formula), Expr.Always(require[0].Formula)])
            : null;
        SpecItem Item(Part part, int position) =>
            new(part.Text(), part.Formula, part.Location) { Assumption = position == 0 ? assumption : null };
        return parts.Count > 0 ? [.. parts.Select(Item)] : [new SpecItem("true", Expr.True, file)];
    }

    private static Part Always(Part part) => new(Expr.Always(part.Formula), part.Location, () => $"G ({part.Text()})");

    private static Part UntilBroken(Part assert, Part require) =>
        new(Expr.WeakUntil(assert.Formula, Expr.Not(require.Formula)), assert.Location, () =>
            $"({assert.Text()} W !{require.Text()})");

    private static List<Part> Given(List<Part> premises, List<Part> conclusions)
    {
        static Expr All(List<Part> parts) =>
            Expr.And(parts.SelectMany(part => part.Formula.Op == Op.And ? part.Formula.Operands : [part.Formula]));
        static string Words(List<Part> parts) => string.Join(" && ", parts.Select(part => part.Text()));
        return premises.Count == 0 || conclusions.Count == 0
            ? conclusions
            : [new Part(Expr.Implies(All(premises), All(conclusions)), conclusions[0].Location, () =>
                $"({Words(premises)} -> {Words(conclusions)})")];
    }

    private List<Part> Each(TlsfSection section) =>
        [.. entries.Where(entry => entry.Section == section).Select(entry => entry.Part)];

    /// <summary>The section as one part that bears its name, or as none if it says nothing.</summary>
    private List<Part> Whole(TlsfSection section)
    {
        var parts = Each(section);
        var formula = Expr.And(parts.Select(part => part.Formula));
        return formula == Expr.True ? [] : [new Part(formula, parts[0].Location, () => section.ToString().ToUpperInvariant())];
    }

    private sealed record Part(Expr Formula, Location Location, Func<string> Text);
}
