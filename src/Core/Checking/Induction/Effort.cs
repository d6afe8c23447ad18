using KbSynth.Runtime;

namespace KbSynth.Checking;

internal static class Effort
{
    /// <summary>
    /// Runs work that spends this very budget, and stops it after so many steps. False if it was stopped, which may be
    /// at any diagram operation.
    /// </summary>
    public static bool TryWithin(this Budget budget, long steps, Action work)
    {
        long outer = budget.MostSteps, own = Math.Min(outer, budget.Steps + steps);
        budget.MostSteps = own;
        try
        {
            work();
            return true;
        }
        catch (StepsSpentException) when (own < outer && budget.Steps > own)
        {
            return false;
        }
        finally
        {
            budget.MostSteps = outer;
        }
    }
}
