using KbSynth.Formats.Documents;

namespace KbSynth.Formats;

/// <summary>
/// A key that is indented too far falls into a section of declarations, where it would be just one more name.
/// </summary>
internal static class MisplacedKeys
{
    /// <summary>
    /// Refuses a declaration that nothing uses, and that has the name of a key which its surroundings lack.
    /// </summary>
    public static void Check(Mapping root, IReadOnlyList<string> rootKeys, Mentions mentions)
    {
        void Check(Mapping? parent, string section, params (Mapping Holder, IReadOnlyList<string> Keys)[] outers)
        {
            foreach (var (key, value) in (parent?[section] as Mapping)?.Entries ?? [])
            {
                bool isType = section is not ("define" or "constants") && value is Scalar { Text: var text }
                    && (text == "bool"
                        || (text.Contains("..", StringComparison.Ordinal) && !text.AsSpan().ContainsAny("([")));
                if (!isType && !mentions.Has(key.Text)
                    && Array.Exists(outers, outer => outer.Keys.Contains(key.Text) && outer.Holder[key.Text] is null))
                {
                    throw key.Error(
                        "MisplacedKey",
                        $"'{key.Text}' is indented too far: under '{section}' it is only a name that nothing uses.");
                }
            }
        }

        var top = (root, rootKeys);
        Array.ForEach(["constants", "variables", "define"], section => Check(root, section, top));
        if (root["environment"] is Mapping environment)
        {
            Check(environment, "choices", top, (environment, VariableFormReader.EnvironmentKeys));
        }

        foreach (var agent in (root["agents"] as Mapping)?.Entries.Select(entry => entry.Value).OfType<Mapping>() ?? [])
        {
            Check(agent, "controls", top, (agent, AgentReader.Keys));
        }
    }
}
