using KbSynth.Logic;

namespace KbSynth.Formats.Ispl;

// ATL's operators, and the richer logics that are only recognised.
internal sealed partial class IsplFormulaReader
{
    private const string AtlStar = "The formula is in ATL*, which KbSynth does not check. "
        + "A group can stand only before one X, F, G or U of state formulas.";

    private const string StrategyLogic =
        "The formula is in Strategy Logic, which KbSynth does not check. For ATL, write <group> before X, F, G or U.";

    private const string DynamicLogic = "The formula is in LDL, which KbSynth does not check.";

    private Expr ParseStrategy()
    {
        var group = vocabulary.Group(reader.Expect(LexemeKind.Name, "a group"));
        reader.Expect(">");
        openStrategies++;
        var (op, operands) = reader.Accept("(") ? ParseEnforcedInParentheses()
            : ParseEnforcedPrefix() ?? throw reader.Unexpected("X, F, G or '(f U g)'");
        openStrategies--;
        return operands.All(operand => operand.IsStateFormula())
            ? Expr.Enforce(op, group, operands)
            : throw new OtherLogicException(AtlStar);
    }

    private (Op Op, Expr[] Operands)? ParseEnforcedPrefix() =>
        reader.Accept("X") ? (Op.EnforceNext, [Parse(Level.Prefix)])
        : reader.Accept("F") ? (Op.EnforceEventually, [Parse(Level.Prefix)])
        : reader.Accept("G") ? (Op.EnforceAlways, [Parse(Level.Prefix)])
        : null;

    private (Op Op, Expr[] Operands) ParseEnforcedInParentheses()
    {
        (var outer, dialect) = (dialect, Dialect.Ctl);
        if (ParseEnforcedPrefix() is not { } path)
        {
            var hold = Parse(Level.Implication);
            reader.Expect("U");
            path = (Op.EnforceUntil, [hold, Parse(Level.Implication)]);
        }

        dialect = outer;
        if (reader.Current.Text is "and" or "or" or "->" or "U")
        {
            throw new OtherLogicException(AtlStar);
        }

        reader.Expect(")");
        return path;
    }

    /// <summary>Goes to the semicolon that ends the formula. LDL has others, inside its brackets.</summary>
    private void SkipFormula()
    {
        for (int open = 0; open > 0 || reader.Current.Text != ";"; reader.Take())
        {
            open += reader.Current switch
            {
                { Kind: LexemeKind.End } or { Text: "end" } => throw reader.Unexpected("';'"),
                { Text: "<" or "[" } => 1,
                { Text: ">" or "]" } => -1,
                _ => 0,
            };
        }
    }

    /// <summary>The reason, if what comes next belongs to a logic of MCMAS or its extensions that we lack.</summary>
    private string? OtherLogic() => (reader.Current.Text, reader.Following.Text) switch
    {
        ("<", "<") or ("[", "[") or ("#", "PR") => StrategyLogic,
        ("LDL", not (";" or "and" or "or" or "->" or ")" or "U" or ".")) => DynamicLogic,
        ("ATL", "*") => AtlStar,
        ("X" or "F" or "G", _) when dialect == Dialect.Ctl && openStrategies > 0 => AtlStar,
        _ => null,
    };

    private sealed class OtherLogicException(string reason) : Exception(reason);
}
