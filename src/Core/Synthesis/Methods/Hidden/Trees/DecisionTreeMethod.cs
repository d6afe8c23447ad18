using KbSynth.Diagrams;
using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Protocols;
using KbSynth.Runtime;

namespace KbSynth.Synthesis;

/// <summary>Decides a deadline for finding out a secret by asking, with a <see cref="DecisionTreeSearch"/>.</summary>
internal sealed class DecisionTreeMethod : IMethod
{
    private const int LongestDeadline = 1 << 16;

    public string Name => "decision tree";

    public Proves Proves => Proves.Both;

    public string? WhyNot(Question question) => question.WhyNotOneAgent
        ?? (question.Spec is { Op: Op.EventuallyWithin, Value: <= LongestDeadline } spec && IsGoal(spec[0])
            ? QueryTable.WhyNot(question.Problem)
            : "the spec must be 'F[0..n] goal', with a goal of what is seen and known");

    public Answer Solve(Question question, Budget budget)
    {
        if (QueryTable.For(question.Problem, budget) is not { } table
            || table.Alphabet.Seen(question.Spec[0]) is not { } goal)
        {
            return Answer.Open();
        }

        var search = new DecisionTreeSearch(table, goal);
        var (steps, item) =
            ((int)question.Spec.Value, question.Items.First(item => item.Formula == question.Spec).Text);
        var answer = search.Replies(table.Opening, search.Everything)
            .Find(reply => !search.Wins(reply, steps)) is { } lost
            ? Answer.No(Wording.Late(question.Problem.Print(question.Spec[0]), item, steps, [])) with
            {
                BuildCounterStrategy = isFull =>
                    CounterStrategyOf(table, search, new(lost.Answer, new(lost.Secrets), steps), item, isFull),
            }
            : Answer.Yes(() => new Protocol([MachineOf(table, search, steps)]));
        return answer with { Positions = search.Positions, DiagramNodes = table.Model.Manager.NodeCount };
    }

    private static bool IsGoal(Expr f) => !f.IsModal ? !f.Has(Traits.Control)
        : f.Op == Op.Knows ? !f[0].IsModal && IsGoal(f[0])
        : f.Op is Op.And or Op.Or && f.Operands.All(IsGoal);

    private static Machine MachineOf(QueryTable table, DecisionTreeSearch search, int deadline)
    {
        // A state waits for the answer to a query. The one with no query is entered at the goal.
        var (model, anyAction) = (table.Model, table.Alphabet.ValidMoves);
        var waits = new Numbering<(uint[]? Answers, IntSequence Secrets, int Steps)>
        {
            (table.Opening, new IntSequence(search.Everything), deadline),
        };
        SymbolicEdge Edge(Reply reply, int steps)
        {
            Bdd when = table.Answers[reply.Answer];
            var query = search.IsGoal(reply) ? null : search.Best(reply.Secrets, steps)!;
            int to = waits.Add(query is null ? (null, new([]), 0) : (query.Answers, new(reply.Secrets), steps - 1));
            return new SymbolicEdge(when, when & (query?.Actions ?? anyAction), to);
        }

        var states = new List<IReadOnlyList<SymbolicEdge>>();
        while (states.Count < waits.Count)
        {
            var (answers, secrets, steps) = waits[states.Count];
            states.Add(answers is null
                ? [new SymbolicEdge(model.Manager.True, anyAction, states.Count)]
                : search.Replies(answers, secrets.Items).ConvertAll(reply => Edge(reply, steps)));
        }

        var agent = table.Alphabet.Agent;
        return MachineWriter.Write(model, agent, Minimizer.Minimize(model, agent, new(states, AnyActionServes: true)));
    }

    private static CounterStrategy CounterStrategyOf(
        QueryTable table, DecisionTreeSearch search, Loss start, string item, Predicate<int> isFull)
    {
        var conditions = new ConditionWriter(table.Model);
        var losses = new Numbering<Loss> { start };
        int After(Loss loss, Query query)
        {
            var reply = search.Replies(query.Answers, loss.Secrets.Items)
                .First(reply => !search.Wins(reply, loss.Steps - 1));
            return losses.Add(new Loss(reply.Answer, new IntSequence(reply.Secrets), loss.Steps - 1));
        }

        List<CounterMove> Moves(Loss loss) =>
        [
            .. from query in table.Queries
               group query.Actions by After(loss, query) into alike
               let actions = conditions.Write(table.Model.Manager.Any(alike), table.Alphabet.ValidMoves)
               select new CounterMove(actions, false, null, alike.Key),
        ];

        var states = new List<CounterState>();
        while (states.Count < losses.Count)
        {
            var loss = losses[states.Count];
            long[] shown = Wording.Observation(table.Model, table.Answers[loss.Answer]);
            states.Add(loss.Steps == 0
                ? new CounterState(shown, [], Wording.DeadEnd([], [item], false))
                : new CounterState(shown, isFull(losses.Count) ? null : Moves(loss), null));
        }

        return new CounterStrategy(states);
    }

    /// <summary>After this answer, so many steps are too few for these secrets.</summary>
    private sealed record Loss(int Answer, IntSequence Secrets, int Steps);
}
