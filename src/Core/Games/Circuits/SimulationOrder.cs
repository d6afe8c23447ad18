using KbSynth.Diagrams;

namespace KbSynth.Games.Circuits;

/// <summary>
/// Where a monitor's automaton keeps its state, and which of its states ask more of the agent than others. An agent that
/// wins while pretending to be in a harder state wins in truth, and so has less to remember.
/// </summary>
/// <param name="FirstBit">The place among the circuit's bits of the code's least significant one.</param>
/// <param name="Harder">For each code, the codes that are harder, the hardest first.</param>
/// <param name="Easier">For each code, the states of the circuit whose code is that one or easier.</param>
internal sealed record SimulationOrder(int FirstBit, int Width, int[][] Harder, Bdd[] Easier);
