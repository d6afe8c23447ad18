using KbSynth.Runtime;

namespace KbSynth.Simulator.Play;

/// <summary>The lines of play of one game, and the place that it is at. A new move in the past starts a branch.</summary>
internal sealed class Timeline
{
    public const int MostBranches = 16;

    private readonly List<Branch> branches = [];
    private int made;

    public IReadOnlyList<Branch> Branches => branches;

    /// <summary>Null until the first frame is made.</summary>
    public Branch? Branch { get; private set; }

    /// <summary>-1 while the initial state is still to be picked.</summary>
    public int Time { get; private set; } = -1;

    public Frame? Current => Time < 0 ? null : Branch!.Frames[Time];

    public void Clear()
    {
        branches.Clear();
        (Branch, Time, made) = (null, -1, 0);
    }

    /// <summary>Goes to a frame that follows the current one, or takes its place.</summary>
    public void Enter(Frame frame)
    {
        Time = frame.Time;
        var known = Branch?.Frames.ElementAtOrDefault(Time);
        bool endsHere = known is not null && Time == Branch!.Frames.Count - 1 && known.Ending is null
            && known.Epistemic == frame.Epistemic;
        if (Branch is not null && (known is null || endsHere))
        {
            Branch.Frames.RemoveRange(Time, Branch.Frames.Count - Time);
            Branch.Frames.Add(frame);
        }
        else if (known is null || !IsRepeat(known, frame))
        {
            // The oldest line gives way.
            branches.RemoveRange(0, branches.Count == MostBranches ? 1 : 0);
            branches.Add(Branch = new(++made, Time, [.. Branch?.Frames.Take(Time) ?? [], frame]));
        }
    }

    /// <param name="earliest">0, or -1 if the initial state can be picked again.</param>
    public void Go(int? branchId, int? time, int earliest)
    {
        var branch = branchId is null
            ? Branch
            : branches.Find(line => line.Id == branchId)
                ?? throw new KbException("NoSuchTime", $"There is no branch {branchId}.");
        int last = (branch?.Frames.Count ?? 0) - 1;
        (Branch, Time) = (time ?? last) is var target && target >= earliest && target <= last
            ? (branch, target)
            : throw new KbException("NoSuchTime", $"There is no time {time}: this line of play runs from {earliest} to {last}.");
    }

    private static bool IsRepeat(Frame known, Frame frame) =>
        known.State.SequenceEqual(frame.State) && (known.Arrival?.SameAs(frame.Arrival!) ?? true) && known.Dice.Equals(frame.Dice)
            && frame.Ending is null && known.Ending is null;
}

/// <summary>A line of play, from time 0.</summary>
/// <param name="From">The first time at which it differs from the line that it left.</param>
internal sealed record Branch(int Id, int From, List<Frame> Frames);
