using System.Globalization;
using System.Text;
using KbSynth.Formats;
using KbSynth.Models;
using KbSynth.Runtime;

namespace KbSynth.Tests.Formats;

public sealed class TextFileTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData(65001, true, "光")]
    [InlineData(1200, true, "光")]
    [InlineData(1201, true, "café")]
    [InlineData(1200, false, "свет")]
    [InlineData(1201, false, "光")]
    [InlineData(12000, true, "café")]
    [InlineData(12001, false, "café")]
    [InlineData(1252, false, "größe")]
    [InlineData(1251, false, "лампочка")]
    [InlineData(1252, false, "ação")]
    [InlineData(936, false, "走廊的灯")]
    [InlineData(932, false, "廊下のランプ")]
    [InlineData(932, false, "ランプ")]
    [InlineData(949, false, "복도의전등")]
    [InlineData(950, false, "走廊的燈")]
    public void Any_encoding_and_line_end_gives_the_same_problem(int codePage, bool marked, string name)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        foreach (string lineEnd in new[] { "\n", "\r\n", "\r" })
        {
            var problem = ReadFile(
                [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Named(name).ReplaceLineEndings(lineEnd))]);
            Assert.Equal(Samples.Describe(Samples.Read(Named(name))), Samples.Describe(problem));
            Assert.Equal("Lamp", problem.Name);
            Assert.Equal(codePage is < 1200 or 1251 or 1252 ? 1 : 0, problem.Warnings.Count);
        }
    }

    [Fact]
    public void A_guess_is_told_where_it_touches_the_name_and_in_any_error()
    {
        var gbk = CodePagesEncodingProvider.Instance.GetEncoding(936)!;
        Assert.Empty(ReadFile(gbk.GetBytes($"# 走廊的灯\n{Named("x")}")).Warnings);
        Assert.Contains("gb2312", Assert.Single(ReadFile(gbk.GetBytes($"name: 走廊的灯\n{Named("x")}")).Warnings));
        Assert.Contains("gb2312", Assert.Throws<KbException>(() => ReadFile(gbk.GetBytes("走廊的灯: 1"))).Message);
    }

    [Theory]
    [InlineData("", "\n# caf", "line 2, column 6")]
    [InlineData("", " # caf", "line 1, column 20")]
    [InlineData("\uFEFF", "\r\n# caf", "line 2, column 6")]
    public void A_stray_byte_leaves_the_rest_as_it_is(string mark, string comment, string place)
    {
        var problem = ReadFile(
            [.. Encoding.UTF8.GetBytes($"{mark}name: Lumière{comment}"), 0xE9, .. Encoding.UTF8.GetBytes($"\n{Named("x")}")]);
        Assert.Equal("Lumière", problem.Name);
        Assert.Contains(place, Assert.Single(problem.Warnings));
    }

    [Fact]
    public void Full_width_characters_are_named()
    {
        var error = Assert.Throws<KbException>(() => Samples.Read(Named("x").Replace("bool", "ｂｏｏｌ", StringComparison.Ordinal)));
        Assert.Contains("full-width", error.Message);
        Assert.Contains("differs from 'x1'", Assert.Single(Samples.Read(Named("x１")).Warnings));
    }

    [Fact]
    public void Accents_match_however_they_are_composed_and_pasted_spaces_indent()
    {
        var problem = Samples.Read(Named("cafe\u0301").Replace("  ", "\u00A0\u00A0", StringComparison.Ordinal))
            .WithSpec(["\u200BF caf\u00E9 < 0", "G cafe\u0301 < 0"]);
        Assert.Equal(["F (café < 0)", "G (café < 0)"], problem.Spec.Select(item => problem.Print(item.Formula)));
    }

    [Theory]
    [InlineData("tr-TR")]
    [InlineData("sv-SE")]
    [InlineData("ar-SA")]
    public void The_culture_changes_nothing(string culture)
    {
        string expected = Samples.Describe(Samples.Read(Named("i")));
        CultureInfo.CurrentCulture = CultureInfo.GetCultureInfo(culture);
        try
        {
            Assert.Equal(expected, Samples.Describe(Samples.Read(Named("i"))));
        }
        finally
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        }
    }

    [Fact]
    public void What_is_not_a_text_file_is_refused()
    {
        string Refusal(Action read) => Assert.Throws<KbException>(read).ErrorId;
        Assert.Equal("FileNotFound", Refusal(() => TextFile.Read(Path.Combine(folder, "none.yaml"))));
        Assert.Equal("FileUnreadable", Refusal(() => TextFile.Read(folder)));
        Assert.Equal("NotText", Refusal(() => ReadFile([0x50, 0x4B, 3, 4, 20, 65, 66, 67])));
        Assert.Equal("NotText", Refusal(() => ReadFile([0xFF, 0xFE, 65, 0, 66])));
        using (var sparse = File.Create(Path.Combine(folder, "huge.yaml")))
        {
            sparse.SetLength(InputLimits.FileSize.Most + 1);
        }

        Assert.Equal("InputLimit", Refusal(() => TextFile.Read(Path.Combine(folder, "huge.yaml"))));
    }

    private static string Named(string name) =>
        $"variables:\n  {name}: -2..1\n  b[j in -1..0]: bool\nagents:\n  a:\n    actions: [go]\nspec: >\n  G ({name} > -2\n  or b[-1])\n";

    private Problem ReadFile(byte[] bytes)
    {
        string path = Path.Combine(folder, "Lamp.KB.YAML");
        File.WriteAllBytes(path, bytes);
        return Samples.Read(ProblemSource.FromFile(path));
    }
}
