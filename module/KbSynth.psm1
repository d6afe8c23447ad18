# Loads the cmdlets. It calls .NET rather than other cmdlets, since loading their modules would double the import time.
$ErrorActionPreference = 'Stop'

$current = [IO.Path]::Combine($PSScriptRoot, 'bin', 'current')
if (-not [IO.File]::Exists($current)) {
    & ([IO.Path]::Combine($PSScriptRoot, 'Initialize-Clone.ps1'))
}

# A process can load an assembly only once, so a later import gets the build that the first one loaded.
$build = [IO.File]::ReadAllText($current)
$loaded = [AppDomain]::CurrentDomain.GetData('KbSynth')
if (-not $loaded) {
    $binaries = [IO.Path]::Combine($PSScriptRoot, 'bin', $build)

    # The Build task spares a folder in which this file is open.
    $inUse = [IO.File]::OpenRead([IO.Path]::Combine($binaries, 'KbSynth.Cmdlets.deps.json'))

    # Machine code serves one version of .NET on one platform. Any other shell uses the portable binaries.
    $runtime = "net$([Environment]::Version.Major).0-$([Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier)"
    $precompiled = [IO.Path]::Combine($binaries, 'precompiled', $runtime)
    $library = [IO.Path]::Combine([IO.Directory]::Exists($precompiled) ? $precompiled : $binaries, 'KbSynth.Cmdlets.dll')

    $assembly = [Runtime.Loader.AssemblyLoadContext]::Default.LoadFromAssemblyPath($library)
    $assembly.GetType('KbSynth.Cmdlets.EngineLoadContext').GetMethod('Register').Invoke($null, @($binaries, $precompiled))
    $loaded = @{ Assembly = $assembly; Build = $build; InUse = $inUse }
    [AppDomain]::CurrentDomain.SetData('KbSynth', $loaded)
}
elseif ($loaded.Build -ne $build) {
    Write-Warning 'This shell has loaded another build of KbSynth, and keeps using it. Start a new shell to use this one.'
}

Import-Module $loaded.Assembly.Location
Import-Module ([IO.Path]::Combine($PSScriptRoot, 'KbSynth.Types.psd1'))
Export-ModuleMember -Cmdlet *
