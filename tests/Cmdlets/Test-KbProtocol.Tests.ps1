BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $toggle = New-KbEnvironment "$Examples/toggle.kb.yaml"
    $result = $toggle | Invoke-Synthesis -NoStore
    $idle = "$Examples/toggle-idle.protocol.yaml"

    function New-ProtocolFile([string] $Agent, [string[]] $Transition) {
        $path = Join-Path $TestDrive "$(New-Guid).yaml"
        Set-Content $path "format: kbsynth-protocol/1`nagents: { ${Agent}: { initial: q, transitions: [$($Transition -join ', ')] } }"
        $path
    }
}

Describe 'Test-KbProtocol' {
    It 'takes the protocol of a result, or a synthesized protocol alone' {
        $result, $result.Protocol | Test-KbProtocol | Should -Be $true, $true
    }

    It 'takes -Protocol as a protocol, a result, a path or a file' {
        $result.Protocol, $result, $idle, (Get-Item $idle), (Import-KbProtocol $idle) |
            ForEach-Object { New-KbEnvironment "$Examples/toggle.kb.yaml" | Test-KbProtocol -Protocol $_ } |
            Should -Be $true, $true, $false, $false, $false
    }

    It 'prefers -Protocol to the one in the result' {
        $result | Test-KbProtocol -Protocol $idle | Should -BeFalse
    }

    It 'gives each formula its verdict and counterexample under -Detailed' {
        $checks = $result | Test-KbProtocol -Specification 'G F on', 'F G on' -Detailed
        $checks.Formula | Should -Be 'G F on', 'F G on'
        $checks.Holds | Should -Be $true, $false
        $checks[0].Counterexample | Should -BeNullOrEmpty
        $loop = $checks[1].Counterexample.Steps | Where-Object InLoop
        $loop.State.on | Should -Contain $false
        $loop.Action.operator | Should -Contain 'toggle'
    }

    It 'reads knowledge as <Reading>' -ForEach @(
        @{ Reading = 'perfectrecall'; Holds = $true }
        @{ Reading = 'ProtocolState'; Holds = $false }
        @{ Reading = 'Observation'; Holds = $false }
    ) {
        $result | Test-KbProtocol -Knowledge $Reading | Should -Be $Holds
    }

    It 'checks that a program is implemented, unless other formulas are asked for' {
        $late = New-ProtocolFile agent '{ from: q, when: "true", do: [skip], to: r }', '{ from: r, when: "true", do: [set], to: r }'
        $never = New-ProtocolFile agent '{ from: q, when: "true", do: [skip], to: q }'
        Test-KbProtocol "$Examples/prophecy.kb.yaml" -Protocol $never | Should -BeTrue
        Test-KbProtocol "$Examples/prophecy.kb.yaml" -Protocol $late | Should -BeFalse
        Test-KbProtocol "$Examples/prophecy.kb.yaml" -Protocol $late -Specification 'F bit' | Should -BeTrue
    }

    It 'refuses a protocol that <Fault>' -ForEach @(
        @{ Fault = 'reads a hidden variable'; Guards = 'on', 'not on'; Words = 'observe' }
        @{ Fault = 'has overlapping guards'; Guards = 'true', 'light'; Words = 'overlap|both' }
        @{ Fault = 'lacks a reachable case'; Guards = , 'light'; Words = 'no transition' }
    ) {
        $path = New-ProtocolFile operator ($Guards | ForEach-Object { "{ from: q, when: '$_', do: [toggle], to: q }" })
        $output = $toggle | Test-KbProtocol -Protocol $path 2>&1
        $output | Should -BeOfType Management.Automation.ErrorRecord
        $output.Exception.Message | Should -Match $Words
    }

    It 'says why there is no protocol to check' {
        Get-ErrorId { $toggle | Test-KbProtocol } | Should -Be 'NoProtocol'
        Get-ErrorId { Invoke-Synthesis "$Examples/toggle-any-start.kb.yaml" -NoStore | Test-KbProtocol } | Should -Be 'NoProtocol'
        Get-ErrorId { Import-KbProtocol $idle | Test-KbProtocol } | Should -Be 'NoEnvironment'
    }

    Context 'on an ISPL file' {
        BeforeAll {
            Set-Content TestDrive:/blink.ispl @'
Agent Environment
  Vars: lit : boolean; end Vars
  Actions = { tick };
  Protocol: Other : { tick }; end Protocol
  Evolution: lit = true if lit = false; lit = false if lit = true; end Evolution
end Agent
Agent Sleeper
  Vars: awake : boolean; end Vars
  Actions = { doze };
  Protocol: Other : { doze }; end Protocol
  Evolution: awake = false if awake = true; end Evolution
end Agent
Evaluation lit if Environment.lit = true; end Evaluation
InitStates Environment.lit = true and Sleeper.awake = false; end InitStates
Groups g = { Sleeper }; end Groups
Formulae
  AG AF lit;
  <g> F G lit;
  K(Sleeper, lit);
end Formulae
'@
        }

        It 'checks its own protocols, with knowledge from the observation' {
            $checks = Test-KbProtocol TestDrive:/blink.ispl -Detailed
            $checks | ForEach-Object { "$($_.Holds)" } | Should -Be 'True', '', 'False'
            $checks[1].Reason | Should -Not -BeNullOrEmpty
            Test-KbProtocol TestDrive:/blink.ispl | Should -BeFalse
        }

        It 'gives no bool when only an undecided formula stands in the way' {
            (Test-KbProtocol TestDrive:/blink.ispl -Knowledge PerfectRecall -Detailed)[2].Holds | Should -BeTrue
            Get-ErrorId { Test-KbProtocol TestDrive:/blink.ispl -Knowledge PerfectRecall } | Should -Be 'Undecided'
        }
    }
}
