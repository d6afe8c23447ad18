# What a release offered and wrote must keep working. Each folder of shared/releases is one release.
BeforeDiscovery {
    $releases = Get-ChildItem "$PSScriptRoot/../../../shared/releases" -Directory -ErrorAction Stop |
        ForEach-Object { @{ Release = $_.Name; Folder = $_.FullName } }
}

BeforeAll {
    . "$PSScriptRoot/../Cmdlets/StoreSetup.ps1"

    # In the form of surface.txt.
    function Get-Surface {
        foreach ($command in Get-Command -Module KbSynth) {
            foreach ($parameter in $command.ParameterSets.Parameters) {
                @($parameter.Name) + $parameter.Aliases | ForEach-Object { "$command -$_" }
                if ($parameter.Position -ge 0) {
                    "$command -$($parameter.Name) at $($parameter.Position)"
                }
            }
        }
        foreach ($type in [KbSynth.KbResult].Assembly.GetExportedTypes()) {
            $type.GetProperties() | ForEach-Object { "$($type.Name) property $($_.Name)" }
        }
    }
}

Describe 'Release <Release>' -ForEach $releases {
    BeforeEach {
        $store = @{ Database = New-ScratchPath 'results.db' }
        [IO.File]::WriteAllBytes($store.Database, [IO.File]::ReadAllBytes("$Folder/results.db"))
    }

    It 'still has every cmdlet, parameter, alias, position and property' {
        $surface = [Collections.Generic.HashSet[string]] [string[]] (Get-Surface)
        Get-Content "$Folder/surface.txt" | Where-Object { -not $surface.Contains($_) } | Should -BeNullOrEmpty
    }

    It 'has a store that opens whole, if it is <Mode>' -ForEach @{ Mode = 'writable' }, @{ Mode = 'read-only' } {
        (Get-Item -LiteralPath $store.Database).IsReadOnly = $Mode -eq 'read-only'
        $results = Get-KbResult @store -ErrorAction Stop
        (Get-Item -LiteralPath $store.Database).IsReadOnly = $false
        $results | ForEach-Object { "$($_.Id) $($_.Name) $($_.Verdict) $($_.Protocol.StateCount)" } |
            Should -Be (Import-Csv "$Folder/results.csv" | ForEach-Object { "$($_.Id) $($_.Name) $($_.Verdict) $($_.States)" })
    }

    It 'has stored results that can be checked, played and solved again' {
        foreach ($result in Get-KbResult @store) {
            $again = @{ Deterministic = $result.Deterministic; ErrorAction = 'Stop'; WarningAction = 'Ignore' }
            $result | Test-Realizable @again | Should -Be ($result.Verdict -eq 'Realizable') -Because $result.Name
            if ($result.Protocol) {
                $result | Test-KbProtocol | Should -BeTrue -Because $result.Name
                ($result | Start-KbSimulation -Runs 2 -Seed 1).Outcome | Should -Not -Contain 'Violated'
            }
            else {
                $start = $result.CounterStrategy.Start()
                $start.Step($start.Moves[0]).Time | Should -Be 1
            }
        }
    }

    It 'has sweeps that resume, beside new results' {
        foreach ($result in Get-KbResult @store -Sweep *) {
            $point = $result | Invoke-KbSweep @store -Name $result.Sweep
            $point.Id, $point.Reused | Should -Be $result.Id, $true
        }
        (Invoke-Synthesis "$Examples/toggle.kb.yaml" @store).Id | Should -Be ((Import-Csv "$Folder/results.csv").Count + 1)
    }

    It 'has protocol files that meet the specs of their stored problems' {
        $files = Get-ChildItem "$Folder/*.protocol.*"
        $files | Should -Not -BeNullOrEmpty
        foreach ($file in $files) {
            Get-KbResult @store -Name $file.Name.Split('.')[0] -Last 1 | Test-KbProtocol -Protocol $file | Should -BeTrue
        }
    }
}
