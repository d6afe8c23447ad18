using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using KbSynth.Formats;
using KbSynth.Formats.Documents;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

/// <summary>Completes an argument from the problem file that the pipeline being typed names.</summary>
internal abstract class ProblemCompleter : IArgumentCompleter
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst,
            IDictionary fakeBoundParameters)
    {
        try
        {
            using var budget = new Budget(Patience);
            var texts = FileIn(commandAst.Parent ?? commandAst) is { } file
                ? DeepStack.Run(() => Suggest(ProblemSource.FromFile(file), budget))
                : [];
            return texts.Where(
                text => text.TrimStart('\'').StartsWith(wordToComplete.Trim('\'', '"'), StringComparison.Ordinal))
                .Select(text => new CompletionResult(text));
        }
        catch (Exception error) when (ErrorRecords.IsExpected(error))
        {
            // A faulty file offers nothing. Running the command will say what is wrong.
            return [];
        }
    }

    protected abstract List<string> Suggest(ProblemSource source, Budget budget);

    private static string? FileIn(Ast pipeline)
    {
        using var shell = PowerShell.Create(RunspaceMode.CurrentRunspace);
        string folder = shell.AddScript("$ExecutionContext.SessionState.Path.CurrentFileSystemLocation.ProviderPath")
            .Invoke<string>()[0];
        return pipeline.FindAll(node => node is StringConstantExpressionAst, searchNestedScriptBlocks: false)
            .Select(word => Path.Combine(folder, ((StringConstantExpressionAst)word).Value))
            .FirstOrDefault(File.Exists);
    }
}

/// <summary>Offers a hashtable of the file's constants, to be edited.</summary>
internal sealed class ConstantCompleter : ProblemCompleter
{
    protected override List<string> Suggest(ProblemSource source, Budget budget)
    {
        var constants = Document.Read(source.Text, source.Path, source.Format, budget).AsMapping("a problem")
            .Section("constants")
            .Select(entry => (Name: entry.Key.Text, Value: Literal(entry.Value)))
            .Where(entry => entry.Name.All(letter => char.IsLetterOrDigit(letter) || letter == '_')
                && entry.Value is not null)
            .Select(entry => $"{entry.Name} = {entry.Value}")
            .ToList();
        return constants.Count == 0 ? [] : [$"@{{ {string.Join("; ", constants)} }}"];
    }

    /// <summary>
    /// A number, or an array of them, as PowerShell writes it. Null for a value that must be worked out.
    /// </summary>
    private static string? Literal(Node value) => value switch
    {
        Scalar scalar => long.TryParse(scalar.Text, out _) ? scalar.Text : null,
        Sequence list when list.Items.Select(Literal).ToList() is var items && !items.Contains(null) =>
            $"@({(list.Items is [Sequence] ? ", " : "")}{string.Join(", ", items)})",
        _ => null,
    };
}

/// <summary>Offers the items of the file's own spec.</summary>
internal sealed class SpecificationCompleter : ProblemCompleter
{
    protected override List<string> Suggest(ProblemSource source, Budget budget) =>
        [.. ProblemReader.Read(source, budget).Spec.Where(item => !item.IsPrecondition).Select(item =>
            $"'{CodeGeneration.EscapeSingleQuotedStringContent(item.Text)}'")];
}
