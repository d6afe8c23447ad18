# Processes that may crash must decide on one vote, all at the same time. Each decides once a vote is common belief.
$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"
$result = Invoke-Synthesis "$PSScriptRoot/agreement.kb.yaml" -NoStore

'The program says nothing of rounds. Its implementation waits for two, and then takes the least vote that it has heard of:'
$result.Protocol.Transitions | Where-Object Agent -EQ 'process[1]' | Format-Table From, When, Do, To -Wrap | Out-String

'After one round a process may know of a vote, but that is not yet common belief:'
$result | Test-KbProtocol -Detailed -Specification @(
    'vote[1] == 0 -> X (alive[1] -> all(i in 1..N, K[process[i]] cast(0)))'
    'vote[1] == 0 -> X (alive[1] -> agreed(1, 0))'
    'vote[1] == 0 -> X X (alive[1] -> agreed(1, 0))'
) | Format-Table Formula, Holds | Out-String
