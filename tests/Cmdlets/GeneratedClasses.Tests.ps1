BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $Fixtures = Join-Path $Root 'tests/Fixtures/Export'

    function Get-Case([string] $Name) {
        $environment = New-KbEnvironment (Get-ChildItem "$Fixtures/$Name.kb.yaml", "$Fixtures/$Name.tlsf", "$Examples/$Name.kb.yaml" -ErrorAction Ignore)[0]
        $written = "$Fixtures/$Name.protocol.yaml"
        $protocol = (Test-Path $written) ? (Import-KbProtocol $written) : ($environment | Invoke-Synthesis -KeepKnowledge -NoStore).Protocol
        @{ Environment = $environment; Protocol = $protocol }
    }

    # One instance for each agent. Types cannot be unloaded, so each export has names of its own.
    function New-Controller([hashtable] $Case, [string] $Extension) {
        $class = 'C' + [guid]::NewGuid().ToString('N')
        $file = $Case.Protocol | Export-KbProtocol "$TestDrive/$class.$Extension" -Environment $Case.Environment -ClassName $class
        $text = Get-Content $file -Raw
        $names = [regex]::Matches($text, "class ($class\w*)").ForEach{ $_.Groups[1].Value } -notmatch '(Observation|Action|Registers)$'
        if ($Extension -eq 'cs') { Add-Type -TypeDefinition $text -CompilerOptions '-langversion:7.3' } else { . $file }
        $names.ForEach{ ($_ -as [type])::new() }
    }

    function Get-MemberName([type] $Type) {
        $Type.GetMembers().Where{ $_.MemberType -in 'Field', 'Property' }.ForEach('Name')
    }

    # Fields and enum members are found by position, whatever has become of their names.
    function ConvertTo-Typed([type] $Type, [string[]] $Names, [object] $Values, [object] $Environment) {
        $typed = [Activator]::CreateInstance($Type)
        $members = @(Get-MemberName $Type)
        $members.Count | Should -Be $Names.Count
        for ($index = 0; $index -lt $Names.Count; $index++) {
            $value = $Values[$Names[$index]]
            if ($value -is [string]) {
                $symbols = $Environment.Variables.Where{ $_.Name -ceq $Names[$index] }[0].Type.Trim('[', ']') -split ', '
                $value = $symbols.IndexOf($value)
            }
            $typed.($members[$index]) = $value
        }
        $typed
    }

    # As the simulator writes it: the state, and then each register.
    function Get-StateText([object] $Controller) {
        if (-not $Controller.PSObject.Properties['Registers']) { return $Controller.State }
        $registers = (Get-MemberName $Controller.Registers.GetType()).ForEach{ "$_=$($Controller.Registers.$_)".ToLower() -replace '_(\d)', '[$1]' }
        "$($Controller.State) $registers"
    }

    function ConvertTo-Action([object] $Controller, [object] $Agent, [object] $Values, [object] $Environment) {
        $type = $Controller.GetType().GetMethod('Step').ReturnType
        $type.IsEnum ? [enum]::ToObject($type, @($Agent.Actions).IndexOf($Values[$Agent.Name])) : (ConvertTo-Typed $type @($Agent.Controls) $Values $Environment)
    }
}

