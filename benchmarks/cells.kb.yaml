# N cells that share nothing. The agent must find out the odd secrets, and never learn the even ones.
constants: { N: 10 }
variables:
  secret[i in 1..N]: bool
  shown[i in 1..N]: bool
initial: all(i in 1..N, not shown[i])
agents:
  reader:
    observes: [shown]
    controls:
      peek[i in 1..N]: bool
next:
  shown[i in 1..N]: peek[i] and secret[i]
spec: all(i in 1..N, if i % 2 == 0 then G not Kw secret[i] else F Kw secret[i])
