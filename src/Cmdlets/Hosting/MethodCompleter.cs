using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using KbSynth.Synthesis;

namespace KbSynth.Cmdlets;

/// <summary>Completes the names of the portfolio's methods.</summary>
internal sealed class MethodCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters) =>
        from method in Portfolio.Methods
        where method.Name.StartsWith(wordToComplete.Trim('\'', '"'), StringComparison.OrdinalIgnoreCase)
        select new CompletionResult($"'{method.Name}'", method.Name, CompletionResultType.ParameterValue, method.Name);
}
