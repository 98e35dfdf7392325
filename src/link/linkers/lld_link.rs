//! `lld-link`, LLVM's replacement for Microsoft's `link.exe`.
//!
//! Sources are files of lld/COFF in LLVM 19.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "lld-link",
    syntax: Syntax::Microsoft,
    options: Options {
        tables: &[include_str!("options/lld-link.txt")],
        question: None,
    },

    inputs: InputRules {
        // `LinkerDriver::addLibSearchPaths` in Driver.cpp.
        default_folders: DefaultFolders::LibVariable,
        foreign_library: ForeignLibrary::Taken,
        // `ArchiveFile::parse` in InputFiles.cpp offers what the index lists, and nothing else.
        archive_index: ArchiveIndex::TakenAsEmpty,
        index_formats: EVERY_INDEX_FORMAT,
        minds_stray_members: true,
        skips_repeated_archives: false,
        lto: Lto::Llvm,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        // `LinkerDriver::enqueueArchiveMember` in Driver.cpp. The first library to offer a name keeps it.
        algorithm: Algorithm::Queue(Queue {
            objects_first: false,
            searches_own_library_first: false,
        }),
        trigger: Trigger::StrongReference,
    },
    stricter_linker: None,

    // `addRegular`, `addComdat` and `addCommon` in SymbolTable.cpp.
    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    // `addWrappedSymbols` in MinGW.cpp serves `/wrap` outside the MinGW mode too.
    wrap: Wrap::EverySymbol,
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    // `SymbolTable::resolveRemainingUndefines` runs before `/OPT:REF` drops any code.
    undefined: UndefinedRules {
        evidence: Evidence::SymbolTables,
        weak_reference_fails: WeakFails::Never,
    },

    // `LinkerDriver::linkerMain` in Driver.cpp.
    provides: &[Provided(&names::MICROSOFT, When::Always)],

    platform: Platform::Coff(Coff {
        toolset: Toolset::Msvc,
        // `checkAndSetWeakAlias` in InputFiles.cpp.
        weak_externals: WeakExternals::ClashingDefinitions,
        // Both are in `LinkerDriver::parseDirectives` in Driver.cpp.
        reads_default_libraries: true,
        minds_mismatched_settings: true,
        // `SymbolTable::addImportData` in SymbolTable.cpp.
        minds_duplicate_imports: true,
        // "locally defined symbol imported": `SymbolTable::resolveRemainingUndefines`.
        makes_local_import_pointers: true,
        // ".idata$4 should not refer to special section 0": `ObjFile::createDefined` in InputFiles.cpp.
        loads_import_libraries_whole: false,
        // `ObjFile::handleComdatSelection` in InputFiles.cpp.
        minds_comdat_selection: true,
        // `Writer::createSEHTable` in Writer.cpp.
        demands_safe_seh: true,
        defines_section_bounds: false,
        stdcall_fixup: StdcallFixup::None,
    }),
};
