using KbSynth.Formats;
using Newtonsoft.Json;

namespace KbSynth;

/// <summary>In state From, on an observation that meets When, the agent may do anything in Do, and goes to state To.</summary>
public sealed class KbTransition
{
    internal KbTransition(string agent, TransitionText transition, IEnumerable<string> known)
    {
        (Agent, From, When, To, Known) = (agent, transition.From.Text, transition.When.Text, transition.To.Text, new(known));
        Do = transition.Actions;
        Set = string.Join("; ", transition.Sets.Select(set => $"{set.Register.Text} := {set.Value.Text}"));
    }

    public string Agent { get; }

    public string From { get; }

    public string When { get; }

    public string Do { get; }

    /// <summary>The registers' next values, like <c>n := n + 1</c>.</summary>
    public string Set { get; }

    public string To { get; }

    /// <summary>What the agent knows on taking this transition, if the protocol keeps knowledge.</summary>
    [JsonIgnore]
    public KbList<string> Known { get; }

    public override string ToString() => $"{From}: when {When} do {Do}{(Set.Length > 0 ? $" set {Set}" : "")} -> {To}";
}
