BeforeDiscovery {
    $folder = Convert-Path "$PSScriptRoot/../../../shared/pddl" -ErrorAction Stop
    $rows = Import-Csv -LiteralPath "$folder/expected.tsv" -Delimiter "`t" | Where-Object tier -EQ 'small' | ForEach-Object {
        @{ Title = $_.file; Problem = @{ LiteralPath = "$folder/$($_.file)"; Domain = "$folder/$($_.domain)" }; Expected = $_.verdict }
    }
}

BeforeAll {
    Import-Module "$PSScriptRoot/../../KbSynth.psd1"
    $strict = @{ WarningAction = 'Stop'; ErrorAction = 'Stop' }
}

Describe 'The small rows of pddl' {
    It '<Title> is <Expected>' -ForEach $rows {
        $environment = New-KbEnvironment @Problem @strict
        $realizable = $Expected -eq 'Realizable'
        $environment | Test-Realizable @strict -TimeoutSeconds 60 | Should -Be $realizable

        $result = $environment | Invoke-Synthesis @strict -Certify -TimeoutSeconds 60 -NoStore
        $result.Verdict | Should -Be $Expected -Because $result.Reason
        $result.Verified, $result.Certified | Should -Be $realizable, (-not $realizable)
    }
}
