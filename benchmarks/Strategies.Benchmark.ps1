# Checks ATL on three families of games, beside MCMAS if `mcmas` is on the path. Our time includes reading the file and
# building each winning strategy. MCMAS 1.3.0 crashes on <g>(p U q), so the formulas have none.
[CmdletBinding()]
param(
    # The sticks in the heap.
    [int[]] $Nim = 5000,

    # The walls of each of three castles.
    [int[]] $Walls = 170,

    # The number of castles with three walls each.
    [int[]] $Castles = 7,

    # The side of the grid.
    [int[]] $Pursuit = 9,

    # Where to keep the models. By default they are deleted.
    [string] $Folder
)

$ErrorActionPreference = 'Stop'
Import-Module "$PSScriptRoot/../KbSynth.psd1"

function Format-Agent([string] $Name, [string] $Sees, [string[]] $Actions, [string[]] $Protocol) {
    @"
Agent $Name
  $(if ($Sees) { "Lobsvars = {$Sees};" })
  Vars: ready : boolean; end Vars
  Actions = {$($Actions -join ', ')};
  Protocol: $Protocol end Protocol
  Evolution: ready = true if ready = true; end Evolution
end Agent
"@
}

# One heap. The players take one or two sticks in turn, and whoever takes the last wins.
function Format-Nim([int] $Sticks) {
    $players = foreach ($turn in 'first', 'second') {
        Format-Agent "P$turn" '' 'one', 'two', 'pass' @(
            "Environment.turn = $turn and Environment.heap >= 1 : {one};"
            "Environment.turn = $turn and Environment.heap >= 2 : {two};"
            'Other : {pass};')
    }
    @"
Agent Environment
  Obsvars: heap : 0..$Sticks; turn : {first, second}; end Obsvars
  Actions = {tick};
  Protocol: Other : {tick}; end Protocol
  Evolution:
    heap = heap - 1 and turn = second if Pfirst.Action = one;
    heap = heap - 2 and turn = second if Pfirst.Action = two;
    heap = heap - 1 and turn = first if Psecond.Action = one;
    heap = heap - 2 and turn = first if Psecond.Action = two;
  end Evolution
end Agent
$players
Evaluation
  over if Environment.heap = 0;
  firstWins if Environment.heap = 0 and Environment.turn = second;
  secondWins if Environment.heap = 0 and Environment.turn = first;
end Evaluation
InitStates
  Environment.heap = $Sticks and Environment.turn = first and Pfirst.ready = true and Psecond.ready = true;
end InitStates
Groups p1 = {Pfirst}; p2 = {Psecond}; both = {Pfirst, Psecond}; end Groups
Formulae
  <p1>F firstWins;
  <p2>F secondWins;
  <both>F secondWins;
  <both>G !over;
  <p1>G !secondWins;
  AG (<p1>F firstWins or <p2>F secondWins);
end Formulae
"@
}

# All castles act at once. Each attacks another or guards itself. A castle loses a wall to two attacks, or to one that
# it does not guard against. Without walls it has fallen.
function Format-Castle([int] $Count, [int] $Height) {
    $all = 1..$Count
    $damage = foreach ($castle in $all) {
        $attacks = @($all -ne $castle | ForEach-Object { "C$_.Action = hit$castle" })
        $pairs = for ($i = 1; $i -lt $attacks.Count; $i++) { "($($attacks[$i]) and ($($attacks[0..($i - 1)] -join ' or ')))" }
        $unguarded = "(($($attacks -join ' or ')) and !(C$castle.Action = guard))"
        "w$castle = w$castle - 1 if w$castle > 0 and ($($pairs -join ' or ') or $unguarded);"
    }
    $lords = foreach ($castle in $all) {
        $moves = @($all -ne $castle | ForEach-Object { "hit$_" }) + 'guard'
        Format-Agent "C$castle" "w$castle" ($moves + 'rest') "Environment.w$castle > 0 : {$($moves -join ', ')};", 'Other : {rest};'
    }
    @"
Semantics = SingleAssignment;
Agent Environment
  Vars: $($all | ForEach-Object { "w$_ : 0..$Height;" }) end Vars
  Actions = {tick};
  Protocol: Other : {tick}; end Protocol
  Evolution: $damage end Evolution
end Agent
$lords
Evaluation
  firstDown if Environment.w1 = 0;
  lastDown if Environment.w$Count = 0;
  ruins if $(($all | ForEach-Object { "Environment.w$_ = 0" }) -join ' and ');
end Evaluation
InitStates $(($all | ForEach-Object { "Environment.w$_ = $Height and C$_.ready = true" }) -join ' and '); end InitStates
Groups
  one = {C1}; two = {C1, C2};
  rest = {$(($all -ne 1 | ForEach-Object { "C$_" }) -join ', ')};
  lords = {$(($all | ForEach-Object { "C$_" }) -join ', ')};
end Groups
Formulae
  <rest>F firstDown;
  <one>G !firstDown;
  <two>F lastDown;
  <two>G !firstDown;
  <lords>F ruins;
  <rest>F K(C1, firstDown);
end Formulae
"@
}

