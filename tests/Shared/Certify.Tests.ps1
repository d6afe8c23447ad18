BeforeDiscovery {
    $shared = Convert-Path "$PSScriptRoot/../../../shared" -ErrorAction Stop
    $tables = foreach ($name in 'alpaga', 'language', 'literature', 'paper', 'puzzles', 'random', 'signals') {
        @{ Table = $name; Folder = "$shared/cases/$name" }
    }
}

BeforeAll {
    Import-Module "$PSScriptRoot/../../KbSynth.psd1"
}

Describe 'The unrealizable small rows of <Table>' -ForEach $tables {
    It 'are certified, where one agent has knowledge of the present only' {
        $certified = 0
        foreach ($row in Import-Csv -LiteralPath "$Folder/expected.tsv" -Delimiter "`t" | Where-Object tier -EQ 'small') {
            if ('Unrealizable' -notin $row.verdict, $row.deterministic) {
                continue
            }

            $constants = ConvertFrom-StringData ($row.constants -replace ' ', "`n")
            $environment = New-KbEnvironment -LiteralPath "$Folder/$($row.file)" -Constant $constants -WarningAction Ignore
            if ($environment.Agents.Count -gt 1) {
                continue
            }

            $options = @{ Deterministic = $row.verdict -ne 'Unrealizable'; TimeoutSeconds = 120; NoStore = $true }
            $result = $environment |
                Invoke-Synthesis -Certify @options -WarningVariable said -WarningAction SilentlyContinue -ErrorAction Stop
            $result.Verdict | Should -Be 'Unrealizable' -Because "$($row.file) $($row.constants)"
            if ("$said" -notmatch 'over a temporal formula') {
                $result.Certified | Should -BeTrue -Because "$($row.file) $($row.constants) $said"
                $certified++
            }
        }

        $certified | Should -BeGreaterThan 0
    }
}
