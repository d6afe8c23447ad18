# How many unrealizable small rows of the covered kinds are certified, and at what cost beside deciding them.
[CmdletBinding()]
param([string] $Shared = "$PSScriptRoot/../../shared", [double] $TimeoutSeconds = 60)

$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"

$measured = foreach ($table in Get-ChildItem -LiteralPath $Shared -Recurse -Filter 'expected.tsv' -ErrorAction Ignore) {
    $rows = Import-Csv -LiteralPath $table -Delimiter "`t" | Where-Object { $_.tier -eq 'small' -and $_.verdict -eq 'Unrealizable' }
    foreach ($row in $rows) {
        $problem = @{ LiteralPath = Join-Path $table.DirectoryName $row.file; WarningAction = 'Ignore' }
        $problem += $row.domain ? @{ Domain = Join-Path $table.DirectoryName $row.domain } :
        @{ Constant = ConvertFrom-StringData ($row.constants -replace ' ', "`n") }
        $environment = New-KbEnvironment @problem
        $options = @{ TimeoutSeconds = $TimeoutSeconds; WarningAction = 'SilentlyContinue' }
        $options += $row.knowledge ? @{ Knowledge = $row.knowledge } : @{}

        # The first run of a method pays for loading it.
        $null = $environment | Test-Realizable @options
        $deciding = Measure-Command { $environment | Test-Realizable @options }
        $watch = [Diagnostics.Stopwatch]::StartNew()
        $result = $environment | Invoke-Synthesis -Certify -NoStore @options -WarningVariable said
        if ($result.Certified -or "$said" -match 'limit') {
            [pscustomobject] @{
                Row        = "$($row.file) $($row.constants)"
                Certified  = $result.Certified
                Deciding   = $deciding.TotalSeconds
                Certifying = $watch.Elapsed.TotalSeconds
            }
        }
    }
}

if (-not $measured) {
    return "There are no case tables in $Shared."
}

$measured | Sort-Object Certified, { - $_.Certifying } | Select-Object -First 10 | Format-Table | Out-String -Width 120
$deciding, $certifying = ($measured | Measure-Object Deciding, Certifying -Sum).Sum
'{0} of {1} rows certified (target: 95%), in {2:0.0} s against {3:0.0} s: {4:0.0} times (target: 5)' -f
$measured.Where({ $_.Certified }).Count, $measured.Count, $certifying, $deciding, ($certifying / $deciding)
