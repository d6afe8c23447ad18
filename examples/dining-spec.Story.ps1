# The dining cryptographers again, but nobody tells them what to say. Each may say one bit.
$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"
$path = "$PSScriptRoot/dining-spec.kb.yaml"

"From the spec alone, KbSynth finds Chaum's protocol: each diner says the parity of its two coins and of having paid."
$result = Invoke-Synthesis $path -NoStore
$result.Reason
$result.Protocol | Out-String

'It gives more than was asked: that one of them paid becomes common knowledge.'
$result | Test-KbProtocol -Specification 'payer != 0 -> X Common[diner] payer != 0'

'Without shared coins no protocol exists, of any size, not even one that picks its words at random:'
(New-KbEnvironment $path -Constant @{ SHARED = 0 } | Invoke-Synthesis -NoStore).Reason