Describe 'A generated .<Extension> class' -ForEach @{ Extension = 'cs' }, @{ Extension = 'ps1' } {
    It 'runs in step with the simulator on <Name>' -ForEach @(
        @{ Name = 'reactor'; Deterministic = $true }
        @{ Name = 'robot'; Deterministic = $true }
        @{ Name = 'moore'; Deterministic = $true }
        @{ Name = 'arithmetic'; Deterministic = $true }
        @{ Name = 'joint'; Deterministic = $true }
        @{ Name = 'shared'; Deterministic = $true; Steps = 6 }
        @{ Name = 'registers'; Deterministic = $false; Steps = 40 }
        @{ Name = 'names'; Deterministic = $false }
    ) {
        $case = Get-Case $Name
        $environment = $case.Environment
        $controllers = @(New-Controller $case $Extension)
        $controllers.Count | Should -Be $environment.Agents.Count

        foreach ($run in $environment | Start-KbSimulation -Protocol $case.Protocol -Runs 2 -Steps ($Steps ?? 20) -Seed 1) {
            $run.Trace.Count | Should -Be ($Steps ?? 20)
            $controllers.ForEach{ $_.Reset() }
            foreach ($step in $run.Trace) {
                $states = for ($index = 0; $index -lt $controllers.Count; $index++) {
                    $controller, $agent = $controllers[$index], $environment.Agents[$index]
                    $observation = $controller.GetType().GetMethod('Step').GetParameters()[0].ParameterType
                    $picked = $controller.Step((ConvertTo-Typed $observation @($agent.Observes) $step.Observation $environment))
                    $taken = ConvertTo-Action $controller $agent $step.Action $environment
                    $controller.Allows($picked) -and $controller.Allows($taken) | Should -BeTrue
                    if ($Deterministic) { ConvertTo-Json $picked | Should -BeExactly (ConvertTo-Json $taken) }
                    $controllers.Count -gt 1 ? "$($agent.Name): $($controller.State)" : (Get-StateText $controller)
                }
                $states -join '; ' | Should -BeExactly $step.ProtocolState
                if ($Name -in 'reactor', 'robot') { "$($controllers[0].Known)" | Should -BeExactly "$(@($step.Known))" }
            }
        }
    }

    It 'allows exactly what the condition does, and picks the least' {
        $controller = New-Controller (Get-Case choice) $Extension
        foreach ($n in 0..4) {
            $picked = $controller.Step(@{ n = $n })
            $all = foreach ($x in 0..4) { foreach ($y in -2..4) { @{ x = $x; y = $y; free = 'blue' } } }
            $expected = $all.Where{ $_.x -in 1..3 -and $_.y -in -1, 0, 1, 3 -and $_.x + $_.y -gt $n -and $_.y -le $_.x }
            "$($all.Where{ $controller.Allows($_) }.ForEach{ $_.x, $_.y })" | Should -Be "$($expected.ForEach{ $_.x, $_.y })"
            "$($picked.x) $($picked.y) $($picked.free)" | Should -Be "$($expected[0].x) $($expected[0].y) red"
        }
    }

    It 'keeps odd names as text, and lists the allowed actions and what is known' {
        $controller = New-Controller (Get-Case names) $Extension
        $controller.AllowedActions() | Should -BeNullOrEmpty
        $controller.State | Should -BeExactly "it$([char]0x2019)s `"late`" \"

        "$($controller.Step(@{ class = $true }))" | Should -BeExactly 'return'
        $controller.Known | Should -BeExactly 'K ''$(exit)'' "\', 'K class'
        $controller.Knows('K class'), $controller.Knows('K Class') | Should -Be $true, $false

        $null = $controller.Step(@{})
        $controller.AllowedActions().ForEach{ [int]$_ } | Should -Be 1, 6
        $controller.Known | Should -BeNullOrEmpty
    }

    It 'refuses an impossible observation, and goes on from where it was' {
        $controller = New-Controller (Get-Case reactor) $Extension
        "$($controller.Step(@{ heat = 0; meter = 'blank' }))" | Should -Be 'probe'
        { $controller.Step(@{ heat = 4 }) } | Should -Throw '*heat must be in 0..3*'
        { $controller.Step(@{ heat = 3; meter = 'blank' }) } | Should -Throw '*cannot occur in state*'
        "$($controller.Step(@{ heat = 1; meter = 'high' }))" | Should -Be 'pump'
        $controller.Knows('K critical') | Should -BeTrue
    }

    It 'can be named <_>' -ForEach 'class', 'Step', '1 + 1' {
        $file = (Get-Case toggle).Protocol | Export-KbProtocol "$TestDrive/named.$Extension" -ClassName $_ -Force
        $text = Get-Content $file -Raw
        if ($Extension -eq 'cs') { Add-Type -TypeDefinition $text } else { . $file }
        $type = [regex]::Matches($text, '(?m)^(?:public sealed )?class @?(\w+)')[-1].Groups[1].Value -as [type]
        "$($type::new().Step(@{ light = $true }))" | Should -Be 'toggle'
    }
}
