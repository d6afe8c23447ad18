# Find a number from 1 to N with T questions "is it at most this?". Realizable exactly when N <= 2^T.
constants: { N: 8, T: 3 }
variables: { secret: 1..N, below: bool }
initial: not below
agents:
  asker: { observes: [below], controls: { cut: 1..N } }
next: { below: secret <= cut }
spec: F[0..T] Kw secret
