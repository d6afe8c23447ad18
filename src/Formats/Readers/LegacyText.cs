using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KbSynth.Formats;

/// <summary>Guesses what bytes mean that are not valid UTF-8.</summary>
internal static partial class LegacyText
{
    private const int Western = 1252;
    private const int Cyrillic = 1251;
    private const int Japanese = 932;
    private const int Chinese = 936;
    private const int Korean = 949;
    private const int TraditionalChinese = 950;

    /// <returns>The text, and the guess in words.</returns>
    public static (string Text, string Encoding) Decode(ReadOnlySpan<byte> bytes)
    {
        if (AsUtf8WithStrayBytes(bytes) is { } mixed)
        {
            return mixed;
        }

        // Greek, Hebrew, Arabic and Thai cannot be told from others by their bytes, so only the culture suggests them.
        int own = CultureInfo.CurrentCulture.TextInfo.ANSICodePage;
        int[] likely = own is Japanese or Chinese or Korean or TraditionalChinese or 874 or 1253 or 1255 or 1256 ? [own] : [];
        foreach (int page in (int[])[.. likely, Cyrillic, Korean, Chinese, Japanese, TraditionalChinese])
        {
            var encoding = CodePage(page);
            string text = encoding.GetString(bytes);
            if (IsPlausible(text, encoding))
            {
                return (text, encoding.WebName);
            }
        }

        return (CodePage(Western).GetString(bytes), CodePage(Western).WebName);
    }

    private static Encoding CodePage(int page) => CodePagesEncodingProvider.Instance.GetEncoding(
        page, EncoderFallback.ReplacementFallback, new DecoderReplacementFallback("\uFFFD"))!;

    /// <summary>What a UTF-8 file becomes when an editor adds some text in Windows-1252. Null if it is not that.</summary>
    private static (string Text, string Encoding)? AsUtf8WithStrayBytes(ReadOnlySpan<byte> bytes)
    {
        var (text, western) = (new StringBuilder(bytes.Length), CodePage(Western));
        int sequences = 0, strays = 0, straysInRuns = 0, firstStray = 0;
        for (int at = 0, length; at < bytes.Length; at += length)
        {
            if (Rune.DecodeFromUtf8(bytes[at..], out var rune, out length) == OperationStatus.Done)
            {
                sequences += rune.IsAscii ? 0 : 1;
                _ = rune.IsBmp ? text.Append((char)rune.Value) : text.Append(rune.ToString());
                continue;
            }

            length = 1;
            firstStray = strays++ == 0 ? text.Length : firstStray;
            straysInRuns += at > 0 && bytes[at - 1] >= 0x80 ? 1 : 0;
            text.Append(western.GetString(bytes.Slice(at, 1)));
        }

        // Other scripts form a few valid sequences by chance, but leave more bytes than those unexplained.
        if (!bytes.StartsWith(Encoding.UTF8.Preamble) && (sequences == 0 || 2 * straysInRuns > sequences))
        {
            return null;
        }

        string[] before = text.ToString(0, firstStray).ReplaceLineEndings("\n").Split('\n');
        return (
            text.ToString(),
            FormattableString.Invariant(
                $"UTF-8 with stray {western.WebName} bytes, the first at line {before.Length}, column {before[^1].Length + 1}"));
    }

    /// <summary>Accented letters stand among plain ones, while other scripts fill whole words.</summary>
    private static bool IsPlausible(string text, Encoding encoding)
    {
        var runs = NotAscii().Matches(text).Select(run => run.Value).ToList();
        int inWords = runs.Where(run => encoding.GetByteCount(run) > 2).Sum(run => run.Length);
        return 2 * inWords > runs.Sum(run => run.Length) && !runs.Exists(Undefined().IsMatch) && encoding.CodePage switch
        {
            Cyrillic => !NotCyrillicWords().IsMatch(text),

            // The common characters of both are pairs of bytes from A1 up. Hangul has the lower first bytes.
            Korean => runs.TrueForAll(run => IsPairsOfHighBytes(run, encoding) && Hangul().IsMatch(run)),
            Chinese => 2 * runs.Count(run => IsPairsOfHighBytes(run, encoding)) > runs.Count,
            Japanese => !runs.Exists(HalfWidthKana().IsMatch),
            _ => true,
        };
    }

    private static bool IsPairsOfHighBytes(string run, Encoding encoding) =>
        !encoding.GetBytes(run).AsSpan().ContainsAnyInRange((byte)0, (byte)0xA0);

    [GeneratedRegex(@"[^\x00-\x7F]+")]
    private static partial Regex NotAscii();

    [GeneratedRegex(@"[\uFFFD\p{Co}\p{Cc}]")]
    private static partial Regex Undefined();

    // A capital or an opening mark inside a word, or a sign that Russian and Ukrainian prose do not use.
    [GeneratedRegex(@"[а-я][А-Я]|\p{L}[«№]|[^\x00-\x7FА-яЁёІіЇїЄєҐґ«»„“”–—…№\u00A0]")]
    private static partial Regex NotCyrillicWords();

    [GeneratedRegex(@"^[\p{IsHangulSyllables}\P{L}]+$")]
    private static partial Regex Hangul();

    [GeneratedRegex(@"[\uFF61-\uFF9F]")]
    private static partial Regex HalfWidthKana();
}
