BeforeDiscovery {
    # Their table says Realizable. In the first, ann can never know q; in the second, no action affects the goal, which
    # fails for ever from a state with s false.
    $misjudged = 'observation-15.kb.yaml', 'observation-18.kb.yaml'

    function Get-SmallRow([IO.FileInfo] $Table) {
        foreach ($row in Import-Csv -LiteralPath $Table -Delimiter "`t" | Where-Object tier -EQ 'small') {
            foreach ($column in 'verdict', 'deterministic' | Where-Object { $row.$_ }) {
                @{
                    Title    = "$($row.file) $($row.constants)".Trim() + ($column -eq 'verdict' ? '' : ', if deterministic,')
                    Problem  = @{ LiteralPath = Join-Path $Table.DirectoryName $row.file; Constant = ConvertFrom-StringData ($row.constants -replace ' ', "`n") }
                    Options  = @{ Deterministic = $column -eq 'deterministic' } + ($row.knowledge ? @{ Knowledge = $row.knowledge } : @{})
                    Expected = $row.file -in $misjudged ? 'Unrealizable' : $row.$column
                }
            }
        }
    }

    $shared = Convert-Path "$PSScriptRoot/../../../shared" -ErrorAction Stop
    $cases = Get-Item "$shared/cases/*/expected.tsv" | ForEach-Object { @{ Table = $_.Directory.Name; Rows = @(Get-SmallRow $_) } }
    $cases += @{ Table = 'syntcomp-finite'; Rows = @(Get-SmallRow (Get-Item "$shared/syntcomp-finite/expected.tsv")) }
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
        $environment | Test-Realizable @strict @Options -TimeoutSeconds 60 | Should -Be $realizable

        $result = $environment | Invoke-Synthesis @strict @Options -TimeoutSeconds 60 -NoStore
        $result.Verdict | Should -Be $Expected -Because $result.Reason
        $result.Verified, ($null -ne $result.Protocol) | Should -Be $realizable, $realizable
    }
}

Describe 'The small rows of syntcomp' {
    It '<Title> is <Expected>' -ForEach $competition {
        New-KbEnvironment @Problem @strict | Test-Realizable @strict -TimeoutSeconds 60 | Should -Be ($Expected -eq 'Realizable')
    }

    It 'get a verified protocol for each realizable one' -ForEach @{ Problems = $competition.Where({ $_.Expected -eq 'Realizable' }).Problem } {
        $results = $Problems | ForEach-Object { New-KbEnvironment @_ @strict } | Invoke-Synthesis @strict -TimeoutSeconds 120 -NoStore
        $results | Where-Object { -not $_.Verified } | ForEach-Object Name | Should -BeNullOrEmpty
    }
}
