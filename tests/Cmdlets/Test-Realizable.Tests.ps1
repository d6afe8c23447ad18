BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
}

Describe 'Test-Realizable' {
    It 'gives a bool for each kind of input' {
        $path = "$Examples/toggle.kb.yaml"
        $inputs = $path, (Get-Item $path), (New-KbEnvironment $path), (Invoke-Synthesis $path -NoStore), "$Examples/toggle-any-start.kb.yaml"
        $answers = $inputs | Test-Realizable
        $answers | Should -Be $true, $true, $true, $true, $false
        $answers | Should -BeOfType bool
    }

    It 'goes on after a bad item' {
        $answers = 42, "$Examples/toggle.kb.yaml" | Test-Realizable -ErrorVariable faults -ErrorAction SilentlyContinue
        $answers | Should -BeTrue
        $faults.Exception.ErrorId | Should -Be 'InvalidInput'
    }

    It 'takes a result that was serialized' {
        $result = Invoke-Synthesis "$Examples/toggle.kb.yaml" -NoStore
        $copy = [Management.Automation.PSSerializer]::Deserialize([Management.Automation.PSSerializer]::Serialize($result))
        $copy | Test-Realizable -ErrorAction Stop | Should -BeTrue
    }

    It 'replaces the spec without changing the environment' {
        $toggle = New-KbEnvironment "$Examples/toggle.kb.yaml"
        $toggle | Test-Realizable -Specification 'G K on' | Should -BeFalse
        $toggle | Test-Realizable | Should -BeTrue
    }

    It 'sets constants, and keeps those that the environment was given' {
        Test-Realizable "$Examples/puzzles/coins.kb.yaml" -Constant @{ N = 3; T = 2 } | Should -BeTrue
        $four = New-KbEnvironment "$Examples/puzzles/coins.kb.yaml" -Constant @{ N = 4; T = 3 }
        $result = $four | Test-Realizable -Constant @{ T = 2 } -Detailed
        $result.Verdict, $result.Constants.N, $result.Constants.T | Should -Be 'Unrealizable', 4, 2
        $four | Test-Realizable | Should -BeTrue
        { $four | Test-Realizable -Constant @{ Z = 1 } -ErrorAction Stop } | Should -Throw "*no constant 'Z'*"
    }

    It 'admits only single actions under -Deterministic' {
        $both = New-KbEnvironment "$Examples/toggle.kb.yaml" -Specification 'E do(toggle) and E do(wait)'
        $both | Test-Realizable | Should -BeTrue
        $both | Test-Realizable -Deterministic | Should -BeFalse
    }

    It 'gives a result without a protocol under -Detailed' {
        $result = Test-Realizable "$Examples/toggle.kb.yaml" -Detailed
        $result.Verdict | Should -Be 'Realizable'
        $result.Protocol | Should -BeNullOrEmpty
    }

    It 'gives an error and no value at a limit' {
        $answer = New-EndlessProblem | Test-Realizable -TimeoutSeconds 0.000001 -ErrorVariable fault -ErrorAction SilentlyContinue
        $null -eq $answer | Should -BeTrue
        $fault.Exception.ErrorId | Should -Be 'TimeLimitReached'
        $fault.CategoryInfo.Category | Should -Be 'OperationTimeout'
    }

    It 'takes a formula that is thousands of steps deep' {
        Test-Realizable "$Examples/toggle.kb.yaml" -Specification 'F[0..5000] not on' | Should -BeTrue
    }
}
