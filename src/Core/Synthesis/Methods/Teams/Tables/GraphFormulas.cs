using KbSynth.Logic;
using KbSynth.Models;
using KbSynth.Sat;

namespace KbSynth.Synthesis.Teams;

/// <summary>
/// Encodes formulas on a <see cref="PointGraph"/>. Each literal says that a formula holds at a point, and may be true
/// wherever it does, so no protocol that meets the spec is ever excluded. Whatever lies beyond the graph, and whether a
/// promise is kept in the end, is taken on trust. Within a bounded horizon nothing is, and the encoding is exact.
/// </summary>
internal sealed class GraphFormulas(UnknownProtocol protocol, PointGraph graph)
{
    private const int BytesPerDefinition = 150;

    private readonly Expansions expansions = new(protocol.Terms);
    private readonly Dictionary<(Expr Formula, bool Value, object Place), Literal> defined = [];
    private readonly Dictionary<(Expr Formula, bool Value, Point Point), Literal> connectives = [];
    private readonly Dictionary<(int Place, int Time), ILookup<int, (Point Point, Literal When)>> classes = [];
    private readonly Dictionary<(Expr Formula, int Time), Expr> unfolded = [];
    private readonly Queue<Action> pending = [];

    public PointGraph Graph => graph;

    private Team Team => protocol.Team;

    private Gates Gates => protocol.Terms.Gates;

    private SatSolver Solver => protocol.Solver;

    /// <summary>Requires the formula at time 0 of every run.</summary>
    public void Require(Expr spec)
    {
        Expr broken = protocol.NormalForm(Expr.Not(spec));
        foreach (var point in graph.Initial)
        {
            Solver.Add(Paths(broken, some: false, point));
        }

        Finish();
    }

    /// <summary>Defines the literals that have been handed out.</summary>
    public void Finish()
    {
        while (pending.TryDequeue(out var define))
        {
            define();
        }
    }

    /// <summary>Says that a formula about the present has that value. It may hold quantifiers.</summary>
    public Literal Has(Expr f, bool value, Point point, Frame frame)
    {
        protocol.Terms.Spend(3);
        if (!f.IsModal)
        {
            return frame.Condition(f).Is(value);
        }

        if (connectives.TryGetValue((f, value, point), out Literal known))
        {
            return known;
        }

        Literal Part(int operand, bool sign) => Has(f[operand], sign, point, frame);
        Literal literal = f.Op switch
        {
            Op.Not => Part(0, !value),
            Op.And or Op.Or => Junction((f.Op == Op.And) == value, f.Operands.Select((_, i) => Part(i, value))),
            Op.Implies => Junction(!value, [Part(0, !value), Part(1, value)]),
            Op.Iff => Gates.Or(Gates.And(Part(0, true), Part(1, value)), Gates.And(Part(0, false), Part(1, !value))),
            Op.AllPaths => Paths(protocol.NormalForm(Expr.Not(f[0])), some: !value, point),
            Op.SomePath => Paths(protocol.NormalForm(f[0]), some: value, point),
            _ when !value && !Team.IsSynchronous && !graph.IsCyclic => Literal.True,
            Op.Knows => Knows(f, value, point),
            _ when value => Define((f, value, point), self =>
                Solver.Add(!self, Has(GroupKnowledge.Step(f, f), true, point, frame))),
            _ => Has(Unfolded(f, point), false, point, frame),
        };

        // Shallow formulas are quick to build again, and one that reads an action depends on the edge.
        if (f.Depth > 6 && !f.Has(Traits.Control))
        {
            protocol.Terms.Budget.Reserve(BytesPerDefinition / 2);
            connectives[(f, value, point)] = literal;
        }

        return literal;
    }

    private Literal Junction(bool all, IEnumerable<Literal> parts)
    {
        var open = new List<Literal>();
        foreach (Literal part in parts)
        {
            if (part == Literal.Of(!all))
            {
                return part;
            }

            open.Add(part);
        }

        return all ? Gates.And(open) : Gates.Or(open);
    }

