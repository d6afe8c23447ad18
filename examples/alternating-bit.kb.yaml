# Sequence transmission: a tape must cross a channel that loses and repeats messages.
# The programs are Halpern and Zuck's reading of the alternating-bit protocol: the sender moves on
# when it knows that the receiver knows the current cell, and the receiver writes a cell when it knows it.
constants: { N: 3 }
variables:
  tape[i in 1..N]: bool
  copy[i in 1..N]: bool
  reading: 1..N + 1          # the cell that is being sent
  written: 0..N
  tag: [none, even, odd]     # a message is a cell's value, tagged with the parity of its position
  value: bool
  ack: [none, even, odd]     # the parity of the number of cells written
  clear: bool                # both messages of the last step arrived
initial:
  - reading == 1 and written == 0 and all(i in 1..N, not copy[i])
  - tag == none and not value and ack == none and not clear
environment:
  choices:
    forth: [deliver, lose, repeat]
    back: [deliver, lose, repeat]
define:
  current: any(i in 1..N, reading == i and tape[i])
agents:
  sender:
    observes: [current, ack]
    actions: [resend, advance]
    program:
      - if: K any(i in 1..N, reading == i and Kw[receiver] tape[i])
        do: advance
      - otherwise: resend
  receiver:
    observes: [tag, value]
    actions: [wait, write]
    program:
      - if: any(i in 1..N, K written == i - 1 and Kw tape[i])
        do: write
      - otherwise: wait
next:
  reading: if do(sender, advance) then min(reading + 1, N + 1) else reading
  written: if do(receiver, write) then min(written + 1, N) else written
  copy[i in 1..N]: if do(receiver, write) and written == i - 1 then value else copy[i]
  tag: >
    if forth == repeat then tag
    else if forth == lose or reading' > N then none
    else if reading' % 2 == 0 then even else odd
  value: if forth == repeat then value else tag' != none and tape[reading']
  ack: >
    if back == repeat then ack
    else if back == lose then none
    else if written' % 2 == 0 then even else odd
  clear: forth == deliver and back == deliver
spec:
  - G all(i in 1..N, written >= i -> copy[i] == tape[i])
  - G F clear -> F written == N
