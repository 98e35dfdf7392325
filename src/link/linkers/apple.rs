//! Apple's `ld`.
//!
//! It runs only on macOS, so no case runs it. The facts with a comment are from its manual page, or
//! from lld's account of it. The others are taken from `ld64.lld`, which is written to replace it.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "ld64",
    syntax: Syntax::Apple,

    inputs: InputRules {
        // The manual page, under "Search paths".
        default_folders: DefaultFolders::Fixed(&["/usr/lib", "/usr/local/lib"]),
        skips_foreign_libraries: false,
        // "archive has no table of contents", even with `-force_load`.
        archive_index: ArchiveIndex::AlwaysNeeded,
        // The manual page, under `-lto_library`.
        lto: Lto::Llvm,
        comes_with_sdk: true,
    },

    extraction: Extraction {
        algorithm: Algorithm::Lazy(Lazy {
            // The manual page, under "Layout": the objects are loaded, and then libraries are searched.
            objects_first: true,
            wants_entry_first: true,
            offers: Offers::FromIndex,
            loads_members_once: true,
            archive_beats_later_library: true,
            reads_library_symbols_in_order: false,
        }),
        trigger: Trigger::AnyObjectReference,
    },
    stricter_linker: None,

    definitions: Definitions {
        common_beats_weak: false,
        comdat_yields_to_strong: false,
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

    // A weak import may be absent when the program runs, but some library must have it at the link.
    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        weak_reference_fails: WeakFails::Always,
    },

    provides: &[
        Provided(&names::APPLE, When::Always),
        Provided(&names::APPLE_PROGRAM_HEADER, When::InPrograms),
        Provided(&names::APPLE_LIBRARY_HEADER, When::InLibraries),
    ],

    platform: Platform::MachO,
};
