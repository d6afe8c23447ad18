BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $problem = "$PSScriptRoot/../../examples/toggle.kb.yaml"
}

Describe '-Method' {
    It 'runs only the named method, whose name needs no quotes' {
        (Invoke-Synthesis $problem -Method GuidedClaimGame -NoStore).Statistics.Method | Should -BeExactly 'guided claim game'
    }

    It 'refuses <Name> with <Id>' -ForEach @{ Name = 'circuit game'; Id = 'MethodDoesNotApply' }, @{ Name = 'magic'; Id = 'UnknownMethod' } {
        { Test-Realizable $problem -Method $Name -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
    }

    It 'gives Unknown where the method cannot settle the problem' {
        (Invoke-Synthesis $problem -Method consistency -NoStore).Verdict | Should -Be 'Unknown'
    }

    It 'completes names in <_>' -ForEach 'Invoke-Synthesis', 'Test-Realizable', 'Invoke-KbSweep' {
        $line = "$_ -Method cla"
        (TabExpansion2 $line $line.Length).CompletionMatches.CompletionText | Should -BeExactly "'claim game'"
    }
}
