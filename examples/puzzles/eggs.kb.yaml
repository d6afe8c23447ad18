# With two eggs and T drops, learn the highest of N floors that an egg survives. Realizable exactly when N <= T (T + 1) / 2.
constants: { N: 10, T: 4 }
variables: { safe: 0..N, eggs: 0..2 }
initial: eggs == 2
agents:
  tester: { observes: [eggs], controls: { floor: 1..N } }
next: { eggs: if eggs > 0 and floor > safe then eggs - 1 else eggs }
spec: F[0..T] Kw safe
