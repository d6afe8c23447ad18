using System.Collections;
using System.Management.Automation;
using KbSynth.Formats;
using KbSynth.Runtime;

namespace KbSynth.Cmdlets;

// What the cmdlets accept as an environment or a protocol.
public abstract partial class KbCmdlet
{
    /// <summary>
    /// Handles each environment, result, synthesized protocol, hashtable, file or path in the input, each under its own
    /// <see cref="Guard"/>. A problem that comes as text is read by <see cref="KbEnvironment.Load"/>, inside the work.
    /// </summary>
    /// <param name="adapt">Applies the cmdlet's own parameters to each item first.</param>
    private protected void ForEachSubject(
        IEnumerable<object?> input,
        Action<Subject> handle,
        Func<Subject, Subject>? adapt = null)
    {
        adapt ??= subject => subject;
        void HandleFile(string file)
        {
            var subject = adapt(new(new KbEnvironment(ProblemSource.FromFile(file))));
            handle(subject);

            // The file did not pass through New-KbEnvironment, which would have shown these.
            WriteWarnings(subject.Environment.Name, subject.Environment.LoadedProblem?.Warnings ?? []);
        }

        foreach (object? item in input.Select(PSValue.Unwrap))
        {
            if (item is string or FileSystemInfo or PathInfo)
            {
                ForEachFile([PathOf(item)], literal: item is not string, HandleFile);
            }
            else
            {
                Guard(item, () => handle(adapt(SubjectOf(item))));
            }
        }
    }

    /// <summary>The value of a -Protocol parameter: a protocol, a result that has one, or a protocol file.</summary>
    private protected KbProtocol ProtocolOf(object? value) => PSValue.Unwrap(value) switch
    {
        KbProtocol protocol => protocol,
        KbResult result => result.Protocol ?? throw Subject.NoProtocol(result.Name, result),
        KbCheck { Protocol: { } protocol } => protocol,
        string path => ReadProtocol(SingleFile(path, literal: false)),
        var file and (FileSystemInfo or PathInfo) => ReadProtocol(SingleFile(PathOf(file), literal: true)),
        var other => throw WrongInput(other, "a protocol, a result or the path of a protocol file"),
    };

    private protected KbProtocol ReadProtocol(string file)
    {
        var protocol = Run($"Reading {file}", budget => KbProtocol.FromFile(file, budget));
        foreach (string warning in protocol.Document.Warnings)
        {
            WriteWarning(warning);
        }

        return protocol;
    }

    private protected static KbException WrongInput(object? item, string expected) =>
        new("InvalidInput", $"Expected {expected}, but got {(item is null ? "nothing" : $"a {item.GetType().Name}")}."
            + (item is PSCustomObject
                ? " Select-Object, CSV and JSON give only copies of properties; Get-KbResult -Id gives the result itself."
                : ""));

    private static Subject SubjectOf(object? item) => item switch
    {
        KbEnvironment environment => new(environment),
        KbResult result => new(result.Environment, result.Protocol, result),
        KbStoredSimulation simulation => new(simulation.Environment, simulation.Protocol),
        KbProtocol { Environment: { } environment } protocol => new(environment, protocol),
        KbCheck { Protocol: { Environment: { } environment } protocol } => new(environment, protocol),
        KbProtocol => throw new KbException(
            "NoEnvironment",
            "A protocol from a file has no environment. Pipe the environment in, and give the protocol with -Protocol."),
        IDictionary definition => new(new(ProblemSource.FromDefinition(Definitions.ToJson(definition)))),
        _ => throw WrongInput(item, "an environment, a result or the path of a problem file"),
    };

    private protected static string PathOf(object item) => item switch
    {
        FileSystemInfo file => file.FullName,
        PathInfo path => path.Path,
        _ => (string)item,
    };

    /// <param name="domain">The value of -Domain.</param>
    private protected string? DomainFile(string? domain) => domain is null ? null : SingleFile(domain, literal: false);

    private protected string SingleFile(string path, bool literal) => ExistingFiles(path, literal) is [var file]
        ? file
        : throw new KbException("AmbiguousPath", $"'{path}' matches several files, and only one is wanted here.");
}
