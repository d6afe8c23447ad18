# Mastermind with P pegs and C colours: know the code after T guesses.
constants: { P: 2, C: 3, T: 2 }
variables: { "code[i in 1..P]": 1..C, black: 0..P, matches: 0..P }
initial: black == 0 and matches == 0
agents:
  breaker: { observes: [black, matches], controls: { "guess[i in 1..P]": 1..C } }
next:
  black: count(i in 1..P, code[i] == guess[i])
  matches: count(i in 1..P, count(j in 1..i, code[j] == code[i]) <= count(j in 1..P, guess[j] == code[i]))
spec: F[0..T] Kw code
