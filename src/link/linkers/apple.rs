//! Apple's `ld`.
//!
//! It runs only on macOS, so no case runs it. Sources are its manual page and the code of ld64. The
//! facts without a source are taken from `ld64.lld`, which is written to replace it.

use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "ld64",
    syntax: Syntax::Apple,
    options: Options {
        tables: &[include_str!("options/ld64.txt")],
        question: None,
    },

    inputs: InputRules {
        // The manual page, under "Search paths".
        default_folders: DefaultFolders::Fixed(&["/usr/lib", "/usr/local/lib"]),
        foreign_library: ForeignLibrary::Taken,
        // "archive has no table of contents", even with `-force_load`: the constructor of `archive::File`.
        archive_index: ArchiveIndex::AlwaysNeeded,
        index_formats: EVERY_INDEX_FORMAT,
        // Unconfirmed, so this is the answer that lets the link pass.
        minds_stray_members: false,
        skips_repeated_archives: false,
        lto: Lto::Llvm,
        comes_with_sdk: true,
    },

    extraction: Extraction {
        // The manual page, under "Libraries": an archive is searched throughout the link.
        algorithm: Algorithm::Lazy(Lazy {
            // `Resolver::resolve` takes the objects, then asks for the entry point, and then searches libraries.
            objects_first: true,
            wants_all_roots_first: true,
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

    platform: Platform::MachO(MachO {
        // "building for iOS Simulator, but linking in object file built for iOS".
        tells_simulator_from_device: true,
        takes_haswell_slice: true,
        aliases_library_names: true,
    }),
};
