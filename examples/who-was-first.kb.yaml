# Two agents are woken one step apart. Once a bell has rung, each speaks as soon as it knows who was first.
# The longer they slept, the more silent rounds that takes, so no finite machines implement these programs.
variables:
  first: 1..2
  stage: [asleep, one_awake, both_awake, rung]
  spoke[i in 1..2]: bool
initial: stage == asleep and not spoke[1] and not spoke[2]
environment:
  choices: { proceed: bool }
agents:
  sleeper[i in 1..2]:
    observes:
      - stage == asleep or (stage == one_awake and first != i)
      - stage == rung
      - spoke
    actions: [wait, speak]
    program:
      - if: stage == rung and Kw first
        do: speak
      - otherwise: wait
next:
  stage: >
    if stage == one_awake then both_awake
    else if not proceed then stage
    else if stage == asleep then one_awake else rung
  spoke[i in 1..2]: do(sleeper[i], speak)
