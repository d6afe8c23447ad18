using System.Text;
using KbSynth.Runtime;

namespace KbSynth.Formats;

/// <summary>The one place where users' files become text, whatever editor saved them.</summary>
internal static class TextFile
{
    private const int BytesSampled = 4096;

    // Longer marks first: that of UTF-32 begins with that of UTF-16.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(bigEndian: false, true, true), new UTF32Encoding(bigEndian: true, true, true),
        new UnicodeEncoding(bigEndian: false, true, true), new UnicodeEncoding(bigEndian: true, true, true),
        new UTF8Encoding(true, true),
    ];

    /// <summary>The file's text, as <see cref="UserText.Clean"/> leaves it.</summary>
    public static string Read(string path) => Read(path, out _);

    /// <param name="guessedEncoding">In words, the encoding that was assumed; null if the bytes show their encoding.</param>
    public static string Read(string path, out string? guessedEncoding)
    {
        try
        {
            using var file = new FileStream(
                path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            InputLimits.FileSize.Check(file.CanSeek ? file.Length : 0, new Location(path));

            // A pipe or a device does not know its length.
            using var bytes = new MemoryStream();
            byte[] chunk = new byte[1 << 14];
            for (int count; (count = file.Read(chunk)) > 0;)
            {
                bytes.Write(chunk, 0, count);
                InputLimits.FileSize.Check(bytes.Length, new Location(path));
            }

            return Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), path, out guessedEncoding);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new KbException("FileNotFound", "There is no such file.", new Location(path), error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "This is a folder, not a file." : $"The file cannot be read. {error.Message}";
            throw new KbException("FileUnreadable", cause, new Location(path), error);
        }
    }

    /// <summary>
    /// Follows a byte-order mark. Without one: UTF-16 or UTF-32 by its zero bytes, else UTF-8 if it is valid, else a
    /// guess.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string sourceName, out string? guessedEncoding)
    {
        var encoding = UnicodeEncodingOf(bytes);
        guessedEncoding = null;
        if (encoding is UTF8Encoding && !System.Text.Unicode.Utf8.IsValid(bytes))
        {
            (string guessed, guessedEncoding) = LegacyText.Decode(bytes);
            return UserText.Clean(guessed, sourceName);
        }

        try
        {
            return UserText.Clean(encoding.GetString(bytes), sourceName);
        }
        catch (DecoderFallbackException error)
        {
            throw new KbException(
                "NotText",
                $"The file is not valid {encoding.WebName} near byte {Math.Max(0, error.Index)}. Save it as UTF-8.",
                new Location(sourceName),
                error);
        }
    }

    private static Encoding UnicodeEncodingOf(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        int[] zeros = new int[4];
        int sampled = Math.Min(bytes.Length, BytesSampled);
        for (int at = 0; at < sampled; at++)
        {
            zeros[at % 4] += bytes[at] == 0 ? 1 : 0;
        }

        // Even in other scripts, spaces and punctuation give a good part of the characters a zero high byte.
        bool Often(int place) => zeros[place] * 16 > sampled;
        return Often(1) && Often(2) ? Marked[zeros[3] > zeros[0] ? 0 : 1]
            : Often(1) || Often(0) ? Marked[zeros[1] > zeros[0] ? 2 : 3]
            : Marked[4];
    }
}
