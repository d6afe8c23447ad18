BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $game = New-KbEnvironment "$Examples/shell-game.ispl"
}

Describe 'Strategy operators' {
    It 'give <Holds> under -Strategies <Strategies>' -ForEach @(
        @{ Strategies = 'FullInformation'; Holds = $true; Sees = $true }
        @{ Strategies = 'PerfectRecall'; Holds = $true; Sees = $false }
        @{ Strategies = 'Observation'; Holds = $false; Sees = $false }
    ) {
        $checks = $game | Test-KbProtocol -Strategies $Strategies -Detailed
        $checks.Holds | Should -Be $Holds, $false
        $null -ne $checks[0].Protocol | Should -Be $Holds
        "$($checks[0].Protocol.Text)" -match 'sees:' | Should -Be $Sees
        $checks[1].Protocol | Should -BeNullOrEmpty
    }

    It 'hand back a strategy that can be checked, drawn, exported and played against' {
        $check = ($game | Test-KbProtocol -Detailed)[0]
        $check | Test-KbProtocol | Should -BeTrue
        $check.Protocol | Export-KbGraph TestDrive:/strategy.svg
        Get-Content TestDrive:/strategy.svg -Raw | Should -Match 'pointLeft'
        $check.Protocol | Export-KbProtocol TestDrive:/strategy.yaml
        $game | Test-KbProtocol -Protocol TestDrive:/strategy.yaml -Specification 'F won' -WarningAction Ignore | Should -BeTrue
        $game | Test-KbProtocol -Specification 'F won' | Should -BeFalse
        ($check | Start-KbSimulation -Runs 4 -Seed 1 -NoStore).Outcome | Should -Be (@('Satisfied') * 4)
    }

    It 'leave an inner operator open under partial information' {
        $check = $game | Test-KbProtocol -Specification 'A X <player>F won' -Strategies Observation -Detailed
        $check.Holds | Should -BeNullOrEmpty
        $check.Reason | Should -Match 'starts with a strategy operator'
    }

    It 'need no protocol on a problem file, and keep to one that is given' {
        $toggle = New-KbEnvironment "$Examples/toggle.kb.yaml"
        $toggle | Test-KbProtocol -Specification '<operator>F not on' | Should -BeTrue
        $toggle | Test-KbProtocol -Specification '<operator>F not on' -Protocol "$Examples/toggle-idle.protocol.yaml" | Should -BeFalse
    }

    It 'choose only among actions whose preconditions are true' {
        $gate = New-KbEnvironment -Yaml @'
variables: { locked: bool, through: bool }
initial: not through
agents:
  walker: { actions: [pass, wait], requires: { pass: not locked } }
next: { through: do(pass) }
'@
        ($gate | Test-KbProtocol -Specification '<walker>F through', 'locked or <walker>F through' -Detailed).Holds |
            Should -Be $false, $true
    }

    It 'are refused in synthesis' {
        Get-ErrorId { Invoke-Synthesis "$Examples/toggle.kb.yaml" '<operator>F on' -NoStore } | Should -Be 'SynthesisNotSupported'
    }
}

Describe 'Invoke-Synthesis -Certify' {
    BeforeAll {
        $hopeless = New-KbEnvironment "$Examples/toggle-any-start.kb.yaml"
    }

    It 'marks the counter-strategy, and not the result, as verified' {
        $result = $hopeless | Invoke-Synthesis -Certify -NoStore
        $result.Certified, $result.CounterStrategy.Verified, $result.Verified | Should -Be $true, $true, $false
        ($hopeless | Invoke-Synthesis -NoStore).CounterStrategy.Verified | Should -BeFalse
    }

    It 'checks the clausal proof of a no under -MaxStates' {
        ($hopeless | Invoke-Synthesis -Certify -MaxStates 2 -NoStore).Certified | Should -BeTrue
    }

    It 'keeps the verdict of a problem that is not covered, and says why' {
        $result = $hopeless | Invoke-Synthesis -Specification 'K G on' -Certify -NoStore -WarningVariable said -WarningAction SilentlyContinue
        $result.Verdict, $result.Certified | Should -Be 'Unrealizable', $false
        "$said" | Should -Match 'not certified: .* temporal formula'
    }
}
