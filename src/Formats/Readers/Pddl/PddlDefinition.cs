using KbSynth.Runtime;

namespace KbSynth.Formats.Pddl;

/// <summary>One <c>(define ...)</c>: a domain or a problem, cut into its sections.</summary>
internal sealed class PddlDefinition
{
    private static readonly string[] DomainSections =
        [":requirements", ":types", ":constants", ":predicates", ":action"];
    private static readonly string[] ProblemSections = [":domain", ":requirements", ":objects", ":init", ":goal"];

    private readonly SExpression whole;

    private PddlDefinition(SExpression whole)
    {
        if (whole.Head != "define" || whole.Items.Count < 2 || whole[1].Head is not ("domain" or "problem"))
        {
            throw whole.Unexpected("(define (domain NAME) ...) or (define (problem NAME) ...)");
        }

        (this.whole, IsDomain, Name) = (whole, whole[1].Head == "domain", whole[1].WithOperands(1)[1].AsName("a name"));
    }

    public bool IsDomain { get; }

    public string Name { get; }

    public Location Location => whole.Location;

    /// <summary>The domain that a problem names, if it does.</summary>
    public string? DomainName => Section(":domain")?.WithOperands(1)[1].AsName("the name of a domain");

    private IEnumerable<SExpression> Meaningful =>
        whole.Items.Skip(2).Where(section => section.Head != ":requirements");

    /// <summary>The domain and the problem that a text holds. Either may be missing.</summary>
    public static (PddlDefinition? Domain, PddlDefinition? Problem) Read(string text, string sourceName, Budget budget)
    {
        var all = SExpression.ReadAll(text, sourceName, budget).Where(item => item.Head != "in-package")
            .Select(item => new PddlDefinition(item)).ToList();
        PddlDefinition? Only(bool isDomain, string kind) => all.FindAll(item => item.IsDomain == isDomain) switch
        {
            [] => null,
            [var one] => one,
            var several => throw several[1].whole.Error("WrongShape", $"A file may hold only one {kind}."),
        };
        return (Only(true, "domain"), Only(false, "problem"));
    }

    public IEnumerable<SExpression> Sections(string keyword) => whole.Items.Where(section => section.Head == keyword);

    public SExpression? Section(string keyword) => Sections(keyword).ToList() switch
    {
        [] => null,
        [var one] => one,
        var several => throw several[1].Error("DuplicateName", $"There is more than one '{keyword}'."),
    };

    /// <summary>Requirements are never read, so two domains that differ only in them are the same.</summary>
    public bool Matches(PddlDefinition other) =>
        Meaningful.Count() == other.Meaningful.Count()
        && Meaningful.Zip(other.Meaningful).All(pair => pair.First.Matches(pair.Second));

    /// <summary>Refuses any section that would otherwise be passed over.</summary>
    public void CheckSections()
    {
        string[] known = IsDomain ? DomainSections : ProblemSections;
        foreach (var section in whole.Items.Skip(2).Where(section => !known.Contains(section.Head)))
        {
            throw section.Head switch
            {
                ":functions" or ":metric" => section.Unsupported("numbers or costs"),
                ":durative-action" or ":process" or ":event" => section.Unsupported("durations or timed change"),
                ":derived" or ":axiom" => section.Unsupported("derived predicates"),
                ":constraints" => section.Unsupported("constraints on plans; give them with -Specification"),
                ":sensor" => section.Unsupported("sensors; write an action with ':observe'"),
                ":goal-reward" => section.Unsupported("probabilities or rewards"),
                { } keyword => section.Error("UnknownKey", Spelling.NoSuch("section", keyword, known)),
                null => section.Unexpected($"a section such as ({known[^1]} ...)"),
            };
        }
    }
}
