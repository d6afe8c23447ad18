using KbSynth.Formats;
using KbSynth.Formats.Pddl;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;
using KbSynth.Synthesis;
using KbSynth.Tests.Formats;
using KbSynth.Tests.Synthesis;

namespace KbSynth.Tests.Planning;

public sealed class PddlTests
{
    private const string Go =
        "(:action go :parameters (?x ?y) :precondition (at ?x) :effect (and (not (at ?x)) (at ?y)))";

    [Theory]
    [InlineData("", "(p)", "(p)", true)]
    [InlineData("", "", "(not (p))", true)]
    [InlineData("", "(not (p))", "(not (p))", true)]
    [InlineData("", "(unknown (p))", "(not (p))", false)]
    [InlineData("", "(unknown (p)) (p)", "(p)", true)]
    [InlineData("", "(or (p) (not (q)))", "(not (q))", false)]
    [InlineData("", "(and (oneof (p) (not (p))))", "(or (p) (not (p)))", true)]
    [InlineData("", "(oneof (p) (q)) (oneof (q) (at a)) (at a)", "(and (p) (not (q)))", true)]
    [InlineData("", "(oneof (and (p) (q)) (and (not (p)) (not (q))))", "(imply (p) (q))", true)]
    [InlineData("(:action x :effect (and (p) (not (p))))", "", "(p)", true)]
    [InlineData("(:action x :effect (and (p) (not (p))))", "(p)", "(not (p))", false)]
    [InlineData("(:action x :precondition (not (p)) :effect (and (p) (when (p) (q))))", "", "(q)", false)]
    [InlineData("(:action x :precondition (p) :effect (q))", "(unknown (p))", "(or (q) (not (p)))", false)]
    [InlineData("(:action x :effect (when (p) (q)))", "(unknown (p))", "(or (q) (not (p)))", true)]
    [InlineData(
        "(:action x :precondition (p) :effect (q)) (:action s :observe (p))", "(unknown (p))", "(imply (p) (q))", true)]
    [InlineData("(:action x :effect (oneof (p) (and)))", "", "(p)", false)]
    [InlineData("(:action x :effect (and (oneof (p) (q)) (oneof (q) (p))))", "", "(and (p) (q))", false)]
    [InlineData(
        "(:action x :effect (forall (?x) (when (not (= ?x c)) (at ?x))))", "", "(and (at a) (not (at c)))", true)]
    [InlineData("(:action x :precondition (exists (?x) (at ?x)) :effect (p))", "(oneof (at a) (at b))", "(p)", true)]
    [InlineData("(:action x :precondition (forall (?x) (at ?x)) :effect (p))", "(at a) (at b)", "(p)", false)]
    [InlineData(
        "(:action x :parameters (?x) :precondition (exists (?x) (at ?x)) :effect (at ?x))", "(at a)", "(at b)", true)]
    [InlineData("(:ACTION X ; (\n :PARAMETERS () :Effect ( AT A ))", "", "(At a)", true)]
    public void A_task_means_what_the_manual_says(string actions, string initial, string goal, bool hasPlan) =>
        Assert.Equal(
        hasPlan ? Verdict.Realizable : Verdict.Unrealizable, Solving.Solve(Read(Task(actions, initial, goal))).Verdict);

    [Fact]
    public void Parameters_range_over_subtypes_and_only_reachable_actions_are_kept()
    {
        var problem = Read("""
            (define (domain d)
              (:predicates (ready ?x) (road ?x ?y))
              (:types car van - vehicle vehicle boat)
              (:constants 2cv - car)
              (:action start :parameters (?v - vehicle) :effect (ready ?v))
              (:action float :parameters (?v - (either boat duck)))
              (:action tow :parameters (?a ?b -object)
                :precondition (and (ready ?a) (road ?a ?b) (not (= ?a ?b))) :effect (ready ?b)))
            (define (problem p) (:domain other) (:objects v - van b - boat d - duck loose)
              (:init (road v v) (road v b) (road b loose) (road d v)) (:goal (ready loose)))
            """);
        Assert.Equal(
            ["start 2cv", "start v", "float b", "float d", "tow v b", "tow b loose", "noop"],
            problem.Agents[0].Actions);
        Assert.Empty(problem.Warnings);
    }

