//! `ld.lld` for Windows, as llvm-mingw's Clang runs it.
//!
//! It translates GNU ld's options and runs `lld-link -lldmingw`. Each fact that differs from
//! `lld-link`'s has a comment. Sources are files of lld/ in LLVM 19.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = FACTS;

/// `lld-link -lldmingw` itself.
pub(super) static AS_LLD_LINK: Linker = Linker {
    name: "lld-link",
    syntax: Syntax::Microsoft,
    options: Options {
        tables: &[include_str!("options/lld-link.txt")],
        question: None,
    },
    ..FACTS
};

const FACTS: Linker = Linker {
    name: "ld.lld",
    syntax: Syntax::Gnu(GnuOptions {
        takes_abbreviations: false,
        has_default_target: false,
        dynamic_list_binds_the_rest: false,
        refused_groups: &[],
        // `mingw::link` in MinGW/Driver.cpp.
        default_program: "a.exe",
        default_library: "a.dll",
    }),
    options: Options {
        tables: &[include_str!("options/lld-mingw.txt")],
        question: Some(Question {
            refusals: &["error: unknown argument: OPTION"],
        }),
    },

    inputs: InputRules {
        // `searchLibrary` in MinGW/Driver.cpp has only the folders of `-L`.
        default_folders: DefaultFolders::None,
        foreign_library: ForeignLibrary::Taken,
        archive_index: ArchiveIndex::TakenAsEmpty,
        index_formats: EVERY_INDEX_FORMAT,
        minds_stray_members: true,
        skips_repeated_archives: false,
        lto: Lto::Llvm,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        algorithm: Algorithm::Queue(Queue {
            objects_first: false,
            searches_own_library_first: false,
        }),
        trigger: Trigger::StrongReference,
    },
    stricter_linker: None,

    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    // `wrapSymbols` in COFF/MinGW.cpp replaces the name in every object's table.
    wrap: Wrap::EverySymbol,
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },
    undefined: UndefinedRules {
        evidence: Evidence::SymbolTables,
        weak_reference_fails: WeakFails::Never,
    },

    // `LinkerDriver::linkerMain` in COFF/Driver.cpp adds what MinGW's runtime needs.
    provides: &[
        Provided(&names::MINGW, When::Always),
        Provided(&names::MICROSOFT, When::Always),
    ],

    platform: Platform::Coff(Coff {
        // `SymbolTable::handleMinGWAutomaticImport` in COFF/SymbolTable.cpp.
        toolset: Toolset::Mingw,
        // GCC gives each weak definition a fallback of its own: `checkAndSetWeakAlias` in COFF/InputFiles.cpp.
        weak_externals: WeakExternals::Definitions,
        // For `f.lib` it also tries `libf.a`: `LinkerDriver::findLibMinGW` in COFF/Driver.cpp.
        reads_default_libraries: true,
        minds_mismatched_settings: true,
        minds_duplicate_imports: true,
        makes_local_import_pointers: true,
        loads_import_libraries_whole: false,
        // `handleComdatSelection` forgives GCC's padding, and its `same_size` beside Clang's `any`. What it still
        // refuses is not foreseen.
        minds_comdat_selection: false,
        // `LinkerDriver::linkerMain` turns the default off for MinGW.
        demands_safe_seh: false,
        defines_section_bounds: false,
        // `SymbolTable::loadMinGWSymbols` in COFF/SymbolTable.cpp.
        stdcall_fixup: StdcallFixup::DropsDecoration,
    }),
};
