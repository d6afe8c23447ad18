# Dining cryptographers, without their program: all must learn whether one of them paid, and no other may learn which.
# With SHARED = 0 nobody sees a neighbour's coin.
constants: { N: 3, SHARED: 1 }
variables:
  payer: 0..N
  coin[i in 1..N]: bool
  said[i in 1..N]: bool
initial: all(i in 1..N, not said[i])
agents:
  diner[i in 1..N]:
    observes:
      - payer == i
      - coin[i]
      - SHARED == 1 and coin[i % N + 1]
      - said
    controls:
      say: bool
next:
  said[i in 1..N]: say[i]
spec:
  - X all(i in 1..N, Kw[diner[i]] payer == 0)
  - X all(i in 1..N, all(j in 1..N, i != j -> not K[diner[i]] payer == j))
