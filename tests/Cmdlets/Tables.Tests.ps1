BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    function Get-Line([Parameter(ValueFromPipeline)] [object] $Value, [int] $Width = 80) {
        end { @($input | Out-String -Width $Width -Stream).Where{ $_.Trim() } }
    }
}

Describe 'Tables' {
    It 'fit the twelve coins on a screen of <_> columns' -ForEach 80, 120 {
        $lines = (Invoke-Synthesis "$Examples/puzzles/coins.kb.yaml" -Constant @{ N = 12; T = 3 } -NoStore).Protocol | Get-Line -Width $_
        $lines.Count | Should -BeLessThan 32
        $lines[1] | Should -Match '^From +When +Do +To$'
        $lines[3] | Should -Match 'pan\[[\d.,]+\] = \w+, pan\[[\d.,]+\] = \w+,'
    }

    It 'keep the action of a counterexample whose state is wide' {
        $names = 1..9 | ForEach-Object { "a_window_that_is_open_$_" }
        $variables = [ordered]@{}
        $names.ForEach{ $variables[$_] = 'bool' }
        $problem = @{ variables = $variables; agents = @{ operator = @{ actions = 'toggle', 'wait' } }; spec = "X $($names[0])" }
        $check = New-KbEnvironment -Definition $problem | Test-KbProtocol -Protocol "$Examples/toggle-idle.protocol.yaml" -Detailed
        foreach ($shown in $check.Counterexample, $check.Counterexample.Steps) {
            $text = ($shown | Get-Line) -join "`n"
            $text | Should -Match 'operator=wait'
            $text | Should -Match 'a_window_that_is_open_9='
            $text | Should -Not -Match 'Choices|Loop'
        }
    }

    It 'mark the formulas that come from a program' {
        $lines = Invoke-Synthesis "$Examples/robot-program.kb.yaml" -NoStore | Test-KbProtocol -Detailed | Get-Line
        "$lines" | Should -Match 'from the program of robot'
    }

    It 'sum up a batch of runs, and keep the first that is violated' {
        $settings = @{ Protocol = "$Examples/toggle-idle.protocol.yaml"; Runs = 50; Steps = 2; Seed = 1; NoStore = $true }
        $violated = (Start-KbSimulation "$Examples/toggle.kb.yaml" @settings).Where{ $_.Outcome -eq 'Violated' }
        $summary = Start-KbSimulation "$Examples/toggle.kb.yaml" @settings -Summary
        $summary.Runs, $summary.Violated, $summary.FirstViolated.Seed | Should -Be 50, $violated.Count, $violated[0].Seed
        "$($summary.FirstViolated.Trace)" | Should -Be "$($violated[0].Trace)"
        ($summary | Get-Line).Count | Should -Be 3
    }
}
