namespace KbSynth.Pictures;

/// <summary>Colours after Okabe and Ito, which colour-blind readers can tell apart. No meaning rests on colour alone.</summary>
internal static class Palette
{
    public const string Ink = "#1c2128";
    public const string Loss = "#d55e00";

    private static readonly string[] Groups = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];

    public static string OfGroup(int group) => Groups[group % Groups.Length];
}
