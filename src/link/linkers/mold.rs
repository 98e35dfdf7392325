//! mold, for ELF.
//!
//! It reads all files in parallel, so it cannot go by what is undefined "so far". It ranks every
//! definition of a name instead, and the order of the command line only breaks ties.
//!
//! Each fact that differs from GNU ld's has a comment. Sources are files of elf/ in mold 1.10.

use super::bfd;
use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "mold",
    syntax: Syntax::Gnu(GnuOptions {
        takes_abbreviations: false,
        has_default_target: false,
        dynamic_list_binds_the_rest: true,
        // It ignores groups.
        refused_groups: &[],
        default_program: "a.out",
        default_library: "a.out",
    }),
    options: Options {
        tables: &[include_str!("options/mold.txt")],
        question: Some(Question {
            refusals: &["unknown command line option: OPTION", "unknown -m argument: REST"],
        }),
    },

    inputs: InputRules {
        // It leaves all folders to the compiler driver: `find_library` in main.cc.
        default_folders: DefaultFolders::None,
        foreign_library: ForeignLibrary::Skipped,
        // `read_file` in main.cc reads every member, and never the index.
        archive_index: ArchiveIndex::NotNeeded,
        index_formats: EVERY_INDEX_FORMAT,
        // `read_file` passes over a member of any other type.
        minds_stray_members: false,
        // `read_file` remembers the path of each archive in `ctx.visited`.
        skips_repeated_archives: true,
        lto: Lto::Plugin,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        // `get_rank` in input-files.cc, and `mark_live_objects` in passes.cc.
        algorithm: Algorithm::Ranked,
        trigger: Trigger::StrongReference,
    },
    stricter_linker: Some(&bfd::LINKER),

    // The last two are from `check_duplicate_symbols` in passes.cc, which skips a name that the linker
    // has defined, and a definition whose section is dead.
    definitions: Definitions {
        // `get_rank` puts every definition, weak or not, before a common symbol.
        common_beats_weak: false,
        later_duplicate_wins: false,
        assignment_hides_duplicates: true,
        forgives_dead_duplicates: true,
    },

    // `insert_symbol` in input-files.cc, which only objects call.
    wrap: Wrap::ObjectReferences,

    // `is_init_fini` in gc-sections.cc.
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    // `claim_unresolved_symbols` in input-files.cc looks at each object's own symbol.
    undefined: UndefinedRules {
        evidence: Evidence::StrongRelocations,
        weak_reference_fails: WeakFails::IfOnlyLibraryDefinesIt,
    },

    // `add_synthetic_symbols` in passes.cc.
    provides: &[
        Provided(&names::ELF_TABLES, When::Always),
        Provided(&names::GLOBAL_POINTERS, When::Always),
        Provided(&names::RELAXED_TLS_CALLS, When::InPrograms),
        Provided(&names::SEGMENT_ENDS, When::Always),
        Provided(&names::START_UP_BOUNDS, When::Always),
        Provided(&names::EXCEPTION_INDEX_BOUNDS, When::Always),
        Provided(&names::DSO_HANDLE, When::Always),
        Provided(&names::EH_FRAME_HEADER, When::Always),
    ],

    platform: Platform::Elf(Elf {
        // It reads only the few script commands that name files, and no `SECTIONS`.
        has_built_in_script: false,
        // `create_internal_file` in passes.cc gives an assigned name default visibility.
        alias_inherits_visibility: false,
        alias_of_library_name: AliasOfLibraryName::Allowed,
        reads_dependent_libraries: false,
        // It reports names only while it scans relocations.
        minds_unused_hidden_names: false,
        // `claim_unresolved_symbols` gives the value zero to each name that it does not report.
        forgives_hidden_names: ForgivesHidden::WhenWarningOrIgnoring,
        // In mold 1.10, `-shared --unresolved-symbols=report-all` leaves an undefined name to the loader.
        unresolved_option: UnresolvedOption::OnlyForgives,
        minds_undefined_exports: false,
        // It accepts `--no-allow-shlib-undefined`, and ignores it: its manual.
        library_imports: None,
        // `-static` only steers the search of `-l`.
        shared_in_static_link: SharedInStaticLink::Accepted,
        // It looks for duplicates only between files, and leaves any undefined name of a library to the loader.
        versions: Versions {
            merges_plain_and_default: true,
            minds_undefined_versioned_names: false,
            // `read_version_script_commands` in linker-script.cc asks the least.
            refused_flaws: &[FlawKind::Syntax],
        },
        // "unknown linker script token".
        scripts: Scripts {
            reads_sections: false,
            opens_files_of_section_rules: false,
            provides_overlay_bounds: false,
            undefines_discarded_names: false,
            discards_while_reading: false,
        },
        // `collect_root_set` in gc-sections.cc has every exported name, but neither `_init` nor `_fini`.
        gc: ElfGc {
            bounds_keep_sections: true,
            keeps_init_and_fini: false,
            exports_from_static_programs: true,
            overlooks_later_other_kind: false,
            keeps_hidden_rivals: false,
            keeps_for_libraries: KeptForLibraries::IfExported,
        },
        // The table of `get_pcrel_action` in input-sections.cc does not ask whether a section is writable.
        // `claim_unresolved_symbols` makes an absent weak name the number zero.
        pic: Pic {
            allows_text_relocations: true,
            // "R_386_PC32 relocation ... can not be used", even under `-z notext`. GNU ld leaves it to the loader.
            patches_calls: false,
            // The same table gives "imported code" a PLT entry, and refuses any other imported name.
            redirects_distance_to_plt: true,
            fixed_address_in_pie: FixedAddressInPie::OfAbsentWeakName,
            allows_distance_in_data: false,
            // It asks about protected names only when it copies a variable.
            protected_function_address: ProtectedFunctionAddress::Allowed,
            copies_untyped_names: true,
        },
        // It compares neither the types of symbols nor ARM's attributes.
        thread_local_mismatch: ThreadLocalMismatch::Links,
        arm_float_abi: FloatAbi::Ignored,
        // Only `-z execstack` or `-z execstack-if-needed` makes the stack executable: `mold --help`.
        stack_follows_objects: false,
    }),
};
