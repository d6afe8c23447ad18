using KbSynth.Logic;
using KbSynth.Runtime;
using KbSynth.Simulator.Monitoring;

namespace KbSynth.Simulator.Runs;

/// <summary>A point that runs have met, with the steps that they have taken from it.</summary>
internal sealed class CachedPoint(Point point, Menu[] actions, bool isOnRun)
{
    public Point Point { get; } = point;

    public Menu[] Actions { get; } = actions;

    public bool IsOnRun { get; } = isOnRun;

    public bool IsDeadEnd { get; } = !isOnRun || Array.Exists(actions, menu => menu.IsEmpty);

    /// <summary>Kept where it does not depend on the actions.</summary>
    public Menu? EnvironmentMoves { get; set; }

    /// <summary>By the packed move.</summary>
    public Dictionary<long, CachedStep> Steps { get; } = [];

    /// <summary>The value of the runner's clock when it was last here.</summary>
    public long LastVisit { get; set; } = -1;
}

internal sealed record CachedStep(long[] Valuation, Letter Letter, CachedPoint To);

/// <summary>
/// The part of the system that runs have explored. A step that was taken before costs some dice and one look-up.
/// </summary>
internal sealed class StepCache
{
    private readonly World world;
    private readonly SpecMonitor monitor;
    private readonly Dictionary<IntSequence, CachedPoint> points = [];
    private readonly Variable[] picked;
    private readonly bool movesFitKey;
    private readonly long[] move;

    public StepCache(World world, SpecMonitor monitor)
    {
        (this.world, this.monitor, move) = (world, monitor, world.Blank());
        picked = [.. world.Problem.Controls, .. world.Dynamics.EnvironmentVariables];
        movesFitKey = picked.Sum(variable => variable.Domain.BitCount) < 64;
    }

    /// <summary>The starts and steps that were worked out since <see cref="Clear"/>.</summary>
    public int Size { get; private set; }

    public void Clear()
    {
        points.Clear();
        Size = 0;
    }

    public CachedPoint Start(ref Dice dice)
    {
        long[] state = world.Blank();
        world.Dynamics.Starts.Draw(ref dice, state);
        return Intern(world.Start(state));
    }

    public CachedPoint Intern(Point point)
    {
        if (!points.TryGetValue(point.Key, out var cached))
        {
            Size++;
            points[point.Key] = cached = new CachedPoint(
                point, [.. world.Problem.Agents.Select(agent => world.Actions(point, agent))], world.IsOnRun(point));
        }

        return cached;
    }

    /// <summary>A random step, or null if the run ends here.</summary>
    public CachedStep? Step(CachedPoint from, ref Dice dice)
    {
        if (from.IsDeadEnd)
        {
            return null;
        }

        world.Dynamics.DrawActions(from.Actions, from.Point.State, ref dice, move);
        var moves = from.EnvironmentMoves ?? EnvironmentMoves(from);
        if (moves.IsEmpty)
        {
            return null;
        }

        moves.Draw(ref dice, move);
        if (!movesFitKey)
        {
            return WorkOut(from);
        }

        long key = 0;
        foreach (var variable in picked)
        {
            key = (key * variable.Domain.Size) + (move[variable.Index] - variable.Domain.Low);
        }

        return from.Steps.TryGetValue(key, out var known) ? known : from.Steps[key] = WorkOut(from);
    }

    private Menu EnvironmentMoves(CachedPoint from)
    {
        var moves = world.Dynamics.EnvironmentMoves(from.Point.State, move);
        from.EnvironmentMoves = world.Dynamics.EnvironmentReplies ? null : moves;
        return moves;
    }

    private CachedStep WorkOut(CachedPoint from)
    {
        Size++;
        world.Budget.Check();
        world.Dynamics.CollectGarbage();
        var (step, next) = world.Dynamics.Apply(from.Point.State, move);
        return new CachedStep(step, world.Read(monitor, from.Point, step), Intern(world.Next(from.Point, next)));
    }
}
