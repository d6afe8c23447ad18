# Simultaneous agreement under crashes (Dwork and Moses, 1990). In each round every process tells all others which
# votes it has heard of. At most T processes crash, and one that crashes reaches only some in its last round.
# Each decides as soon as a vote is common belief among those that have not crashed.
constants: { N: 3, T: 1 }
variables:
  round: 0..T + 1
  vote[i in 1..N]: 0..1
  alive[i in 1..N]: bool
  done[i in 1..N]: bool
  heard[i in 1..N, v in 0..1]: bool         # i has heard of a vote for v
  silent[i in 1..N, j in 1..N]: bool        # i has missed a message of j
initial:
  - round == 0
  - all(i in 1..N, alive[i] and not done[i])
  - all(i in 1..N, v in 0..1, heard[i][v] <-> vote[i] == v)
  - all(i in 1..N, j in 1..N, not silent[i][j])
environment:
  choices:
    crash[j in 1..N]: bool
    reach[i in 1..N, j in 1..N]: bool       # whether the last message of j gets to i
  allow: count(j in 1..N, crash[j] or not alive[j]) <= T
agents:
  process[i in 1..N]:
    observes:
      - round
      - done[i]
      - heard[i]
      - silent[i]
    actions: [wait, "decide[v in 0..1]"]
    program:
      - for: v in 0..1
        if: not done[i] and agreed(i, v) and not any(w in 0..v - 1, agreed(i, w))
        do: decide[v]
      - otherwise: wait
define:
  running: round <= T
  gets(i, j): i == j or (alive[j] and (reach[i][j] or not crash[j]))
  cast(v): any(j in 1..N, vote[j] == v)
  agreed(i, v): K[process[i]] (alive[i] -> Common[process[j in 1..N where alive[j]]] cast(v))
  decides(i, v): do(process[i], decide[v])
next:
  round: min(round + 1, T + 1)
  alive[i in 1..N]: alive[i] and not (running and crash[i])
  done[i in 1..N]: done[i] or not do(process[i], wait)
  heard[i in 1..N, v in 0..1]: heard[i][v] or (running and any(j in 1..N, gets(i, j) and heard[j][v]))
  silent[i in 1..N, j in 1..N]: silent[i][j] or (running and not gets(i, j))
spec:
  - G all(i in 1..N, j in 1..N, v in 0..1, alive[i] and alive[j] and decides(i, v) -> decides(j, v))
  - G all(i in 1..N, v in 0..1, alive[i] and decides(i, v) -> cast(v))
  - X[T + 2] all(i in 1..N, alive[i] -> done[i])
