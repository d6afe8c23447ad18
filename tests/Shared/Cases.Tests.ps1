BeforeDiscovery {
    function Get-SmallRow([IO.FileInfo] $Table) {
        foreach ($row in Import-Csv -LiteralPath $Table -Delimiter "`t" | Where-Object tier -EQ 'small') {
            foreach ($column in 'verdict', 'deterministic' | Where-Object { $row.$_ }) {
                @{
                    Title         = "$($row.file) $($row.constants)".Trim() + ($column -eq 'verdict' ? '' : ', if deterministic,')
                    Problem       = @{ LiteralPath = Join-Path $Table.DirectoryName $row.file; Constant = ConvertFrom-StringData ($row.constants -replace ' ', "`n") }
                    Deterministic = $column -eq 'deterministic'
                    Expected      = $row.$column
                }
            }
        }
    }

    $shared = Convert-Path "$PSScriptRoot/../../../shared" -ErrorAction Stop
    $tables = 'agents', 'alpaga', 'paper', 'programs', 'puzzles', 'random', 'signals'
    $cases = $tables | ForEach-Object { Get-Item "$shared/cases/$_/expected.tsv" } | ForEach-Object { @{ Table = $_.Directory.Name; Rows = @(Get-SmallRow $_) } }
    $competition = Get-SmallRow (Get-Item "$shared/syntcomp/expected.tsv")
}

BeforeAll {
    Import-Module "$PSScriptRoot/../../KbSynth.psd1"
    $strict = @{ WarningAction = 'Ignore'; ErrorAction = 'Stop' }
}

Describe 'The small rows of <Table>' -ForEach $cases {
    It '<Title> is <Expected>' -ForEach $Rows {
        $environment = New-KbEnvironment @Problem @strict
        $realizable = $Expected -eq 'Realizable'
        $environment | Test-Realizable @strict -Deterministic:$Deterministic -TimeoutSeconds 60 | Should -Be $realizable

        $result = $environment | Invoke-Synthesis @strict -Deterministic:$Deterministic -TimeoutSeconds 60 -NoStore
        $result.Verdict | Should -Be $Expected -Because $result.Reason
        $result.Verified, ($null -ne $result.Protocol) | Should -Be $realizable, $realizable
    }
}

Describe 'The small rows of syntcomp' {
    It '<Title> is <Expected>' -ForEach $competition {
        New-KbEnvironment @Problem @strict | Test-Realizable @strict -TimeoutSeconds 60 | Should -Be ($Expected -eq 'Realizable')
    }

    # Some, such as a latch of 64 bits, are easy to decide but have no protocol small enough to write down.
    It 'get a verified protocol for nine in ten of the realizable ones' -ForEach @{ Problems = $competition.Where({ $_.Expected -eq 'Realizable' }).Problem } {
        $results = $Problems | ForEach-Object { New-KbEnvironment @_ @strict } | Invoke-Synthesis @strict -TimeoutSeconds 10 -NoStore
        $results.Verdict | Should -Not -Contain 'Unrealizable'
        $missing = @($results | Where-Object { -not $_.Verified })
        $missing.Count | Should -BeLessOrEqual ($Problems.Count / 10) -Because "these lack one: $($missing.Name)"
    }
}
