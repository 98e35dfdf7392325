//! `ld64.lld`, LLVM's replacement for Apple's linker.
//!
//! Sources are files of lld/MachO in LLVM 19.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "ld64.lld",
    syntax: Syntax::Apple,
    options: Options {
        tables: &[include_str!("options/ld64-lld.txt")],
        question: Some(Question {
            refusals: &["error: unknown argument 'OPTION'"],
        }),
    },

    inputs: InputRules {
        // `getLibrarySearchPaths` in Driver.cpp.
        default_folders: DefaultFolders::Fixed(&["/usr/lib", "/usr/local/lib"]),
        foreign_library: ForeignLibrary::Taken,
        // "archive has no index; run ranlib to add one": `addFile` in Driver.cpp, even with `-force_load`.
        archive_index: ArchiveIndex::AlwaysNeeded,
        index_formats: EVERY_INDEX_FORMAT,
        minds_stray_members: true,
        skips_repeated_archives: false,
        lto: Lto::Llvm,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        algorithm: Algorithm::Lazy(Lazy {
            objects_first: false,
            // `link` in Driver.cpp adds the entry point and each `-exported_symbol` before `createFiles`.
            wants_all_roots_first: true,
            // `ArchiveFile::addLazySymbols` in InputFiles.cpp.
            offers: Offers::FromIndex,
            // `ArchiveFile::fetch` remembers the members that it has loaded.
            loads_members_once: true,
            // `SymbolTable::addDylib` in SymbolTable.cpp does not replace a lazy symbol.
            archive_beats_later_library: true,
            reads_library_symbols_in_order: false,
        }),
        // `SymbolTable::addUndefined` fetches the member without asking whether the reference is weak.
        trigger: Trigger::AnyObjectReference,
    },
    stricter_linker: None,

    // `addDefined` and `addCommon` in SymbolTable.cpp.
    definitions: Definitions {
        common_beats_weak: false,
        later_duplicate_wins: true,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    wrap: Wrap::Unsupported,
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    // A weak import may be absent when the program runs, but some library must have it at the link:
    // `treatUndefinedSymbol` in SymbolTable.cpp.
    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        weak_reference_fails: WeakFails::Always,
    },

    provides: &[
        Provided(&names::APPLE, When::Always),
        Provided(&names::APPLE_PROGRAM_HEADER, When::InPrograms),
        Provided(&names::APPLE_LIBRARY_HEADER, When::InLibraries),
    ],

    platform: Platform::MachO(MachO {
        // `checkCompatibility` in InputFiles.cpp compares after `removeSimulator`.
        tells_simulator_from_device: false,
        // `readFile` in InputFiles.cpp goes by the subtype in Arch/X86_64.cpp, which is fixed.
        takes_haswell_slice: false,
        // "TODO: support aliasing to symbols of kind 4": `createAliases` in Driver.cpp, in lld 19.
        aliases_library_names: false,
    }),
};
