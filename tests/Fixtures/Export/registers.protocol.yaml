format: kbsynth-protocol/1
agents:
  keeper:
    registers:
      waited: { type: 1..5, initial: 3 }
      granted: { type: bool, initial: true }
      mood: [high, low]
      "past[i in 1..2]": { type: -1..2, initial: i - 1 }
    define:
      due: waited >= 4 and not granted
    initial: awake
    transitions:
      - from: awake
        when: request
        do: (grant <-> due) and tone == mood and echo == past[2]
        set:
          granted: grant
          waited: if grant then 1 else min(waited + 1, 5)
          "past[i in 1..2]": if i == 1 then level else past[1]
        to: awake
      - { from: awake, when: not request, do: not grant and echo != level, set: { mood: low }, to: asleep }
      - { from: asleep, when: level < 0, do: "not grant", set: { mood: high, granted: false }, to: awake }
      - { from: asleep, when: level >= 0, do: "tone == mid", to: asleep }
