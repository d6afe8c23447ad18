using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace KbSynth.Tests;

/// <summary>Data flows through the folders of src/Core in one direction. Between projects, the compiler sees to that.</summary>
public sealed partial class LayerTests
{
    private static readonly string[] Layers =
        ["Runtime", "Diagrams", "Sat", "Logic", "Models", "Automata", "Games", "Protocols", "Checking", "Synthesis"];

    [Fact]
    public void Each_folder_uses_only_earlier_ones()
    {
        var uses = Uses().ToList();
        Assert.Contains(uses, use => use is { Layer: "Games", Used: "Automata" });
        Assert.DoesNotContain(uses, use => Array.IndexOf(Layers, use.Used) > Array.IndexOf(Layers, use.Layer));
    }

    [Fact]
    public void The_checker_shares_nothing_with_the_solver() =>
        Assert.DoesNotContain(Uses(), use => use.Layer is "Checking" or "Protocols" && use.Used is "Automata" or "Games");

    [Theory]
    [InlineData("Formats")]
    [InlineData("Pictures")]
    public void Reading_writing_and_drawing_use_neither_checker_nor_solver(string project)
    {
        var used = Sources(project).SelectMany(source => Mention().Matches(source.Text)).Select(match => match.Groups["layer"].Value).ToHashSet();
        Assert.Contains("Models", used);
        Assert.Empty(used.Intersect(["Checking", "Games", "Synthesis"]));
    }

    [Fact]
    public void Each_file_is_in_the_namespace_of_its_layer() =>
        Assert.All(Sources(), source => Assert.Matches($@"(?m)^namespace KbSynth\.{source.Layer}[.;]", source.Text));

    internal static string Root() => Path.Combine(Path.GetDirectoryName(ThisFile())!, "..", "..");

    private static string ThisFile([CallerFilePath] string here = "") => here;

    private static IEnumerable<(string File, string Layer, string Used)> Uses() =>
        from source in Sources()
        from match in Mention().Matches(source.Text)
        where Layers.Contains(match.Groups["layer"].Value)
        select (source.File, source.Layer, match.Groups["layer"].Value);

    private static IEnumerable<(string File, string Layer, string Text)> Sources(string project = "Core")
    {
        string core = Path.Combine(Root(), "src", project);
        return from file in Directory.EnumerateFiles(core, "*.cs", SearchOption.AllDirectories)
               let layer = Path.GetRelativePath(core, file).Split(Path.DirectorySeparatorChar)[0]
               where layer is not ("bin" or "obj")
               select (Path.GetFileName(file), layer, File.ReadAllText(file));
    }

    // A using directive, or a name that is qualified by its layer.
    [GeneratedRegex(@"KbSynth\.(?<layer>\w+)|(?<![\w.])(?<layer>\w+)\.[A-Z]")]
    private static partial Regex Mention();
}
