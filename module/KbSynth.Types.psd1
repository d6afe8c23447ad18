# KbSynth.psm1 imports this once the types exist. The main manifest is read before they do.
@{
    ModuleVersion  = '1.0.0'
    TypesToProcess = 'KbSynth.Types.ps1xml'
}
