# Russian cards: Ann, Bill and Cath hold ANN, BILL and one card. Ann says one of WORDS words aloud. Bill must then know
# the deal, and Cath must not learn who holds any card that is not hers. Nobody has a program.
constants: { ANN: 3, BILL: 3, WORDS: 7 }
variables:
  holder[c in 0..ANN + BILL]: [withAnn, withBill, withCath]
  word: 0..WORDS
define:
  anns[c in 0..ANN + BILL]: holder[c] == withAnn
  bills[c in 0..ANN + BILL]: holder[c] == withBill
  caths[c in 0..ANN + BILL]: holder[c] == withCath
initial:
  - word == 0
  - count(c in 0..ANN + BILL, anns[c]) == ANN
  - count(c in 0..ANN + BILL, bills[c]) == BILL
agents:
  ann:
    observes: [word, anns]
    controls:
      say: 1..WORDS
  bill:
    observes: [word, bills]
  cath:
    observes: [word, caths]
next:
  word: if word == 0 then say else word
spec:
  - X all(c in 0..ANN + BILL, Kw[bill] anns[c])
  - X all(c in 0..ANN + BILL, caths[c] or not Kw[cath] anns[c])