# Two hounds chase a fox on a grid. The hounds move together, then the fox.
function Format-Pursuit([int] $Side) {
    $last = $Side - 1
    $runners = @{ Name = 'HoundA'; At = 'a'; Turn = 'hounds' }, @{ Name = 'HoundB'; At = 'b'; Turn = 'hounds' },
    @{ Name = 'Fox'; At = 'f'; Turn = 'fox' }
    $steps = foreach ($runner in $runners) {
        $name, $x, $y = $runner.Name, "$($runner.At)x", "$($runner.At)y"
        "$y = $y + 1 if $name.Action = north; $y = $y - 1 if $name.Action = south;"
        "$x = $x + 1 if $name.Action = east; $x = $x - 1 if $name.Action = west;"
    }
    $agents = foreach ($runner in $runners) {
        $turn = "Environment.turn = $($runner.Turn) and Environment.$($runner.At)"
        Format-Agent $runner.Name "$($runner.At)x, $($runner.At)y" 'north', 'south', 'east', 'west', 'stay' @(
            'ready = true : {stay};'
            "${turn}y < $last : {north}; ${turn}y > 0 : {south}; ${turn}x < $last : {east}; ${turn}x > 0 : {west};"
            'Other : {stay};')
    }
    @"
Semantics = SingleAssignment;
Agent Environment
  Obsvars: turn : {hounds, fox}; end Obsvars
  Vars: $('ax', 'ay', 'bx', 'by', 'fx', 'fy' | ForEach-Object { "$_ : 0..$last;" }) held : boolean; end Vars
  Actions = {tick};
  Protocol: Other : {tick}; end Protocol
  Evolution:
    turn = fox if turn = hounds; turn = hounds if turn = fox;
    held = true if (ax = fx and ay = fy) or (bx = fx and by = fy);
    $steps
  end Evolution
end Agent
$agents
Evaluation caught if Environment.held = true; end Evaluation
InitStates
  Environment.turn = hounds and Environment.held = false and Environment.fx = $last and Environment.fy = $last and
  Environment.ax = 0 and Environment.ay = 0 and Environment.bx = 0 and Environment.by = 0 and
  HoundA.ready = true and HoundB.ready = true and Fox.ready = true;
end InitStates
Groups a = {HoundA}; f = {Fox}; pack = {HoundA, HoundB}; traitors = {HoundA, Fox}; end Groups
Formulae
  <pack>F caught;
  <a>F caught;
  <f>G !caught;
  <traitors>G !caught;
  AG <pack>F caught;
end Formulae
"@
}

function Measure-Model([string] $Name, [string] $Text) {
    $file = Join-Path $directory "$Name.ispl"
    Set-Content -LiteralPath $file -Value $Text
    $watch = [Diagnostics.Stopwatch]::StartNew()
    $ours = (Test-KbProtocol $file -Detailed).Holds
    $line = '{0,-14} KbSynth {1,6:0.00} s' -f $Name, $watch.Elapsed.TotalSeconds
    if ($mcmas) {
        $watch.Restart()
        $theirs = & $mcmas $file | Select-String ', is (TRUE|FALSE) in' | ForEach-Object { $_.Matches.Groups[1].Value -eq 'TRUE' }
        $agreement = "$ours" -eq "$theirs" ? 'same verdicts' : "DIFFERENT: $ours against $theirs"
        $line += '   MCMAS {0,6:0.00} s   {1}' -f $watch.Elapsed.TotalSeconds, $agreement
    }
    $line
}

$mcmas = Get-Command mcmas -CommandType Application -ErrorAction Ignore | Select-Object -First 1
$directory = New-Item -ItemType Directory -Force ($Folder ? $Folder : (Join-Path ([IO.Path]::GetTempPath()) (New-Guid)))
try {
    $null = Measure-Model 'warm-up' (Format-Pursuit 3)
    $Nim | ForEach-Object { Measure-Model "nim-$_" (Format-Nim $_) }
    $Walls | ForEach-Object { Measure-Model "walls-$_" (Format-Castle 3 $_) }
    $Castles | ForEach-Object { Measure-Model "castles-$_" (Format-Castle $_ 3) }
    $Pursuit | ForEach-Object { Measure-Model "pursuit-$_" (Format-Pursuit $_) }
}
finally {
    if (-not $Folder) {
        Remove-Item -LiteralPath $directory -Recurse
    }
}
