using KbSynth.Logic;
using KbSynth.Runtime;

namespace KbSynth.Formats.Ispl;

/// <summary>A condition or a term as written.</summary>
internal abstract record IsplNode(Location Location);

internal sealed record IsplLiteral(Expr Value, Location Location) : IsplNode(Location);

/// <summary>A variable, a symbol or <c>Action</c>, perhaps after an agent's name and a dot.</summary>
internal sealed record IsplName(string? Owner, string Name, Location Location) : IsplNode(Location);

/// <param name="Sign">The operator as ISPL spells it. A chain of <c>and</c> or of <c>or</c> is one node.</param>
internal sealed record IsplOperation(
    string Sign, IReadOnlyList<IsplNode> Operands, Location Location) : IsplNode(Location);

/// <param name="IsPublic">One of the Environment's Obsvars, which every agent sees.</param>
internal sealed record IsplVariable(Lexeme Name, Domain Domain, bool IsPublic);

/// <param name="Condition">Null for <c>Other</c>.</param>
internal sealed record IsplProtocolLine(IsplNode? Condition, IReadOnlyList<Lexeme> Actions);

internal sealed record IsplEvolutionLine(
    IReadOnlyList<(IsplName Target, IsplNode Value)> Assignments,
    IsplNode Condition,
    Location Location);

internal sealed class IsplAgent(Lexeme name)
{
    public const string Environment = "Environment";

    public Lexeme Name { get; } = name;

    public List<IsplVariable> Variables { get; } = [];

    public List<Lexeme> Lobsvars { get; } = [];

    public List<IsplNode> RedStates { get; } = [];

    public List<Lexeme> Actions { get; } = [];

    public List<IsplProtocolLine> Protocol { get; } = [];

    public Location ProtocolLocation { get; set; } = name.Location;

    public List<IsplEvolutionLine> Evolution { get; } = [];
}

/// <summary>All of a file that comes before its fairness conditions and formulas.</summary>
internal sealed class IsplModel
{
    public bool IsSingleAssignment { get; set; }

    public List<IsplAgent> Agents { get; } = [];

    public List<(Lexeme Name, IsplNode Condition)> Evaluation { get; } = [];

    public List<IsplNode> Initial { get; } = [];

    public Location InitialLocation { get; set; }

    public List<(Lexeme Name, List<Lexeme> Members)> Groups { get; } = [];

    public List<string> Warnings { get; } = [];
}
