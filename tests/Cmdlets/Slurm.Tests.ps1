# These need the cluster that .ci/slurm starts, whose arrays hold four tasks and whose partition 'paused' runs none.
# KBSYNTH_TEST_SLURM says that it is the one in SLURM_CONF, so that no test ever submits to a real cluster.
BeforeAll {
    . "$PSScriptRoot/StoreSetup.ps1"
}

Describe 'Invoke-KbSweep -Slurm' -Tag Slurm -Skip:(-not $env:KBSYNTH_TEST_SLURM -and -not $env:KBSYNTH_REQUIRE_TOOLS) {
    BeforeAll {
        if (-not $env:KBSYNTH_TEST_SLURM) {
            throw 'Start the test cluster with .ci/slurm, and set SLURM_CONF and KBSYNTH_TEST_SLURM.'
        }

        function Get-Queue([string] $Format) {
            squeue --noheader --array --partition=paused "--format=$Format"
        }

        # Limits and other clusters need an accounting database, so scripts in front of Slurm's programs play its part.
        function Add-Shim([string] $Program, [string] $Script) {
            $real = (Get-Command $Program -CommandType Application | Select-Object -Last 1).Source
            $shim = New-ScratchPath $Program
            Set-Content -LiteralPath $shim -Value "#!/bin/bash`nreal='$real'`n$Script"
            chmod +x $shim
            $env:PATH = (Split-Path $shim) + [IO.Path]::PathSeparator + $env:PATH
        }

        $searchPath = $env:PATH
    }

    BeforeEach {
        $WarningPreference = 'SilentlyContinue'
        $file = New-CounterFile
        $folder = [IO.Directory]::CreateDirectory((New-ScratchPath 'it''s 100%a "$(odd)"')).FullName
        $stored = @{ Name = "night`n#SBATCH --hold; `$(false)"; Database = New-ScratchPath 'results.db' }
        $sweep = $stored + @{ Path = $file; Slurm = $true; SlurmFolder = $folder }
    }

    AfterEach {
        $env:PATH = $searchPath
        scancel --me
    }

    It 'runs a sweep that needs two arrays, and merges each result once' {
        $results = Invoke-KbSweep @sweep -Grid @{ N = -1, 1, 2; SEEN = 0, 1 } -WarningAction SilentlyContinue
        ($results | ForEach-Object { $_.ErrorId ? 'failed' : $_.Verdict }) |
            Sort-Object | Should -Be 'failed', 'failed', 'Realizable', 'Realizable', 'Unrealizable', 'Unrealizable'
        $results | Where-Object Protocol | Test-KbProtocol | Should -Be $true, $true
        Get-ChildItem -LiteralPath $folder | Should -BeNullOrEmpty

        Receive-KbSweep @stored | Should -BeNullOrEmpty
        (Invoke-KbSweep $file -Grid @{ N = 1, 2; SEEN = 0, 1 } @stored).Reused | Should -Be (, $true * 4)
        Get-KbResult -Database $stored.Database | Should -HaveCount 6
    }

    It 'passes partition, time and memory on, submits nothing twice, and cancels' {
        $request = @{ Grid = @{ N = 1..5 }; Partition = 'paused'; SlurmTime = '1:30:00'; MemoryLimitMB = 300; NoWait = $true }
        (Invoke-KbSweep @sweep @request).Queued | Should -Be 5
        (Invoke-KbSweep @sweep @request).Queued | Should -Be 5
        Get-Queue '%P %l %m' | Should -Be (, 'paused 1:30:00 812M' * 5)
        Get-Queue '%F' | Sort-Object -Unique | Should -HaveCount 2

        Get-KbSweep @stored | Stop-KbSweep
        Get-Queue '%i' | Should -BeNullOrEmpty
        Get-ChildItem -LiteralPath $folder | Should -BeNullOrEmpty
    }

    It 'reports a lost task, and collects it after resubmission' {
        $null = Invoke-KbSweep @sweep -Grid @{ N = 1, 2 } -Partition paused -NoWait
        $job = Get-Queue '%F' | Select-Object -First 1
        scancel "${job}_1"
        scontrol update "JobId=${job}_0" Partition=main

        $first = Receive-KbSweep @stored -Wait -ErrorVariable errors -ErrorAction SilentlyContinue
        $first.Constants.N | Should -Be 1
        $errors.FullyQualifiedErrorId | Should -BeLike 'SlurmTasksLost,*'
        (Get-KbSweep @stored).LostTasks | Should -BeLike 'counter N=2: it never started*'

        (Receive-KbSweep @stored -Resubmit -SlurmArgument '--partition=main' -Wait -ErrorAction Stop).Constants.N | Should -Be 2
        $totals = Get-KbSweep @stored
        $totals.Realizable, $totals.Lost | Should -Be 2, 0
    }

    It 'runs a throttled sweep one array after another' {
        $null = Invoke-KbSweep @sweep -Grid @{ N = 1..5 } -Partition paused -ThrottleLimit 2 -TimeoutSeconds 61 -NoWait
        $first, $second = Get-Queue '%F' | Sort-Object { [int] $_ } -Unique
        "$(scontrol show job $first)" | Should -Match 'ArrayTaskThrottle=2.*TimeLimit=00:04:00'
        "$(scontrol show job $second)" | Should -Match "Dependency=afterany:$first"
    }

    It 'drops the tasks of a file that has changed' {
        $null = Invoke-KbSweep @sweep -Partition paused -NoWait
        (Get-Content $file) -replace 'SEEN: 1', 'SEEN: 0' | Set-Content $file
        (Invoke-KbSweep @sweep).Verdict | Should -Be 'Unrealizable'
        Get-Queue '%i' | Should -BeNullOrEmpty
    }

    It 'says why tasks cannot start, and stops waiting for them: <Reason>' -ForEach @(
        @{ Request = @{ SlurmArgument = '--hold' }; Reason = 'JobHeldUser' }
        @{ Request = @{ Partition = 'brief'; SlurmTime = '5' }; Reason = 'Partition' }
    ) {
        Get-ErrorId { Invoke-KbSweep @sweep @Request -Grid @{ N = 1, 2 } } | Should -Be 'SlurmTasksBlocked'
        $totals = Get-KbSweep @stored -WarningVariable warnings
        $totals.Queued, $totals.Blocked | Should -Be 2, 2
        $totals.QueueReasons | Should -BeLike "2 tasks: $Reason*"
        "$warnings" | Should -BeLike "*$Reason*"
    }

    It 'lets the last request for memory stand' {
        $null = Invoke-KbSweep @sweep -Partition paused -MemoryLimitMB 300 -SlurmArgument '--mem-per-cpu', '900M' -NoWait
        "$(scontrol show job (Get-Queue '%F'))" | Should -Match 'MinMemoryCPU=900M'
        scancel --partition=paused
        Receive-KbSweep @stored -Resubmit -SlurmArgument '--mem=700M'
        "$(scontrol show job (Get-Queue '%F'))" | Should -Match 'MinMemoryNode=700M'
    }

    It 'feeds a sweep that is larger than the submit limit in parts' {
        Add-Shim sbatch @'
[[ "$*" =~ --array=([0-9]+)-([0-9]+) ]]
if (( $(squeue --noheader --array | wc -l) + BASH_REMATCH[2] - BASH_REMATCH[1] >= 2 )); then
    echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2
    echo 'sbatch: error: Batch job submission failed: Job violates accounting/QOS policy' >&2
    exit 1
fi
exec "$real" "$@"
'@
        $totals = Invoke-KbSweep @sweep -Grid @{ N = 1..5 } -SlurmArgument '--begin=now+1' -NoWait
        $totals.Queued, $totals.Unsubmitted | Should -Be 5, 3
        (Receive-KbSweep @stored -Wait -ErrorAction Stop).Constants.N | Sort-Object | Should -Be (1..5)
        Get-ChildItem -LiteralPath $folder | Should -BeNullOrEmpty
    }

    It 'follows tasks to the cluster that took them' {
        Add-Shim sbatch 'echo "$("$real" "${@:1:2}" "${@:4}");far"'
        foreach ($program in 'squeue', 'scancel', 'scontrol') {
            Add-Shim $program 'if [[ $1 == --clusters=far ]]; then exec "$real" "${@:2}"; fi'
        }
        $request = @{ Partition = 'paused'; SlurmArgument = '--clusters=near,far'; NoWait = $true }
        $null = Invoke-KbSweep @sweep @request
        $totals = Invoke-KbSweep @sweep @request
        $totals.Queued, $totals.Lost | Should -Be 1, 0
        $shims, $env:PATH = $env:PATH, $searchPath
        Get-Queue '%i' | Should -HaveCount 1

        $env:PATH = $shims
        Stop-KbSweep @stored
        $env:PATH = $searchPath
        Get-Queue '%i' | Should -BeNullOrEmpty
    }

    It 'does not call a task lost whose result is slow to show' {
        $null = Invoke-KbSweep @sweep -NoWait
        while (squeue --noheader --partition=main) {
            Start-Sleep -Milliseconds 200
        }
        $result = Get-ChildItem -LiteralPath $folder -Recurse -Filter *.result.json
        [IO.File]::Move($result, "$result.late")
        $totals = Get-KbSweep @stored
        $totals.Queued, $totals.Lost | Should -Be 1, 0

        [IO.File]::Move("$result.late", $result)
        Get-Content -LiteralPath "$($result.DirectoryName)/task.sh" | Should -Contain 'export DOTNET_MultiCoreJitNoProfileGather=1'
        (Receive-KbSweep @stored).Verdict | Should -Be 'Realizable'
    }

    It 'shows why sbatch refused, and leaves nothing behind' {
        "$(Get-ErrorRecord { Invoke-KbSweep @sweep -Partition absent })" | Should -BeLike 'sbatch failed:*invalid partition*'
        (Get-KbSweep @stored).Lost | Should -Be 0
        Get-ChildItem -LiteralPath $folder | Should -BeNullOrEmpty
    }
}