    [Theory]
    [InlineData(Go, "(at a)", "at ?: [at a, at b, at c]")]
    [InlineData("", "(oneof (at a) (at b))", "at ?: [at a, at b]")]
    [InlineData("", "(or (at a) (at b)) (or (not (at b)) (not (at a)))", "at ?: [at a, at b]")]
    [InlineData("(:action x :effect (not (at a)))", "(oneof (at a) (at b))", "at ?: [at a, at b, none]")]
    [InlineData("(:action x :effect (at a))", "(oneof (at a) (at b))", "at a: bool; at b: bool")]
    [InlineData(Go, "(at a) (at b)", "at a: bool; at b: bool; at c: bool")]
    public void Atoms_share_a_variable_only_if_they_exclude_each_other(
        string actions, string initial, string variables) =>
        Assert.Equal(variables, string.Join("; ", Read(Task(actions, initial, "(at b)")).StateVariables
            .Select(variable => $"{variable.Name}: {variable.Domain}").Order(StringComparer.Ordinal)));

    [Fact]
    public void A_specification_reads_atoms_and_actions_and_keeps_the_preconditions()
    {
        var problem = Read(Task(Go, "(at a)", "(at c)"));
        Verdict With(params string[] spec) => Solving.Solve(problem.WithSpec(spec)).Verdict;
        Assert.Equal(Expr.False, problem.ParseFormula("(q)"));
        Assert.Equal(Verdict.Realizable, With("F K goal", "G not do(go a c)"));
        Assert.Equal(Verdict.Unrealizable, With("F K goal", "G not do(go a c)", "G not (AT b)"));
    }

    [Fact]
    public void Our_own_names_give_way_to_the_domains() => Assert.Equal(Verdict.Realizable, Solving.Solve(Read("""
        (define (domain d) (:predicates (goal) (observed) (unknown ?x) (nothing))
          (:action noop :precondition (nothing) :effect (goal))
          (:action goal :precondition (not (nothing)) :effect (goal))
          (:action observed :observe (nothing)))
        (define (problem p) (:objects a) (:init (unknown a) (unknown (nothing))) (:goal (and (goal) (unknown a))))
        """)).Verdict);

    [Theory]
    [InlineData("§(:functions (fuel))", "", "PddlNotSupported", "numbers")]
    [InlineData("(:action x :effect §(increase (total-cost) 1))", "", "PddlNotSupported", "numbers")]
    [InlineData("(:action x :precondition §(>= (fuel) 1))", "", "PddlNotSupported", "numbers")]
    [InlineData("", "§(= (fuel) 1.5)", "PddlNotSupported", "numbers")]
    [InlineData("§(:durative-action x)", "", "PddlNotSupported", "durations")]
    [InlineData("", "§(at 10 (p))", "PddlNotSupported", "durations")]
    [InlineData("(:action x :effect §(probabilistic 0.5 (p)))", "", "PddlNotSupported", "probabilities")]
    [InlineData("§(:derived (p) (q))", "", "PddlNotSupported", "derived predicates")]
    [InlineData("(:action x :observe (p) §(q))", "", "PddlNotSupported", "several atoms")]
    [InlineData("(:action x §:efect (p))", "", "UnknownKey", "':effect'")]
    [InlineData("(:action x :effect (p) §:effect (q))", "", "DuplicateName", "more than one")]
    [InlineData("(:action x) §(:action X)", "", "DuplicateName", "twice")]
    [InlineData("(:action x :effect §(or (p) (q)))", "", "SyntaxError", "cannot stand here")]
    [InlineData("(:action x :precondition §(oneof (p) (q)))", "", "SyntaxError", "cannot stand here")]
    [InlineData("(:action x :effect §(not (p) (q)))", "", "SyntaxError", "1 operand")]
    [InlineData("(:action x :effect (at §?y))", "", "UnknownName", "no variable '?y'")]
    [InlineData("", "§(att a)", "UnknownName", "Did you mean 'at'?")]
    [InlineData("", "(at §d)", "UnknownName", "no object 'd'")]
    [InlineData("", "§(at a b)", "TypeError", "1 argument")]
    public void A_fault_is_refused_with_its_place(string actions, string initial, string errorId, string fragment) =>
        Samples.AssertRefused(Task(actions, initial, "(p)"), errorId, fragment, text => Read(text));

