# Ann and Bill hold three cards each and Cath holds the seventh. Can Ann tell Bill her hand aloud, and keep Cath guessing?
$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"
$path = "$PSScriptRoot/russian-cards.kb.yaml"

'The spec says only that Bill learns the deal and Cath learns no card. KbSynth invents the announcement:'
$result = Invoke-Synthesis $path -NoStore
$result.Reason

# What Ann says when she holds these cards.
function Get-Word([int[]] $Hand) {
    $seen = (0..6 | ForEach-Object { if ($_ -in $Hand) { "anns[$_]" } else { "not anns[$_]" } }) -join ' and '
    ($result | Get-KbKnowledge -Agent ann -Observation $seen).AllowedActions -join ' or '
}

$hands = foreach ($a in 0..4) {
    foreach ($b in ($a + 1)..5) {
        foreach ($c in ($b + 1)..6) { [pscustomobject]@{ Cards = "$a$b$c"; Word = Get-Word $a, $b, $c } }
    }
}

'Each word means "I hold one of these hands":'
$hands | Group-Object Word | ForEach-Object { "  $($_.Name): $($_.Group.Cards -join ' ')" }

'No two hands of a word share two cards, so just one of them avoids the three that Bill holds. Cath is left with several:'
$result | Test-KbProtocol -Detailed -Specification @(
    'X all(c in 0..6, Kw[bill] anns[c])'
    'X K[ann] all(c in 0..6, caths[c] or not Kw[cath] anns[c])'
    'X Kw[cath] anns[0]'
) | Format-Table Formula, Holds | Out-String

'With two cards each, no announcement will do:'
(New-KbEnvironment $path -Constant @{ ANN = 2; BILL = 2; WORDS = 5 } | Invoke-Synthesis -NoStore).Reason
