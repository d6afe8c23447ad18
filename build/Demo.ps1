# Runs the README's first pipeline.
[CmdletBinding()]
param()

$ErrorActionPreference = 'Stop'
$root = Split-Path $PSScriptRoot
Import-Module "$root/KbSynth.psd1"

$result = New-KbEnvironment -LiteralPath "$root/examples/toggle.kb.yaml" | Invoke-Synthesis -NoStore

Write-Host 'New-KbEnvironment examples/toggle.kb.yaml | Invoke-Synthesis'
$result | Out-Host
$result.Protocol | Out-Host
Write-Host '... | Start-KbSimulation -Runs 1000 -Summary'
$result | Start-KbSimulation -Runs 1000 -Summary | Out-Host