    /// <summary>
    /// A variable whose clauses come later, since formulas and points may refer to each other in a circle.
    /// </summary>
    private Literal Define((Expr, bool, object) key, Action<Literal> constrain)
    {
        if (!defined.TryGetValue(key, out Literal self))
        {
            protocol.Terms.Spend(10);
            protocol.Terms.Budget.Reserve(BytesPerDefinition);
            defined[key] = self = Solver.NewVariable();
            pending.Enqueue(() => constrain(self));
        }

        return self;
    }

    /// <summary>Says that some path from the point satisfies the formula, or else that none does.</summary>
    private Literal Paths(Expr normal, bool some, Point point)
    {
        if (!normal.Has(Traits.Control) && Expansions.IsAboutNow(normal))
        {
            return Has(normal, some, point, graph.FrameAt(point));
        }

        return Define((Expr.SomePath(normal), some, point), self =>
        {
            var frame = graph.FrameAt(point);
            var ways = new List<Literal>();
            foreach (var (now, next) in expansions.Of(normal))
            {
                bool needsEdges = now.Has(Traits.Control) || next != Expr.True;
                foreach (var edge in needsEdges ? graph.EdgesOf(point) : [new PointEdge(Literal.True, null, null)])
                {
                    Literal present = Has(now, some, point, edge.Actions ?? frame);
                    if (present == Literal.Of(!some))
                    {
                        continue;
                    }

                    Literal future = next == Expr.True ? Literal.Of(some)
                        : edge.Target is null ? Literal.True
                        : Paths(next, some, edge.Target);
                    if (some)
                    {
                        ways.Add(Gates.And(edge.IsTaken, present, future));
                    }
                    else
                    {
                        Solver.Add(!self, !edge.IsTaken, present, future);
                    }
                }
            }

            if (some)
            {
                Solver.Add([!self, .. ways]);
            }
        });
    }

    private Literal Knows(Expr f, bool value, Point point)
    {
        var (viewer, place) = graph.ViewerOf(f.Agents);
        var cases = viewer.CasesOf(point.Traces[place]);
        Literal At(int local) => Define((f, value, local), self =>
        {
            Expr doubt = protocol.NormalForm(Expr.Not(f[0]));
            var witnesses = new List<Literal>();
            foreach (var (other, when) in Classes(f.Agents, point)[local])
            {
                Literal paths = Paths(doubt, some: !value, other);
                if (value)
                {
                    Solver.Add(!self, !other.IsReached, !when, paths);
                }
                else
                {
                    witnesses.Add(Gates.And(other.IsReached, when, paths));
                }
            }

            if (!value)
            {
                Solver.Add([!self, .. witnesses]);
            }
        });

        return cases is [var only] ? At(only.State) : Define(
            (f, value, point.Traces[place]), self => cases.ForEach(c => Solver.Add(!self, !c.When, At(c.State))));
    }

    /// <summary>The points that may look like this one to the group, by local state.</summary>
    private ILookup<int, (Point Point, Literal When)> Classes(int[] group, Point point)
    {
        var (viewer, place) = graph.ViewerOf(group);
        bool anyTime = Team.Reading is KnowledgeReading.Observation or KnowledgeReading.Asynchronous;
        var key = (place, anyTime ? 0 : point.Time);
        return classes.TryGetValue(key, out var known) ? known : classes[key] = graph.Points
            .Where(other => anyTime || other.Time == point.Time)
            .SelectMany(other => viewer.CasesOf(other.Traces[place]), (other, c) => (c.State, Member: (other, c.When)))
            .ToLookup(pair => pair.State, pair => pair.Member);
    }

    // That common knowledge fails needs a finite chain of doubts, and none is longer than the local states are many.
    private Expr Unfolded(Expr common, Point point) => unfolded.TryGetValue((common, point.Time), out var known)
        ? known
        : unfolded[(common, point.Time)] =
            GroupKnowledge.Unfold(common, common.Agents.Sum(a => Classes([a], point).Count));
}
