using System.Text.RegularExpressions;
using KbSynth.Formats.Documents;
using KbSynth.Logic;
using KbSynth.Logic.Language;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>Reads the <c>next</c> section.</summary>
internal static class UpdateReader
{
    /// <param name="anyOrder">
    /// As JSON and hashtables keep no order, put each entry after those whose primed values it reads.
    /// </param>
    public static List<Update> Read(Mapping root, Declarations declarations, bool anyOrder)
    {
        var updates = new OrderedUpdates(declarations.Binder.Sites, anyOrder);
        foreach (var (key, node) in root.Section("next"))
        {
            foreach (var (name, context) in declarations.Expand(key, new Context(Place.Next)))
            {
                var variable = Target(name, key, declarations);
                var syntax = declarations.Parse(node, $"the next value of '{key.Text}'", context);
                bool frees = node is Scalar scalar && scalar.Text.Trim() == "any";
                if (frees && (declarations.Scope.Has("any") || variable.Domain.Symbols?.Contains("any") == true))
                {
                    declarations.Binder.Remarks.Warn(
                        node.Location, "Here 'any' frees the variable. For the name, write (any).");
                }
                else if (syntax is { Kind: SyntaxKind.Comparison, Text: "==" }
                    && Regex.IsMatch(((Scalar)node).Text, $@"^{Regex.Escape(key.Text)}\s*=[^=]"))
                {
                    declarations.Binder.Remarks.Warn(
                        node.Location, "This '=' compares. To assign, write only the new value.");
                }

                if (!updates.TryAdd(
                    new Update(
                        variable, frees ? null : declarations.Binder.Assignable(syntax, context, variable).Expr,
                            node.Location)))
                {
                    throw key.Error("DuplicateKey", $"'{name}' already has a next value.");
                }
            }
        }

        return updates.InOrder();
    }

    private static Variable Target(string name, Scalar key, Declarations declarations)
    {
        static bool IsState(Variable known) => known is { Role: VariableRole.State, Definition: null };
        var scope = declarations.Scope;
        if (scope.ValueOf(name)?.Expr.Variable is { } variable && IsState(variable))
        {
            return variable;
        }

        throw scope.BoundsOf(name) is var (low, high)
            ? key.Error("TypeError",
                FormattableString.Invariant($"'{name}' is an array. Write {name}[i in {low}..{high}]."))
            : scope.Has(name) ? key.Error("TypeError", $"'{name}' is not a state variable, so it has no next value.")
            : name.EndsWith('\'') && scope.Has(name[..^1])
                ? key.Error("UnknownName", $"The key is the variable itself, with no prime: {name[..^1]}.")
            : Names.SplitCell(name) is var (array, _) && scope.BoundsOf(array) is not null
                ? key.Error("IndexOutOfRange", $"'{array}' has no cell {name}.")
            : key.Error(
                "UnknownName",
                Spelling.NoSuch(
                    "variable", name, [.. declarations.Variables.Where(IsState).Select(known => known.Name)]));
    }

    private sealed class OrderedUpdates(Sites sites, bool anyOrder)
    {
        private readonly Dictionary<Variable, Update> written = [];
        private readonly Dictionary<Variable, bool> isPlaced = [];
        private readonly List<Update> ordered = [];

        public bool TryAdd(Update update) => written.TryAdd(update.Variable, update);

        public List<Update> InOrder()
        {
            written.Values.ToList().ForEach(Place);
            return ordered;
        }

        private void Place(Update update)
        {
            if (!isPlaced.TryAdd(update.Variable, false))
            {
                return;
            }

            foreach (var read in update.Value?.Subexpressions(node => node.Has(Traits.Primed))
                .Where(node => node.Op == Op.Primed)
                ?? [])
            {
                var variable = read.Variable!;
                if (anyOrder || !written.ContainsKey(variable))
                {
                    Place(written.GetValueOrDefault(variable)
                        ?? new Update(variable, Expr.Read(variable), update.Location));
                }

                if (!isPlaced.GetValueOrDefault(variable))
                {
                    string fix = variable == update.Variable ? "A variable's next value cannot depend on itself."
                        : anyOrder ? "The two entries depend on each other."
                        : $"Move the entry for '{variable.Name}' above this one.";
                    throw new KbException(
                        "PrimedTooEarly",
                        $"The entry for '{update.Variable.Name}' reads {variable.Name}' before it has a value. {fix}",
                        sites.Find(read, update.Location));
                }
            }

            isPlaced[update.Variable] = true;
            ordered.Add(update);
        }
    }
}
