using System.Globalization;

namespace KbSynth.Tests.Language;

/// <summary>
/// An expression as text, with its meaning worked out directly. <c>K f</c> is taken to mean <c>f</c>.
/// </summary>
internal sealed record Written<T>(string Text, Func<long[], T> Value);

/// <summary>
/// Random expressions over the variables of <see cref="Problem"/>. A fault throws <see cref="ArithmeticException"/>.
/// </summary>
internal sealed class RandomTexts(Random random, bool modal, bool faulty)
{
    public const string Problem = """
        variables:
          x: -2..2
          m: [low, mid, high]
          n: [high, top, low]
          a[i in 1..2]: bool
        agents:
          ann:
            actions: [go, stop]

        """;

    private static readonly string[] M = ["low", "mid", "high"];
    private static readonly string[] N = ["high", "top", "low"];

    public Written<bool> Truth(int depth)
    {
        Written<bool> Binary(string sign, Func<bool, Func<bool>, bool> meaning)
        {
            var (f, g) = (Truth(depth - 1), Truth(depth - 1));
            return new($"({f.Text} {sign} {g.Text})", v => meaning(f.Value(v), () => g.Value(v)));
        }

        return random.Next(depth <= 0 ? 3 : 14) switch
        {
            0 => new("a[1]", v => v[3] == 1),
            1 => new("a[2]", v => v[4] == 1),
            2 => new("do(stop)", v => v[5] == 1),
            3 => Binary("and", (f, g) => f && g()),
            4 => Binary("or", (f, g) => f || g()),
            5 => Binary("->", (f, g) => !f || g()),
            6 => Binary("xor", (f, g) => f ^ g()),
            7 when Truth(depth - 1) is var f => new($"(not {f.Text})", v => !f.Value(v)),
            8 or 9 when modal && Truth(depth - 1) is var f => new($"(K {f.Text})", f.Value),
            10 when (Symbol(depth - 1), Symbol(depth - 1)) is var (s, t) =>
                new($"({s.Text} == {t.Text})", v => s.Value(v) == t.Value(v)),
            11 when Number(depth - 1) is var i => faulty
                ? new($"a[{i.Text}]",
                    v => i.Value(v) is var at and (1 or 2) ? v[2 + at] == 1 : throw new ArithmeticException())
                : new($"a[{i.Text} % 2 + 1]", v => v[3 + (i.Value(v) & 1)] == 1),
            _ => Comparison(depth),
        };
    }

    public Written<long> Number(int depth)
    {
        Written<long> Binary(string format, Func<long, long, long> meaning)
        {
            var (a, b) = (Number(depth - 1), Number(depth - 1));
            return new(string.Format(CultureInfo.InvariantCulture, format, a.Text, b.Text),
                v => meaning(a.Value(v), b.Value(v)));
        }

        static long Floor(long a, long b) => (long)Math.Floor((decimal)a / b);
        return random.Next(depth <= 0 ? 2 : 12) switch
        {
            0 => new("x", v => v[0]),
            1 when random.Next(-2, 4) is var c => new($"({c.ToString(CultureInfo.InvariantCulture)})", _ => c),
            2 => Binary("({0} + {1})", (a, b) => a + b),
            3 => Binary("({0} - {1})", (a, b) => a - b),
            4 => Binary("({0} * {1})", (a, b) => a * b),
            5 => faulty
                ? Binary("({0} / {1})", Floor)
                : Binary("({0} / (abs({1}) + 1))", (a, b) => Floor(a, Math.Abs(b) + 1)),
            6 => Binary("({0} % (-abs({1}) - 1))", (a, b) => a - (Floor(a, -Math.Abs(b) - 1) * (-Math.Abs(b) - 1))),
            7 => Binary("min({0}, {1})", Math.Min),
            8 => Binary("max({0}, -{1})", (a, b) => Math.Max(a, -b)),
            9 => If(depth, Number),
            10 when Truth(depth - 1) is var f =>
                new($"count(i in 1..2, {f.Text} xor {(modal ? "K " : "")}a[i])",
                    v => f.Value(v) ? 2 - v[3] - v[4] : v[3] + v[4]),
            _ => new("x", v => v[0]),
        };
    }

    private Written<bool> Comparison(int depth)
    {
        var (a, b) = (Number(depth - 1), Number(depth - 1));
        string sign = new[] { "<", "<=", ">", ">=", "==", "!=" }[random.Next(6)];
        return new($"({a.Text} {sign} {b.Text})", v => a.Value(v).CompareTo(b.Value(v)) switch
        {
            0 => sign is "<=" or ">=" or "==",
            < 0 => sign is "<" or "<=" or "!=",
            _ => sign is ">" or ">=" or "!=",
        });
    }

    private Written<string> Symbol(int depth) => random.Next(depth <= 0 ? 4 : 7) switch
    {
        0 => new("m", v => M[v[1]]),
        1 => new("n", v => N[v[2]]),
        2 => new("low", _ => "low"),
        3 => new("high", _ => "high"),
        _ => If(depth, Symbol),
    };

    private Written<T> If<T>(int depth, Func<int, Written<T>> branch)
    {
        var (c, then, otherwise) = (Truth(depth - 1), branch(depth - 1), branch(depth - 1));
        return new($"(if {c.Text} then {then.Text} else {otherwise.Text})",
            v => c.Value(v) ? then.Value(v) : otherwise.Value(v));
    }
}
