# A planning problem in PDDL: a plumber must stop a leak without knowing which flat has it. The domain is found beside it.
$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"
$path = "$PSScriptRoot/leak.pddl"

'The plan listens in the flats, and mends the pipe once it knows which one leaks:'
$result = Invoke-Synthesis $path -NoStore
$result.Protocol | Out-String

'The checker answers questions about the plan. It keeps the water on, but the plumber may learn whose pipe it was:'
$result | Test-KbProtocol -Specification 'G (water-on)', 'G not K (leaks middle)' -Detailed | Out-String

'The tenants want nobody to be blamed. A plan that never learns where the leak is must reline every pipe:'
$discreet = 'F K goal', 'G not (K (leaks ground) or K (leaks middle) or K (leaks top))'
(New-KbEnvironment $path -Specification $discreet | Invoke-Synthesis -Deterministic -NoStore).Protocol | Out-String

'They cannot have that and their water too:'
(New-KbEnvironment $path -Specification ($discreet + 'G (water-on)') | Invoke-Synthesis -Deterministic -NoStore).Reason
