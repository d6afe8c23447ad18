BeforeDiscovery {
    $models = foreach ($folder in Convert-Path "$PSScriptRoot/../../../shared/ispl", "$PSScriptRoot/../../../shared/atl") {
        Import-Csv -LiteralPath "$folder/expected.tsv" -Delimiter "`t" | Group-Object model | ForEach-Object {
            @{ Model = $_.Name; File = "$folder/$($_.Name).ispl"; Rows = $_.Group }
        }
    }
}

BeforeAll {
    Import-Module "$PSScriptRoot/../../KbSynth.psd1"

    # MCMAS counts bit patterns, and gives the last of three values two of them. So the six coordinates of
    # pursuit have 3^6 values and 4^6 patterns.
    $statesBehindPatterns = @{ TestSingleAssignment = 18; castles = 21; nim = 11; pursuit = 2916 }
}

Describe 'The ISPL model <Model>' -ForEach $models {
    BeforeAll {
        $output = Test-KbProtocol $File -Detailed -TimeoutSeconds 120 -Verbose -ErrorAction Stop 4>&1
        $messages, $checks = $output.Where({ $_ -is [Management.Automation.VerboseRecord] }, 'Split')
    }

    It 'has the verdicts of the table' {
        foreach ($row in $Rows) {
            $check = $checks[$row.formula_no - 1]
            $check.Formula | Should -Not -BeNullOrEmpty
            $check.Holds | Should -Be ($row.verdict -eq 'TRUE') -Because $check.Formula
        }
    }

    It 'has a strategy that wins, also when read from a file, for each group that can' {
        foreach ($check in $checks | Where-Object { $_.Holds -and $_.Formula -match '^<\w+>\s*([XFG] !?\w+|\(!?\w+ U \w+\))$' }) {
            $goal = $check.Formula -replace '^<\w+>' -replace '!', 'not ' -replace '^\((not \w+)', '(($1)'
            $check.Protocol | Export-KbProtocol TestDrive:/strategy.protocol.yaml -Force
            Test-KbProtocol $File $goal -Protocol TestDrive:/strategy.protocol.yaml -WarningAction Ignore |
                Should -BeTrue -Because $check.Formula
        }
    }

    if ($Rows[0].reachable_states -ne '-') {
        It 'reaches as many states as in MCMAS' {
            "$messages" | Should -Match "reach $($statesBehindPatterns[$Model] ?? $Rows[0].reachable_states) states"
        }
    }
}

Describe 'hidden_cards.ispl' {
    BeforeAll {
        $cards = New-KbEnvironment "$PSScriptRoot/../../../shared/atl/hidden_cards.ispl"
    }

    It 'is won only by a look at the hidden card' {
        $check = $cards | Test-KbProtocol -Specification '<a>F (over and ahead)' -Detailed
        $check.Protocol.Text | Should -Match 'sees: \["?Environment.bob"?\]'
        $cards | Test-KbProtocol -Specification '<a>F (over and ahead)' -Strategies Observation | Should -BeFalse
        $cards | Test-KbProtocol -Specification '<a>F (over and ahead)' -Strategies PerfectRecall | Should -BeFalse
    }
}
