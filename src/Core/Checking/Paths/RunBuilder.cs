using KbSynth.Diagrams;
using KbSynth.Models;

namespace KbSynth.Checking;

/// <summary>
/// Builds a run. It goes forward on sets of nodes, each of which has a predecessor in the set before, and picks the
/// single nodes on the way back.
/// </summary>
internal sealed class RunBuilder(Product product, Bdd start)
{
    private readonly List<(Product Product, Bdd Sources, Bdd Edge)> steps = [];
    private HashSet<int>? end;

    public Bdd Current { get; private set; } = start;

    /// <summary>The run, if it came out as one that loops.</summary>
    public Lasso? Lasso { get; private set; }

    private BddManager Manager => product.Manager;

    private Workspace Space => product.System.Space;

    public void Narrow(Bdd nodes) => Current &= nodes;

    /// <summary>Goes on in a product that adds obligations to the present one.</summary>
    public void Enter(Product inner)
    {
        product = inner;
        Narrow(inner.NoneOwed & inner.Nodes);
    }

    public void Advance(Bdd edge)
    {
        Manager.Budget.Check();
        steps.Add((product, Current, edge));
        Current = product.After(Current, edge);
    }

    /// <summary>Takes the fewest edges of that kind to the goal, leaving only nodes that are within bounds.</summary>
    /// <returns>Whether the goal can be reached. If not, the builder ends as far away as it could get.</returns>
    public bool Seek(Bdd goal, Bdd edge, Bdd within)
    {
        Bdd seen = Current;
        while (!Current.Intersects(goal))
        {
            Narrow(within);
            Bdd here = Current;
            Advance(edge);
            Narrow((within | goal) & !seen);
            if (Current.IsFalse)
            {
                steps.RemoveAt(steps.Count - 1);
                Current = here;
                return false;
            }

            seen |= Current;
        }

        Narrow(goal);
        return true;
    }

    /// <summary>
    /// Ends with an edge of that kind, and goes on round a loop if obligations or fairness call for one.
    /// </summary>
    public Run Finish(Bdd edge)
    {
        if (product.IsPlain && product.Fairness.Count == 0)
        {
            return Stop(edge);
        }

        if (!edge.IsTrue)
        {
            Advance(edge);
        }

        return Loop();
    }

    /// <summary>Ends at the present time, with an edge of that kind unless the run is at a dead end.</summary>
    public Run Stop(Bdd edge)
    {
        if (product.After(Current, edge).IsFalse)
        {
            var last = Current.FirstSolution();
            return new Run([.. Walk(last).Select(step => step.Valuation).Reverse(), Space.Model.Decode(last)], null);
        }

        Advance(edge);
        Narrow(Current.Intersects(product.Live) ? product.Live : Manager.True);
        end = Current.FirstSolution();
        return new Run([.. Walk(end).Select(step => step.Valuation).Reverse()], null);
    }

    /// <summary>A run that was stopped, as if its last step repeated; null if it ended at a dead end.</summary>
    public Lasso? Prolonged() => end is null ? null : new Lasso([.. Walk(end).Reverse()], steps.Count - 1);

    // An attempt that cannot get back has gone down to a later strongly connected part, so one of them succeeds.
    private Run Loop()
    {
        var (core, edges) = new CycleSearch(product).Core(product.Live);
        Seek(core, Manager.True, product.Live);
        while (true)
        {
            Bdd anchor = Current = Current.FirstMinterm([.. product.System.Levels, .. product.Owed]);
            int loopStart = steps.Count;
            void Visit(Bdd edge)
            {
                Bdd sources = core & product.Before(core, edge);
                if (Current.Intersects(product.Until(core, edges, sources)))
                {
                    Seek(sources, edges, core);
                    Advance(edge);
                    Narrow(core);
                    Current = Current.Intersects(anchor)
                        ? anchor
                        : Current.FirstMinterm([.. product.System.Levels, .. product.Owed]);
                }
            }

            foreach (var fairness in product.Fairness)
            {
                Visit(edges & fairness.Response);
            }

            if (steps.Count == loopStart)
            {
                Visit(edges);
            }

            if (Seek(anchor, edges, core))
            {
                return (Lasso = new Lasso([.. Walk(anchor.FirstSolution()).Reverse()], loopStart)).ToRun();
            }

            Narrow(core);
        }
    }

    /// <summary>The steps that lead to the node with these true levels, from the last to the first.</summary>
    private IEnumerable<RunStep> Walk(HashSet<int> target)
    {
        var model = Space.Model;
        int[] settled = [.. model.StateLevels, .. Space.ActionLevels];
        foreach (var (graph, sources, edge) in Enumerable.Reverse(steps))
        {
            Manager.Budget.Check();
            var source = graph.FindEdge(sources, edge, target);
            Bdd departure = Manager.Literals(settled.Select(level => (level, source.Contains(level))));
            Bdd step =
                departure & Manager.Literals(model.StateLevels.Select(level => (level + 1, target.Contains(level))));
            Bdd choices = Manager.All(model.StepParts.Select(part => part.Cofactor(step)));
            if (choices.IsFalse)
            {
                // The step leads to the sink of a truncation, so any allowed choice will do.
                choices = Manager.All(model.StepParts.Select(part => part.Cofactor(departure)));
            }

            yield return new RunStep(source, model.Decode(source.Union(choices.FirstSolution()).ToHashSet()));
            target = source;
        }
    }
}
