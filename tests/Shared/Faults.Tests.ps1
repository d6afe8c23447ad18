# Every row of shared/faults/README.md, with what it calls right.
BeforeAll {
    . "$PSScriptRoot/../Cmdlets/StoreSetup.ps1"
    $faults = Convert-Path "$PSScriptRoot/../../../shared/faults" -ErrorAction Stop
    $quiet = @{ WarningAction = 'SilentlyContinue' }
    $solve = $quiet + @{ NoStore = $true; TimeoutSeconds = 60 }

    # The result, or else the error.
    function Invoke-Fault([string] $File, [string[]] $Specification) {
        $spec = $Specification ? @{ Specification = $Specification } : @{}
        Invoke-Synthesis "$faults/$File" @solve @spec 2>&1
    }
}

Describe 'A slip is read as it was meant, or refused with its place and cause' {
    It '<File>' -ForEach @(
        @{ File = 'type-bracketed-range.kb.yaml'; Verdict = 'Unrealizable'; Cause = '0\.\.3' }
        @{ File = 'type-two-bounds.kb.yaml'; Verdict = 'Unrealizable'; Cause = '1\.\.6' }
        @{ File = 'type-bracketed-bool.kb.yaml'; Verdict = 'Unrealizable'; Cause = 'bool' }
        @{ File = 'symbol-case.kb.yaml'; Verdict = 'Realizable'; Cause = '(?-i)Closed.*closed|closed.*Closed' }
        @{ File = 'initial-under-define.kb.yaml'; Verdict = 'Realizable'; Cause = 'indent' }
        @{ File = 'spec-under-define.kb.yaml'; Verdict = 'Unrealizable'; Cause = 'indent' }
        @{ File = 'missing-comma.kb.yaml'; Verdict = 'Unrealizable'; Cause = 'comma' }
        @{ File = 'knows-subscript.kb.yaml'; Verdict = 'Realizable'; Cause = 'K\[a\]' }
        @{ File = 'knows-call.kb.yaml'; Verdict = 'Realizable'; Cause = 'K\[a\]' }
        @{ File = 'smart-quotes.kb.yaml'; Verdict = 'Realizable'; Cause = 'plain.*quotes' }
        @{ File = 'en-dash.kb.yaml'; Verdict = 'Realizable'; Cause = 'dash' }
        @{ File = 'deadline-less-equal.kb.yaml'; Verdict = 'Realizable'; Cause = 'F\[0\.\.9\]' }
        @{ File = 'deadline-colon.kb.yaml'; Verdict = 'Realizable'; Cause = 'F\[0\.\.9\]' }
        @{ File = 'full-width.kb.yaml'; Verdict = 'Realizable'; Cause = 'full-width' }
    ) {
        $outcome = Invoke-Fault $File
        if ($outcome -is [Management.Automation.ErrorRecord]) {
            $outcome.Exception.Line | Should -BeGreaterThan 0
            $outcome.Exception.Cause | Should -Match $Cause
        }
        else {
            $outcome.Verdict | Should -Be $Verdict
        }
    }

    It 'array-by-size.kb.yaml' {
        $outcome = New-KbEnvironment "$faults/array-by-size.kb.yaml" @quiet 2>&1
        $outcome.Variables.Count -eq 3 -or "$outcome" -match 'door\[i in 1\.\.3\]' | Should -BeTrue -Because "$outcome"
    }

    It 'indexed-action.kb.yaml' {
        (Invoke-Fault 'indexed-action.kb.yaml').Environment.Agents[0].Actions | Should -Be 'call[1]', 'call[2]', 'call[3]'
    }

    It '<_> is realizable' -ForEach 'recursive-define.kb.yaml', 'info-semicolons.tlsf', 'bus-range.tlsf', 'signals-named-le.tlsf' {
        (Invoke-Fault $_).Verified | Should -BeTrue
    }

    It 'open-common.kb.yaml gets only advice that can be followed' {
        $result = Invoke-Fault 'open-common.kb.yaml'
        $result.Verdict -ne 'Unknown' -or $result.Reason -match '-Knowledge' | Should -BeTrue -Because $result.Reason
        (Invoke-Synthesis "$faults/open-common.kb.yaml" -Knowledge Observation @solve).Verdict | Should -Not -Be 'Unknown'
    }
}

