//! Microsoft's `link.exe`.
//!
//! It runs only on Windows and its source is closed, so no case runs it. A quoted title or a message's
//! number is a page of Microsoft's documentation. The facts without a comment are taken from `lld-link`,
//! which is written to replace it.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "link.exe",
    syntax: Syntax::Microsoft,
    options: Options {
        tables: &[include_str!("options/link.txt")],
        question: None,
    },

    inputs: InputRules {
        // "LINK environment variables".
        default_folders: DefaultFolders::LibVariable,
        foreign_library: ForeignLibrary::Taken,
        archive_index: ArchiveIndex::TakenAsEmpty,
        index_formats: EVERY_INDEX_FORMAT,
        // Unconfirmed, so this is the answer that lets the link pass.
        minds_stray_members: false,
        skips_repeated_archives: false,
        // "/GL (Whole program optimization)".
        lto: Lto::Proprietary,
        comes_with_sdk: true,
    },

    extraction: Extraction {
        algorithm: Algorithm::Queue(Queue {
            // Assumed: "LINK input files" orders the objects and the libraries, but not one against the other.
            objects_first: true,
            // "LINK input files".
            searches_own_library_first: true,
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

    wrap: Wrap::Unsupported,
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },
    undefined: UndefinedRules {
        evidence: Evidence::SymbolTables,
        weak_reference_fails: WeakFails::Never,
    },
    provides: &[Provided(&names::MICROSOFT, When::Always)],

    platform: Platform::Coff(Coff {
        toolset: Toolset::Msvc,
        weak_externals: WeakExternals::ClashingDefinitions,
        reads_default_libraries: true,
        // Error LNK2038.
        minds_mismatched_settings: true,
        // `lld-link` minds them. That this linker does is unconfirmed, so the link passes.
        minds_duplicate_imports: false,
        // Warning LNK4217.
        makes_local_import_pointers: true,
        loads_import_libraries_whole: true,
        // Unconfirmed, so this is the answer that lets the link pass.
        minds_comdat_selection: false,
        // "/SAFESEH (Image has safe exception handlers)": without the option it leaves the table out.
        demands_safe_seh: false,
        defines_section_bounds: false,
        stdcall_fixup: StdcallFixup::None,
    }),
};
