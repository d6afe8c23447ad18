BeforeAll {
    . "$PSScriptRoot/StoreSetup.ps1"

    function Copy-ThroughClixml([Parameter(ValueFromPipeline)] [object] $InputObject) {
        $path = New-ScratchPath 'copy.xml'
        Export-Clixml -LiteralPath $path -InputObject $InputObject
        Import-Clixml -LiteralPath $path
    }

    $toggle = "$Examples/toggle.kb.yaml"
}

Describe 'Through Clixml' {
    It 'a result that was not stored prints as before and has a usable protocol' {
        $result = Invoke-Synthesis $toggle -NoStore
        $copy = $result | Copy-ThroughClixml
        $copy | Out-String | Should -Be ($result | Out-String)
        $copy | Test-KbProtocol | Should -BeTrue
        Test-KbProtocol $toggle -Protocol $copy.Protocol | Should -BeTrue
        $copy.Created | Should -Be $result.Created
    }

    It 'a stored result keeps its id, its constants and its counter-strategy' {
        $database = New-ScratchPath 'results.db'
        $copy = Invoke-Synthesis (New-CounterFile) -Constant @{ SEEN = 0 } -Database $database | Copy-ThroughClixml
        $copy.Constants.SEEN | Should -Be 0
        $copy.CounterStrategy.Play('zero')[-1].Lost | Should -BeTrue
        $copy | Remove-KbResult
        Get-KbResult -Database $database | Should -BeNullOrEmpty
    }

    It 'a protocol and an environment survive alone, however deeply they are nested' {
        $result = Invoke-Synthesis $toggle -NoStore
        $idle = Import-KbProtocol "$Examples/toggle-idle.protocol.yaml"
        $copy = ([pscustomobject] @{ A = [pscustomobject] @{ B = $result.Protocol, $result.Environment, $idle } } |
                Copy-ThroughClixml).A.B
        $copy[0] | Test-KbProtocol | Should -BeTrue
        $copy[1] | Test-KbProtocol -Protocol $copy[2] | Should -BeFalse
    }

    It 'every property of <_> is copied' -ForEach 'KbResult', 'KbProtocol', 'KbEnvironment' {
        (Get-TypeData "KbSynth.$_").PropertySerializationSet.ReferencedProperties | Sort-Object |
            Should -Be (([type] "KbSynth.$_").GetProperties().Name | Sort-Object)
    }

    It 'the parcel shows nowhere else' {
        $result = Invoke-Synthesis $toggle -NoStore
        ($result | ConvertTo-Csv), ($result | ConvertTo-Json), ($result | Format-List * | Out-String) -match 'Parcel' |
            Should -BeNullOrEmpty
    }

    It 'a copy that was read before the module was imported is taken too' {
        $path = New-ScratchPath 'copy.xml'
        Invoke-Synthesis $toggle -NoStore | Export-Clixml -LiteralPath $path
        $shell = [powershell]::Create().AddScript({
                param([string] $Path, [string] $Module)
                $copy = Import-Clixml -LiteralPath $Path
                Import-Module $Module
                $copy.PSTypeNames[0], $copy.Verdict, ($copy | Test-KbProtocol), ($copy | Test-KbProtocol -Protocol $copy.Protocol)
            })
        $shell.AddArgument($path).AddArgument("$Root/KbSynth.psd1").Invoke() |
            Should -Be 'Deserialized.KbSynth.KbResult', 'Realizable', $true, $true
        $shell.Dispose()
    }
}

# A job talks to its shell as a remote session does. PowerShell as a .NET tool has no program to start one with.
Describe 'Through a job' {
    It 'a result goes both ways' -Skip:(-not (Test-Path "$PSHOME/pwsh*" -Include pwsh, pwsh.exe)) {
        $copy = Start-Job { Import-Module "$using:Root/KbSynth.psd1"; Invoke-Synthesis $using:toggle -NoStore } |
            Receive-Job -Wait -AutoRemoveJob
        Test-KbProtocol $toggle -Protocol $copy.Protocol | Should -BeTrue
        Start-Job { Import-Module "$using:Root/KbSynth.psd1"; $using:copy | Test-KbProtocol } |
            Receive-Job -Wait -AutoRemoveJob | Should -BeTrue
    }
}

Describe 'A result whose database was replaced' {
    BeforeEach {
        $store = @{ Database = New-ScratchPath 'results.db' }
        $old = Invoke-Synthesis $toggle @store
        Remove-Item -LiteralPath $store.Database
        $new = Invoke-Synthesis (New-CounterFile) @store
    }

    It 'does not remove the record that now has its id' {
        $new.Id | Should -Be $old.Id
        Get-ErrorId { $old | Remove-KbResult } | Should -Be 'ResultNotFound'
        (Get-KbResult @store).Name | Should -Be 'counter'
    }

    It 'does not tie its simulation to that record' {
        $null = $old | Start-KbSimulation -Runs 1
        (Get-KbResult @store -Simulation).ResultId | Should -BeNullOrEmpty
    }
}
