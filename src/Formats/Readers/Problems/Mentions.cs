using KbSynth.Formats.Documents;
using KbSynth.Logic.Language;

namespace KbSynth.Formats;

/// <summary>
/// The words that a document uses, as against those that it only declares. It goes by the text alone, so that a spec
/// which is replaced, or a branch that a constant skips, still counts as a use.
/// </summary>
internal sealed class Mentions
{
    private readonly HashSet<string> words = [];

    public Mentions(Node root, IEnumerable<string> otherTexts)
    {
        Add(root, "");
        otherTexts.ToList().ForEach(AddWords);
    }

    public bool Has(string name) => words.Contains(name);

    private void Add(Node node, string key)
    {
        switch (node)
        {
            case Scalar scalar:
                AddWords(key is "do" or "otherwise" ? $"`{scalar.Text}` {scalar.Text}" : scalar.Text);
                break;
            case Sequence sequence:
                sequence.Items.ToList().ForEach(item => Add(item, key));
                break;
            case Mapping mapping:
                foreach (var (inner, value) in mapping.Entries)
                {
                    int indices = inner.Text.IndexOf('[');
                    AddWords(key is "next" or "requires"
                        ? $"`{inner.Text}` {inner.Text}" : indices > 0 ? inner.Text[indices..] : "");
                    Add(value, inner.Text);
                }

                break;
        }
    }

    private void AddWords(string text)
    {
        for (int at = 0, end; at < text.Length; at = end)
        {
            end = at + 1;
            if (text[at] == '`')
            {
                while ((end = text.IndexOf('`', end) + 1) > 0 && end < text.Length && text[end] == '`')
                {
                    end++;
                }

                end = end > 0 ? end : at + 1;
                words.Add(text[(at + 1)..Math.Max(end - 1, at + 1)].Replace("``", "`", StringComparison.Ordinal));
            }
            else if (Names.IsStart(text[at]))
            {
                while (end < text.Length && Names.ContinuesWord(text, end))
                {
                    end++;
                }

                words.Add(text[at..end]);
            }
        }
    }
}
