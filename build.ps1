#Requires -Version 7.4
<#
.SYNOPSIS
Builds, tests and packages KbSynth. Each task is a script in build/.

.DESCRIPTION
Build      leaves the checkout ready for Import-Module ./KbSynth.psd1.
Test       runs the xunit and Pester tests.
Lint       runs the .NET analyzers and dotnet format, and checks scripts, doc examples and docs/cmdlets.md.
Demo       synthesizes a protocol for the toggle and simulates it.
Package    writes artifacts/KbSynth.<version>.nupkg.
Benchmark  runs case tables and the benchmark scripts.

Several tasks may be named, as in ./build.ps1 Lint Test. The module is always built first.

.PARAMETER Portable
Skips the compilation to machine code, which shortens the first call of a cmdlet but lengthens the build.

.PARAMETER Filter
Test: only the xunit tests and Pester files whose names contain this text. Benchmark: only the rows that do.

.PARAMETER Suite
Test: the folders of tests/ to run. The default is all but Shared, which needs ../shared, and Packaging, which is slow.

.PARAMETER Fix
Lint: formats the code and writes docs/cmdlets.md anew.

.PARAMETER Table
Benchmark: the expected.tsv files to run. The default is those in ../shared/cases.

.PARAMETER Tier
Benchmark: the tiers of rows to run.

.PARAMETER TimeoutSeconds
Benchmark: the limit for each row.

.PARAMETER Synthesize
Benchmark: builds and verifies protocols, rather than only deciding. With ltlsynt on PATH it compares their gates too.

.PARAMETER Method
Benchmark: runs only these methods of the portfolio.

.PARAMETER Ablate
Benchmark: leaves out each method and shortcut in turn, and shows what it wins.

.PARAMETER Sat
Benchmark: times the SAT kernel beside cadical, on the encodings of the rows.

.PARAMETER Output
Benchmark: where the report on the tables goes.

.PARAMETER Script
Benchmark: the scripts benchmarks/<name>.Benchmark.ps1 to run, by name or wildcard. With neither -Table nor -Script, all of both run.

.EXAMPLE
./build.ps1 Test -Filter Invoke-Synthesis

.EXAMPLE
./build.ps1 Benchmark -Table ../shared/syntcomp/expected.tsv -TimeoutSeconds 5
#>
[CmdletBinding(PositionalBinding = $false)]
param(
    [Parameter(Position = 0, ValueFromRemainingArguments)]
    [ValidateSet('Build', 'Test', 'Lint', 'Demo', 'Package', 'Benchmark')]
    [string[]] $Task = 'Build',
    [switch] $Portable,
    [string] $Filter,
    [string[]] $Suite,
    [switch] $Fix,
    [string[]] $Table,
    [string[]] $Tier,
    [double] $TimeoutSeconds,
    [switch] $Synthesize,
    [string[]] $Method,
    [switch] $Ablate,
    [switch] $Sat,
    [string] $Output,
    [string[]] $Script
)

$ErrorActionPreference = 'Stop'

# From outside PowerShell, a list arrives as one text with commas.
$given = @{}
$PSBoundParameters.GetEnumerator() | ForEach-Object { $given[$_.Key] = $_.Value -is [string[]] ? ($_.Value -split ',') : $_.Value }

foreach ($name in 'Build', 'Lint', 'Test', 'Demo', 'Package', 'Benchmark' | Where-Object { $_ -eq 'Build' -or $_ -in $Task }) {
    $command = $ExecutionContext.InvokeCommand.GetCommand("$PSScriptRoot/build/$name.ps1", 'ExternalScript')
    $arguments = @{}
    $given.Keys | Where-Object { $command.Parameters.ContainsKey($_) } | ForEach-Object { $arguments[$_] = $given[$_] }
    & $command @arguments
}
