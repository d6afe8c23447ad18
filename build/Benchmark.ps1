# Runs case tables through benchmarks/KbSynth.Benchmarks, and then the scripts benchmarks/*.Benchmark.ps1.
[CmdletBinding()]
param(
    [string[]] $Table,
    [string[]] $Tier,
    [double] $TimeoutSeconds,
    [switch] $Synthesize,
    [string[]] $Method,
    [switch] $Ablate,
    [switch] $Sat,
    [string] $Filter,
    [string] $Output,
    [string[]] $Script
)

. "$PSScriptRoot/Common.ps1"

if (-not $Table -and -not $Script) {
    $Script = if (-not ($Tier -or $Filter -or $Method -or $Ablate -or $Sat)) { '*' }
    $Table = Get-ChildItem -LiteralPath "$Root/../shared/cases" -Recurse -Filter 'expected.tsv' -ErrorAction Ignore | ForEach-Object FullName
    if (-not $Table) {
        Write-Warning 'There are no case tables in ../shared/cases. Name some with -Table.'
    }
}

if ($Table) {
    $options = @(
        if ($Tier) { '--tier', ($Tier -join ',') }
        if ($TimeoutSeconds) { '--timeout', "$TimeoutSeconds" }
        if ($Synthesize) { '--synthesize' }
        if ($Method) { '--method', ($Method -join ',') }
        if ($Ablate) { '--ablate' }
        if ($Sat) { '--sat' }
        if ($Filter) { '--filter', $Filter }
        if ($Output) { '--output', $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Output) }
    )
    $project = Get-ChildItem -LiteralPath "$Root/benchmarks" -Recurse -Filter 'KbSynth.Benchmarks.csproj'
    Invoke-DotNet run --project $project.FullName --configuration Release '--' @(Convert-Path $Table) @options
}

$available = Get-ChildItem -LiteralPath "$Root/benchmarks" -Filter '*.Benchmark.ps1'
foreach ($name in $Script) {
    $chosen = $available | Where-Object Name -Like "$name.Benchmark.ps1"
    if (-not $chosen) {
        throw "There is no benchmark '$name'. There are: $($available.Name -replace '\..*' -join ', ')."
    }

    foreach ($file in $chosen) {
        Write-Host "`n$($file.Name)"
        Invoke-ScriptInNewShell $file.FullName
    }
}
