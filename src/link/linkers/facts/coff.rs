//! What only linkers for Windows decide.

#[derive(Debug)]
pub(crate) struct Coff {
    pub toolset: Toolset,
    /// Case: `weak-externals`.
    pub weak_externals: WeakExternals,
    /// It links the libraries that objects name with `/DEFAULTLIB`. Case: `default-libraries`.
    pub reads_default_libraries: bool,
    /// Two values for one `/FAILIFMISMATCH` key fail the link. Case: `fail-if-mismatch`.
    pub minds_mismatched_settings: bool,
    /// Two loaded members of import libraries that define one name fail the link. Case: `duplicate-imports`.
    pub minds_duplicate_imports: bool,
    /// For a `dllimport` of a name that an object defines, it makes the pointer `__imp_f` itself, with a
    /// warning. Case: `locally-defined-import`.
    pub makes_local_import_pointers: bool,
    /// On x86 every object must be marked for `/SAFESEH`, unless the command says otherwise. Case: `safe-seh`.
    pub demands_safe_seh: bool,
    /// It defines `__start_S` and `__stop_S` for a section `S`, as ELF linkers do. Case: `mingw-section-bounds`.
    pub defines_section_bounds: bool,
    /// `/WHOLEARCHIVE` is known to work on an import library. Case: `whole-import-library`.
    pub loads_import_libraries_whole: bool,
    /// Copies of a COMDAT that ask for the same size, or the same bytes, are duplicates if they differ.
    /// Case: `comdat-selection`.
    pub minds_comdat_selection: bool,
    /// Case: `stdcall-fixup`.
    pub stdcall_fixup: StdcallFixup,
}

/// Whose conventions the linker follows: entry points, the spelling of exports, and the runtime.
/// Case: `auto-import`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Toolset {
    Msvc,
    /// It also takes a DLL as an input, and reaches a DLL's variable that lacks `dllimport` (auto-import).
    Mingw,
}

/// COFF has no weak definition. A weak external is a reference that names a fallback.
#[derive(Debug)]
pub(crate) enum WeakExternals {
    /// A weak reference, which falls back only if no strong reference joins it.
    References,
    /// A weak definition. The first of several wins.
    Definitions,
    /// A weak definition, but two with different fallbacks are duplicates.
    ClashingDefinitions,
}

/// On x86, `_f@8` is the stdcall function that C calls `f`. Which mismatch does the linker patch?
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum StdcallFixup {
    None,
    /// A reference to `_f@8` takes a definition of `_f`.
    DropsDecoration,
    /// That, and a reference to `_f` takes a definition of `_f@8`.
    DropsOrAddsDecoration,
}