Describe 'Files as people save them' {
    It '<File>' -ForEach @(
        @{ File = 'saved-as-gbk.kb.yaml'; Expected = '走廊的灯'; Warning = 'gb2312' }
        @{ File = 'stray-byte.kb.yaml'; Expected = 'Lumière'; Warning = 'windows-1252.*line 2' }
    ) {
        $result = Invoke-Fault $File
        $result.Name, $result.Verdict | Should -Be $Expected, 'Realizable'
        "$($result.Environment.Warnings)" | Should -Match $Warning
    }

    It 'state-case.protocol.yaml' {
        $refusal = Get-ErrorRecord { Test-KbProtocol "$faults/wide-state.kb.yaml" -Protocol "$faults/state-case.protocol.yaml" }
        "$refusal" | Should -Match "state-case.protocol.yaml:4:.*Did you mean 'idle'"
    }
}

Describe 'Other formats' {
    It '<_> is read with a warning' -ForEach 'variable-twice.ispl', 'proposition-twice.ispl' {
        (Test-KbProtocol "$faults/$_" -Detailed @quiet -WarningVariable warnings).Holds | Should -BeTrue
        "$warnings" | Should -Match 'lit|bright'
    }

    It 'strategy-formula.ispl' {
        $checks = Test-KbProtocol "$faults/strategy-formula.ispl" -Detailed @quiet
        $checks[0].Holds, $checks[1].Holds | Should -Be $true, $null
        $checks[1].Reason | Should -Not -BeNullOrEmpty
    }

    It 'hoa-labels.tlsf' {
        $file = Invoke-Fault 'hoa-labels.tlsf' | Export-KbProtocol (New-ScratchPath 'x.hoa')
        $labels = (Select-String -LiteralPath $file -Pattern '^\s*\[(.*)\]').Matches | ForEach-Object { $_.Groups[1].Value }
        $labels | Should -HaveCount 2
        $labels | Should -Match '^\(?!?0\)? ?& ?\(?!?1\)?$'
    }

    It 'aiger-names.tlsf' -Skip:(-not (Get-Command berkeley-abc -ErrorAction Ignore) -and -not $env:KBSYNTH_REQUIRE_TOOLS) {
        $file = Invoke-Fault 'aiger-names.tlsf' | Export-KbProtocol (New-ScratchPath 'x.aig')
        "$(berkeley-abc -c "read $file; print_stats")" | Should -Match 'i/o =\s+2/\s+1'
    }
}

