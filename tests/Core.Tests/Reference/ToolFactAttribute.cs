namespace KbSynth.Tests;

/// <summary>A test that needs a program on PATH. It is skipped where there is none, except in CI.</summary>
public sealed class ToolFactAttribute : FactAttribute
{
    public ToolFactAttribute(string tool)
    {
        Tool = tool;
        bool isRequired = Environment.GetEnvironmentVariable("KBSYNTH_REQUIRE_TOOLS") == "1"
            || Environment.GetEnvironmentVariable("CI") == "true";
        Skip = Find(tool) is not null || isRequired ? null : $"{tool} is not on PATH.";
    }

    public string Tool { get; }

    public static string? Find(string tool) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{tool}.exe" : tool))
            .FirstOrDefault(File.Exists);
}
