using KbSynth.Diagrams;
using KbSynth.Games.Claims;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Actions that get the same answers.</summary>
/// <param name="Answers">For each secret, a bit for each answer that it may give.</param>
internal sealed record Query(Bdd Actions, uint[] Answers);

/// <summary>
/// A problem in which the agent only asks about a secret, as a table. A secret is a value of the hidden variables,
/// which never change. An answer is an observation, which depends on the secret, the action and the environment's
/// choice.
/// </summary>
internal sealed class QueryTable
{
    public const int MostAnswers = 32;

    private const int MostSecrets = 1 << 13;
    private const int MostActions = 1 << 14;

    private readonly Numbering<Bdd> answers = [];
    private readonly Dictionary<int, ulong[]> secretsWithBit = [];
    private readonly int[] secretLevels;
    private readonly int words;

    private QueryTable(Alphabet alphabet, List<Variable> hidden, Bdd possible)
    {
        (Alphabet, Hidden, Possible, secretLevels) = (alphabet, hidden, possible, alphabet.Model.Levels(hidden));
        var solutions = possible.Minterms(secretLevels).Select(secret => secret.FirstSolution()).ToList();
        Secrets = solutions.ConvertAll(Model.Decode);
        words = (Secrets.Count + 63) / 64;
        foreach (int level in secretLevels)
        {
            secretsWithBit[level] = new ulong[words];
            foreach (int secret in Enumerable.Range(0, Secrets.Count)
                .Where(secret => solutions[secret].Contains(level)))
            {
                secretsWithBit[level][secret / 64] |= 1UL << (secret % 64);
            }
        }
    }

    public Alphabet Alphabet { get; }

    public SymbolicModel Model => Alphabet.Model;

    public IReadOnlyList<Variable> Hidden { get; }

    public Bdd Possible { get; }

    /// <summary>Each as a valuation.</summary>
    public IReadOnlyList<long[]> Secrets { get; }

    public IReadOnlyList<Bdd> Answers => answers;

    /// <summary>What the agent sees at time 0.</summary>
    public uint[] Opening { get; private set; } = [];

    public List<Query> Queries { get; } = [];

    private BddManager Manager => Model.Manager;

    /// <summary>Null if the problem has this form; otherwise a clause that says what it lacks.</summary>
    public static string? WhyNot(Problem problem)
    {
        var observed = problem.Agents[0].Observed.ToHashSet();
        var read = problem.Updates.Select(update => update.Value ?? Expr.True).Append(problem.Allow)
            .SelectMany(value => value.Subexpressions()).Where(node => node.Op == Op.Variable)
            .Select(node => node.Variable!);
        var updated = problem.Updates.Select(update => update.Variable).ToHashSet();
        bool isMemoryless = updated.IsSubsetOf(observed) && !read.Any(observed.Contains)
            && observed.All(variable => variable.Definition is not null || updated.Contains(variable));
        return !isMemoryless ? "the hidden variables must never change, and no step may read an observed one"
            : problem.Controls.Aggregate(1.0, (count, control) => count * control.Domain.Size) > MostActions
                ? $"it takes at most {MostActions} actions"
            : null;
    }

    /// <summary>Null if there are too many secrets or answers.</summary>
    public static QueryTable? For(Problem problem, Budget budget)
    {
        var alphabet = new Alphabet(new SymbolicModel(problem, budget), [], actionSets: false);
        var (model, observed) = (alphabet.Model, alphabet.Agent.Observed);
        List<Variable> hidden = [.. problem.StateVariables.Except(observed)];
        Bdd possible = model.Initial.Exists(model.Cube(observed));
        return possible.CountSolutions(model.Levels(hidden).Length) <= MostSecrets
            && new QueryTable(alphabet, hidden, possible) is var table && table.Fill()
            ? table
            : null;
    }

    /// <summary>The secrets that meet a condition on the hidden variables, as a bit for each.</summary>
    public ulong[] Members(Bdd condition, Dictionary<Bdd, ulong[]> done)
    {
        if (!done.TryGetValue(condition, out ulong[]? members))
        {
            done[condition] = members = new ulong[words];
            if (condition.IsConstant)
            {
                Array.Fill(members, condition.IsTrue ? ulong.MaxValue : 0);
                return members;
            }

            ulong[] bit = secretsWithBit[condition.Variable];
            ulong[] low = Members(condition.Low, done), high = Members(condition.High, done);
            for (int word = 0; word < words; word++)
            {
                members[word] = (bit[word] & high[word]) | (~bit[word] & low[word]);
            }
        }

        return members;
    }

    public static bool Has(ulong[] members, int secret) => ((members[secret / 64] >> (secret % 64)) & 1) != 0;

    private bool Fill()
    {
        if (Column(Model.Initial) is not { } opening)
        {
            return false;
        }

        Opening = opening;
        var kept = Substitution.Renaming(Manager, secretLevels.Select(level => (level + 1, level)));
        var updates = Model.Problem.AllUpdates().Where(update => !Hidden.Contains(update.Variable));
        List<Bdd> parts =
        [
            Possible & Model.Valid(Model.Problem.Choices) & Model.Compile(Model.Problem.Allow),
            .. updates.Select(update => Model.Relation(update).Substitute(kept)),
        ];
        var columns = new Dictionary<Bdd, int>();
        Bdd choices = Model.Cube(Model.Problem.Choices);
        foreach (Bdd action in Alphabet.ValidMoves.Minterms(Alphabet.ActionLevels))
        {
            Bdd relation = Manager.All(parts.Select(part => part.Cofactor(action))).Exists(choices);
            if (!columns.TryAdd(relation, Queries.Count))
            {
                var same = Queries[columns[relation]];
                Queries[columns[relation]] = same with { Actions = same.Actions | action };
            }
            else if (Column(relation.Substitute(Model.Unprime)) is { } column)
            {
                Queries.Add(new Query(action, column));
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The answers that a relation between secrets and observations allows. Null if that makes too many.
    /// </summary>
    private uint[]? Column(Bdd relation)
    {
        Manager.Budget.Reserve(sizeof(uint) * Secrets.Count);
        uint[] column = new uint[Secrets.Count];
        var done = new Dictionary<Bdd, ulong[]>();
        foreach (Bdd observation in Alphabet.Observations(relation).Minterms(Alphabet.ObservationLevels))
        {
            int answer = answers.Add(observation);
            if (answer == MostAnswers)
            {
                return null;
            }

            ulong[] members = Members(relation.Cofactor(observation), done);
            for (int secret = 0; secret < column.Length; secret++)
            {
                column[secret] |= Has(members, secret) ? 1u << answer : 0;
            }
        }

        Manager.Budget.Spend((done.Count * (2 + (words / 16))) + (column.Length * answers.Count / 32));
        return column;
    }
}
