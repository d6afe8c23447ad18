# Group testing: two of N samples are infected, and each of T tests tells whether a pool holds one.
constants: { N: 5, T: 4 }
variables: { "infected[i in 1..N]": bool, positive: bool }
initial: not positive and count(i in 1..N, infected[i]) == 2
agents:
  lab: { observes: [positive], controls: { "pool[i in 1..N]": bool } }
next: { positive: "any(i in 1..N, pool[i] and infected[i])" }
spec: F[0..T] Kw infected