    [Theory]
    [InlineData("§(define (problem p) (:init)", "SyntaxError", "never closed")]
    [InlineData("(define (problem p))§)", "SyntaxError", "closes nothing")]
    [InlineData("§(define (domain d))", "WrongShape", "-Domain")]
    [InlineData("§(define (problem p) (:domain d))", "DomainNotFound", "'d'")]
    [InlineData("(define (domain d)) §(define (problem p) (:init))", "MissingKey", ":goal")]
    [InlineData(
        "(define (domain d) (:predicates (p) (q))) (define (problem p) §(:init (p) (q) (oneof (p) (q))) (:goal (p)))",
        "NoInitialState",
        ":init")]
    public void A_file_of_the_wrong_shape_is_refused(string text, string errorId, string fragment) =>
        Samples.AssertRefused(text, errorId, fragment, marked => Read(marked));

    [Fact]
    public void Huge_and_deep_tasks_are_refused()
    {
        string Limit(string actions) => Assert.Throws<KbException>(() => Read(Task(actions, "", "(p)"))).Cause;
        string variables = string.Join(' ', Enumerable.Range(0, 40).Select(number => $"?v{number}"));
        Assert.Contains("ground actions", Limit($"(:action x :parameters ({variables}))"), StringComparison.Ordinal);
        Assert.Contains("steps", Limit($"(:action x :effect (forall ({variables}) (and)))"), StringComparison.Ordinal);
        Assert.Contains("nesting", Limit(new string('(', 100_000)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("(:action x :parameters (?x - plcae))", "", "'plcae' is not declared")]
    [InlineData("(:action x :effect (p) :observe (p))", "", "after the change")]
    [InlineData("", "(oneof (and (p) (q)) (at a))", "may be true or false")]
    public void What_planners_read_differently_gets_a_warning(string actions, string initial, string fragment) =>
        Assert.Contains(
            fragment, Assert.Single(Read(Task(actions, initial, "(p)")).Warnings), StringComparison.Ordinal);

    [Fact]
    public void The_domain_beside_a_problem_is_used_only_if_there_is_no_doubt()
    {
        var folder = Directory.CreateTempSubdirectory();
        using var budget = new Budget();
        void Write(string name, string text) => File.WriteAllText(Path.Combine(folder.FullName, name), text);
        string? Find() => Path.GetFileName(
            PddlDomainFile.Beside(Path.Combine(folder.FullName, "p.pddl"), "(define (problem p) (:domain d))", budget));
        try
        {
            Write("broken.pddl", "(define (problem q) (:domain d)");
            Write("other.pddl", "(define (domain dd))");
            Assert.Null(Find());
            Write("a.pddl", "(DEFINE ; the domain\n (domain D) (:predicates (p)))");
            Write("b.pddl", "(define (domain d) (:requirements :strips) (:predicates (p)))");
            Assert.Equal("a.pddl", Find());
            Write("c.pddl", "(define (domain d) (:predicates (q)))");
            Assert.Equal("AmbiguousDomain", Assert.Throws<KbException>(Find).ErrorId);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void A_damaged_file_is_read_or_refused_cleanly()
    {
        string text = string.Concat(Samples.Examples("*.pddl").Select(File.ReadAllText).SelectMany(file =>
            file.Split('\n').Select(line => line.Split(';')[0] + ' ')));
        string[] words = text.Replace("(", " ( ", StringComparison.Ordinal)
            .Replace(")", " ) ", StringComparison.Ordinal)
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var errors = Solving.Seeds(300).Select(seed =>
        {
            var random = new Random(seed);
            string[] damaged = [.. words];
            int place = random.Next(words.Length);
            damaged[place] = random.Next(4) switch { 0 => "", 1 => "()", _ => words[random.Next(words.Length)] };
            return Record.Exception(() => Read(string.Join(' ', damaged)));
        }).ToList();
        Assert.Contains(null, errors);
        Assert.All(errors.OfType<Exception>(), error => Assert.NotNull(Assert.IsType<KbException>(error).Location));
    }

    internal static Problem Read(string text) =>
        Samples.Read(new ProblemSource { Name = "task", Path = "task.pddl", Format = ProblemFormat.Pddl, Text = text });

    internal static Problem Example() => Samples.Read(ProblemSource.FromFile(Samples.Examples("leak.pddl").Single()));

    private static string Task(string actions, string initial, string goal) => $"""
        (define (domain d) (:constants a b c) (:predicates (p) (q) (at ?x))
          {actions})
        (define (problem p) (:domain d) (:init {initial}) (:goal {goal}))
        """;
}