Describe 'Results' {
    It 'a result survives Clixml, stored or not' {
        foreach ($where in @{ NoStore = $true }, @{ Database = New-ScratchPath 'results.db' }) {
            $result = Invoke-Synthesis "$Examples/toggle.kb.yaml" @where
            $result | Export-Clixml -LiteralPath ($path = New-ScratchPath 'result.xml')
            $copy = Import-Clixml -LiteralPath $path
            $copy | Out-String | Should -Be ($result | Out-String)
            Test-KbProtocol "$Examples/toggle.kb.yaml" -Protocol $copy.Protocol | Should -BeTrue
        }
    }

    It 'an old result does not remove the record that has its id in a restored database' {
        $store = @{ Database = New-ScratchPath 'results.db' }
        $null = Invoke-Synthesis "$Examples/toggle.kb.yaml" @store
        $backup = [IO.File]::ReadAllBytes($store.Database)
        $old = Invoke-Synthesis "$Examples/toggle.kb.yaml" @store
        [IO.File]::WriteAllBytes($store.Database, $backup)
        $null = Invoke-Synthesis "$Examples/toggle.kb.yaml" @store
        Get-ErrorId { $old | Remove-KbResult } | Should -Be 'ResultNotFound'
        Get-KbResult @store | Should -HaveCount 2
    }

    It 'a <_> with no body is served, or refused and not made' -ForEach 'move', 'step', 'close' {
        $session = Invoke-Synthesis "$Examples/toggle.kb.yaml" -NoStore | Start-KbSimulation -Serve -NoBrowser
        try {
            $game = Invoke-RestMethod "$($session.Url)api/games" -Method Post -Body '{"seats": ["environment"]}' -NoProxy
            $seat = [uri] "$($session.Url)api/seats/$($game.seats.environment)"
            $before = (Invoke-RestMethod $seat -NoProxy).time

            # Only a raw request can leave out Content-Length.
            $client = [Net.Sockets.TcpClient]::new($seat.Host, $seat.Port)
            $client.GetStream().Write(
                [Text.Encoding]::ASCII.GetBytes("POST $($seat.AbsolutePath)/$_ HTTP/1.1`r`nHost: $($seat.Authority)`r`n`r`n"))
            $status = [IO.StreamReader]::new($client.GetStream()).ReadLine()
            $client.Dispose()
            if ($status -notmatch ' 2\d\d ') {
                Start-Sleep -Milliseconds 300
                (Invoke-RestMethod $seat -NoProxy).time | Should -Be $before -Because $status
            }
        }
        finally {
            $session | Stop-KbSimulation
        }
    }

    It '<_> is a vacuous win' -ForEach 'vacuous-broken.kb.yaml', 'vacuous-unsatisfiable.kb.yaml', 'strict-vacuous.tlsf' {
        $result = Invoke-Fault $_
        $result.Verdict | Should -Be 'Realizable'
        "$($result.Warnings)" | Should -Match 'vacuous'
    }

    It 'ten coins take under 5 MB of the store, counter-strategy included' {
        $store = @{ Database = New-ScratchPath 'results.db' }
        $result = Invoke-Synthesis "$Examples/puzzles/coins.kb.yaml" -Constant @{ N = 10; T = 2 } @store
        (Get-Item -LiteralPath $store.Database).Length | Should -BeLessThan 5MB
        (Get-KbResult @store).CounterStrategy.States.Count | Should -Be $result.CounterStrategy.StateCount
    }

    It 'a wide counterexample keeps its Action at <_> columns' -ForEach 80, 120 {
        $check = Test-KbProtocol "$faults/wide-state.kb.yaml" -Protocol "$faults/wait.protocol.yaml" -Detailed
        $check.Counterexample | Out-String -Width $_ | Should -Match '(?s)Action.*wait'
    }

    It 'late-deadline.tlsf fails at time 2' {
        $runs = Start-KbSimulation "$faults/late-deadline.tlsf" -Protocol "$faults/silent.protocol.yaml" -Runs 30 -Seed 1 -NoStore
        $runs.Where({ $_.Outcome -eq 'Violated' })[0].Reason | Should -Match 'time 2\b'
        (Invoke-Fault 'late-deadline.tlsf').Reason | Should -Match 'time 2\b'
        (Invoke-Fault 'late-deadline.tlsf').Reason | Should -Not -Match 'long run|time 3\b'
    }

    It 'a counterexample ends when the deadline has passed' {
        $check = Test-KbProtocol "$faults/late-deadline.kb.yaml" 'F[0..1] X rung' -Protocol "$faults/wait.protocol.yaml" -Detailed
        $check.Counterexample.Steps[-1].Time, $check.Counterexample.LoopStart | Should -Be 2, $null
    }

    It 'the reason for a fact that never holds is true' {
        $reason = (Invoke-Fault 'late-deadline.kb.yaml' 'F[0..2] K rung').Reason
        $reason | Should -Match 'rung'
        $reason | Should -Not -Match 'down to 0'
    }

    It 'deadline-reason.kb.yaml ends at time 10' {
        $times = [regex]::Matches((Invoke-Fault 'deadline-reason.kb.yaml').Reason, 'time (\d+)') | ForEach-Object { [int] $_.Groups[1].Value }
        ($times | Measure-Object -Maximum).Maximum | Should -Be 10
    }

    It 'deadline-knowledge.kb.yaml needs one state' {
        (Invoke-Fault 'deadline-knowledge.kb.yaml').Protocol.StateCount | Should -Be 1
    }

    It 'a missing SQLite library is named, with the platform and -NoStore' {
        $copy = Split-Path (New-ScratchPath 'KbSynth.psd1')
        $build = Get-Content "$Root/module/bin/current"
        $null = New-Item "$copy/module/bin/$build" -ItemType Directory
        Copy-Item "$Root/KbSynth.psd1" $copy
        Copy-Item "$Root/module/*" "$copy/module" -Exclude bin -Recurse
        Copy-Item "$Root/module/bin/current" "$copy/module/bin"
        Copy-Item "$Root/module/bin/$build/*.*" "$copy/module/bin/$build"

        $Root = $copy
        $shell = Start-Shell {
            param([string] $File, [string] $Database)
            (Invoke-Synthesis $File -Database $Database -WarningVariable warnings 3>$null).Verdict
            [IO.File]::WriteAllText($Database, '')
            $refusal = Get-KbResult -Database $Database 2>&1
            [Console]::WriteLine("$($refusal.FullyQualifiedErrorId) $refusal`n$warnings")
        } "$Examples/toggle.kb.yaml", (New-ScratchPath 'results.db')
        $named = "e_sqlite3.*$([Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier).*-NoStore"
        $shell.StandardOutput.ReadToEnd() | Should -Match "Realizable\s+DatabaseUnavailable.*$named.*\n.*not stored.*$named"
    }
}
