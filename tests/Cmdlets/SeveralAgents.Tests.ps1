BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $muddy = Invoke-Synthesis "$Examples/muddy.kb.yaml" -NoStore
}

Describe 'Joint programs' {
    It 'gives a verified machine for each agent' {
        $muddy.Verified | Should -BeTrue
        $muddy.Protocol.Transitions.Agent | Select-Object -Unique | Should -Be 'child[1]', 'child[2]', 'child[3]'
    }

    It 'runs in the simulator without a violation' {
        ($muddy | Start-KbSimulation -Runs 20 -Seed 1).Outcome | Select-Object -Unique | Should -Be 'Satisfied'
    }

    It 'keeps the run that breaks the spec in the store' {
        $database = Join-Path $TestDrive 'joint.db'
        $fresh = New-KbEnvironment "$Examples/dining.kb.yaml" -Constant @{ N = 2 } | Invoke-Synthesis -Database $database
        $stored = Get-KbResult -Database $database -Id $fresh.Id
        $stored.Verdict | Should -Be 'Unrealizable'
        $stored.Counterexample.Steps.Count | Should -Be 2
    }

    It 'tells the alternating-bit protocol from a hasty one' {
        $channel = New-KbEnvironment "$Examples/alternating-bit.kb.yaml"
        $channel | Test-KbProtocol -Protocol "$Examples/alternating-bit.protocol.yaml" | Should -BeTrue
        $channel | Test-KbProtocol -Protocol "$Examples/alternating-bit-hasty.protocol.yaml" | Should -BeFalse
    }
}

Describe 'Teams without programs' {
    BeforeAll {
        # The spy must never learn the secret, but the friend must. Only a shared key makes that possible.
        $secret = @'
constants: { KEY: 1 }
variables: { secret: bool, key: bool, wire: bool }
initial: not wire
agents:
  sender: { observes: [secret, key], controls: { put: bool } }
  friend: { observes: [wire, KEY == 1 and key] }
  spy: { observes: [wire] }
next: { wire: put }
spec:
  - F Kw[friend] secret
  - G not Kw[spy] secret
'@
        $blink = '{ variables: { lit: bool }, agents: { a: { controls: { out: bool } } }, next: { lit: out }, spec: "X G (lit xor X lit)" }'
    }

    It 'invents the one-time pad, and runs it' {
        $result = New-KbEnvironment -Yaml $secret | Invoke-Synthesis -NoStore
        $result.Verified | Should -BeTrue
        ($result | Start-KbSimulation -Runs 10 -Seed 1).Outcome | Should -Not -Contain 'Violated'
    }

    It 'says who cannot tell what apart' {
        $result = New-KbEnvironment -Yaml $secret -Constant @{ KEY = 0 } | Invoke-Synthesis -NoStore -MaxStates 1
        $result.Verdict | Should -Be 'Unrealizable'
        $result.Reason | Should -Match "friend cannot tell apart points that differ in 'secret'"
    }

    It 'gives <Verdict> for a blinking light under <Reading>' -ForEach @(
        @{ Reading = 'PerfectRecall'; Verdict = 'Realizable' }
        @{ Reading = 'Clock'; Verdict = 'Realizable' }
        @{ Reading = 'ProtocolState'; Verdict = 'Realizable' }
        @{ Reading = 'Asynchronous'; Verdict = 'Unrealizable' }
        @{ Reading = 'Observation'; Verdict = 'Unrealizable' }
    ) {
        (New-KbEnvironment -Yaml $blink | Invoke-Synthesis -NoStore -Knowledge $Reading).Verdict | Should -Be $Verdict
    }

    It 'bounds and minimizes the number of states' {
        $light = New-KbEnvironment -Yaml $blink
        ($light | Invoke-Synthesis -NoStore -MaxStates 1).Verdict | Should -Be 'Unrealizable'
        $protocol = ($light | Invoke-Synthesis -NoStore -Minimal).Protocol
        $protocol.StateCount | Should -Be 2
        $protocol.IsMinimal | Should -BeTrue
    }

    It 'follows a history under <Reading>' -ForEach @(
        @{ Reading = 'PerfectRecall'; Counts = 1, 1, 1, 1 }
        @{ Reading = 'Clock'; Counts = 1, 1, 1, 1 }
        @{ Reading = 'Asynchronous'; Counts = 2, 2, 1, 1 }
        @{ Reading = 'Observation'; Counts = 3, 3, 1, 3 }
    ) {
        $counter = New-KbEnvironment -Yaml '{ variables: { n: 0..3 }, initial: n == 0, agents: { a: { observes: [n == 2] } }, next: { n: "min(n + 1, 3)" } }'
        $steps = $counter | Get-KbKnowledge -Observation $false, $false, $true, $false -Knowledge $Reading -WarningAction Ignore
        $steps.StateCount | Should -Be $Counts
    }
}
