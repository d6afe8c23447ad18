BeforeAll {
    . "$PSScriptRoot/StoreSetup.ps1"
}

Describe 'The store' {
    BeforeEach {
        $file = New-CounterFile
        $database = New-ScratchPath 'results.db'
        $shells = [Collections.Generic.List[Diagnostics.Process]]::new()
    }

    AfterEach {
        # On Windows the scratch files cannot be deleted until their processes have ended.
        $shells | ForEach-Object { $_.Kill(); $_.WaitForExit() }
    }

    It 'holds every point once after a sweep was killed twenty times' {
        $random = [Random]::new(6)
        $sweep = {
            param([string] $File, [string] $Database, [int] $Last)
            [Console]::WriteLine('0')
            Invoke-KbSweep $File -Grid @{ N = 1..$Last } -Name night -Database $Database | & { process { if (-not $_.Reused) { [Console]::WriteLine($_.Id) } } }
            [Threading.Thread]::Sleep(60000)
        }

        # The grid grows, so that there is always work to interrupt. Some kills come as the sweep opens the database.
        $announced = foreach ($round in 1..20) {
            $shell = Start-Shell $sweep $file, $database, (40 * $round)
            $shells.Add($shell)
            $results = $round % 4 -eq 1 ? 0 : $random.Next(1, 10)
            0..$results | ForEach-Object { [long] $shell.StandardOutput.ReadLine() }
            [Threading.Thread]::Sleep($random.Next($results ? 5 : 200))
            $shell.HasExited | Should -BeFalse
            $shell.Kill()
            $shell.WaitForExit()
        }

        $last = Invoke-KbSweep $file -Grid @{ N = 1..800 } -Name night -Database $database
        $stored = Get-KbResult -Database $database
        Invoke-Sql $database 'PRAGMA integrity_check' | Should -Be 'ok'
        "$($stored.Constants.N | Sort-Object)" | Should -Be "$(1..800)"
        $stored.Where({ $_.Protocol.StateCount -ne 1 }) | Should -BeNullOrEmpty
        $kept = $last.Where({ $_.Reused }).Id
        $announced.Where({ $_ -and $_ -notin $kept }) | Should -BeNullOrEmpty
        $announced.Where({ $_ }).Count | Should -BeGreaterOrEqual 15
    }

    It 'loses nothing of eight processes that write at once' {
        $writer = {
            param([string] $File, [string] $Database, [int] $First)
            $null = Invoke-Synthesis $File -NoStore
            [Console]::WriteLine('ready')
            while (-not [IO.File]::Exists("$Database.go")) { [Threading.Thread]::Sleep(10) }
            foreach ($n in $First..($First + 9)) { $null = New-KbEnvironment $File -Constant @{ N = $n } | Invoke-Synthesis -Database $Database }
            $null = Invoke-KbSweep $File -Grid @{ N = 81..100 } -Name shared -Database $Database
        }
        0..7 | ForEach-Object { $shells.Add((Start-Shell $writer $file, $database, (10 * $_ + 1))) }
        $shells | ForEach-Object { $_.StandardOutput.ReadLine() } | Should -Be (, 'ready' * 8)
        Set-Content "$database.go" ''

        -join ($shells | ForEach-Object { $_.StandardOutput.ReadToEnd() }) | Should -BeNullOrEmpty
        "$((Get-KbResult -Database $database).Constants.N | Sort-Object)" | Should -Be "$(1..100)"
        Invoke-Sql $database 'PRAGMA integrity_check' | Should -Be 'ok'
    }

    It 'loses nothing of ForEach-Object -Parallel' {
        $ids = 1..40 | ForEach-Object -ThrottleLimit 8 -Parallel {
            Import-Module "$using:Root/KbSynth.psd1"
            (New-KbEnvironment $using:file -Constant @{ N = $_ } | Invoke-Synthesis -Database $using:database).Id
        }
        $ids | Sort-Object | Should -Be (1..40)
        (Get-KbResult -Database $database).Constants.N | Sort-Object | Should -Be (1..40)
    }
}
