//! GNU ld for ELF, also called `ld.bfd`: the usual `ld` on Linux and for firmware.
//!
//! It reads the command line once, from left to right, and all that it does unasked comes from a
//! built-in linker script. The other ELF linkers' files say how they differ from it.
//!
//! Sources are files of binutils 2.40.

use super::facts::*;
use crate::model::{IndexFormat, linker_made as names};

/// GNU ld has other messages for an unknown word whose first letter is an option, as in `-dead_strip` or `-m32`.
/// Most are from `parse_args` in ld/lexsup.c.
pub(super) const REFUSALS: &[&str] = &[
    "unrecognized option 'OPTION'",
    "unrecognised option: OPTION",
    "unable to disambiguate: OPTION",
    "unrecognized -a option `REST'",
    "unrecognised emulation mode: REST",
];

pub(super) static LINKER: Linker = Linker {
    name: "ld.bfd",
    syntax: Syntax::Gnu(GnuOptions {
        // `parse_args` in ld/lexsup.c uses `getopt_long_only`.
        takes_abbreviations: true,
        // `get_emulation` in ld/ldmain.c.
        has_default_target: true,
        // `SYMBOLIC_BIND` in bfd/elf-bfd.h.
        dynamic_list_binds_the_rest: true,
        // "group ended before it began": `parse_args` in ld/lexsup.c. It ends an open group by itself.
        refused_groups: &[GroupFault::NeverStarted],
        default_program: "a.out",
        default_library: "a.out",
    }),
    options: Options {
        tables: &[include_str!("options/bfd.txt"), include_str!("options/bfd-elf.txt")],
        question: Some(Question { refusals: REFUSALS }),
    },

    inputs: InputRules {
        // The `SEARCH_DIR` lines of the built-in script, which `ld --verbose` prints.
        default_folders: DefaultFolders::MultiarchOrCross(&["/usr/local/lib", "/lib", "/usr/lib"]),
        // "skipping incompatible libfoo.a": `ldfile_try_open_bfd` in ld/ldfile.c.
        foreign_library: ForeignLibrary::Skipped,
        // "archive has no index; run ranlib to add one": `elf_link_add_archive_symbols` in bfd/elflink.c.
        archive_index: ArchiveIndex::NeededToSearch,
        // `bfd_slurp_armap` in bfd/archive.c knows a long name for the index only as `#1/20`.
        index_formats: &[IndexFormat::SystemV, IndexFormat::Bsd],
        // "member in archive is not an object": `load_symbols` in ld/ldlang.c.
        minds_stray_members: true,
        skips_repeated_archives: false,
        lto: Lto::Plugin,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        algorithm: Algorithm::Scan(Scan {
            // `elf_link_add_archive_symbols` loops while the list of undefined names grows, and
            // `open_input_bfds` in ld/ldlang.c repeats a group on the same terms.
            archive_rescan: ArchiveRescan::AfterNewUndefined,
            group_rescan: GroupRescan::AfterNewUndefined,
            // `open_input_bfds` evaluates an assignment where it stands, and an expression with an
            // undefined name has no value yet.
            assignments: AssignmentTiming::OnceOperandsAreDefined,
            // For Fortran's BLOCK DATA: `elf_link_is_defined_archive_symbol` in bfd/elflink.c.
            common_symbol_extracts: true,
            settles_for_library_definition: false,
            // `elf_link_add_object_symbols` puts the symbol table back as it was before the library.
            forgets_unneeded_libraries: true,
        }),
        trigger: Trigger::StrongReference,
    },
    stricter_linker: None,

    // `_bfd_generic_link_add_one_symbol` in bfd/linker.c has the table of what replaces what.
    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    // `bfd_wrapped_link_hash_lookup` in bfd/linker.c.
    wrap: Wrap::References,

    // The built-in script has `KEEP (*(.init_array))` and its like, and a script of the user's replaces it.
    gc: Gc {
        always_keeps_constructors: false,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        // A name has one entry for all files, so any strong request makes the weak references strong.
        weak_reference_fails: WeakFails::IfRequestedOrLibraryNeedsIt,
    },

    // Most are assignments in the built-in script: ld/scripttempl/elf.sc.
    provides: &[
        Provided(&names::ELF_TABLES, When::Always),
        Provided(&names::GLOBAL_POINTERS, When::Always),
        Provided(&names::RELAXED_TLS_CALLS, When::InPrograms),
        Provided(&names::SEGMENT_ENDS, When::WithoutScript),
        Provided(&names::GNU_TEXT_END, When::WithoutScript),
        Provided(&names::ARM_SCRIPT, When::WithoutScript),
        Provided(&names::START_UP_BOUNDS, When::InProgramsWithoutScript),
        Provided(&names::THREAD_DATA_START, When::InProgramsWithoutScript),
    ],

    platform: Platform::Elf(Elf {
        has_built_in_script: true,
        // `_bfd_elf_copy_link_hash_symbol_type` in bfd/elflink.c merges the visibility too.
        alias_inherits_visibility: true,
        // "unresolvable symbol `b' referenced in expression": `fold_name` in ld/ldexp.c wants an output section.
        alias_of_library_name: AliasOfLibraryName::IfUsedDirectlyOrCalled,
        reads_dependent_libraries: false,
        // "hidden symbol `f' isn't defined": `elf_link_output_extsym` in bfd/elflink.c, which sees every
        // symbol that garbage collection has left.
        minds_unused_hidden_names: true,
        forgives_hidden_names: ForgivesHidden::Never,
        unresolved_option: UnresolvedOption::SameAsDefs,
        minds_undefined_exports: false,
        library_imports: Some(LibraryImports {
            // `ldelf_handle_dt_needed` in ld/ldelf.c. What those libraries define serves other libraries
            // only: an object that uses it gets "DSO missing from command line".
            opens_needed_libraries: true,
            trusts_system_libraries: false,
            heeds_unresolved_symbols: true,
            // "hidden symbol `f' in a.o is referenced by DSO": `elf_link_output_extsym`.
            minds_hidden_definition: true,
            // `elf_gc_sweep_symbol` leaves the name neither undefined nor defined by an object, so no check sees it.
            minds_collected_definition: false,
            // `elf_link_output_extsym` leaves a name that an object refers to, to that object's relocations.
            shared_reference: SharedReference::OnlyWithGc,
        }),
        // "attempted static link of dynamic object": `elf_link_add_object_symbols` and ld/ldlang.c.
        shared_in_static_link: SharedInStaticLink::Refused,
        versions: Versions {
            // `_bfd_elf_add_default_symbol` in bfd/elflink.c defines `f` a second time, as an alias.
            merges_plain_and_default: false,
            // "no symbol version section for versioned symbol": `elf_link_output_extsym`.
            minds_undefined_versioned_names: true,
            // `vers_node` in ld/ldgram.y, and `lang_register_vers_node` in ld/ldlang.c.
            refused_flaws: &[
                FlawKind::Syntax,
                FlawKind::Untidy,
                FlawKind::Labels,
                FlawKind::NodeNames,
                FlawKind::Anonymous,
            ],
        },
        scripts: Scripts {
            reads_sections: true,
            // `open_input_bfds` and `lang_leave_overlay_section` in ld/ldlang.c.
            opens_files_of_section_rules: true,
            provides_overlay_bounds: true,
            // "defined in discarded section": `elf_link_input_bfd` in bfd/elflink.c.
            undefines_discarded_names: false,
            discards_while_reading: false,
        },
        gc: ElfGc {
            // The manual, under `-z start-stop-gc`.
            bounds_keep_sections: true,
            // `lang_process` in ld/ldlang.c adds both names to the roots.
            keeps_init_and_fini: true,
            // `bfd_elf_gc_sections` marks exports only if the link has dynamic sections.
            exports_from_static_programs: false,
            // `_bfd_elf_merge_symbol` skips a library's definition whose type differs from an object's.
            overlooks_later_other_kind: true,
            keeps_hidden_rivals: false,
            // `bfd_elf_gc_mark_dynamic_ref_symbol` in bfd/elflink.c.
            keeps_for_libraries: KeptForLibraries::UnlessHidden,
        },
        pic: Pic {
            allows_text_relocations: true,
            patches_calls: true,
            redirects_distance_to_plt: false,
            fixed_address_in_pie: FixedAddressInPie::Refused,
            // `elf_x86_64_relocate_section` in bfd/elf64-x86-64.c refuses it in read-only sections only.
            allows_distance_in_data: true,
            // "non-canonical reference to canonical protected function": `elf_x86_64_scan_relocs`.
            protected_function_address: ProtectedFunctionAddress::RefusedIfFixed,
            copies_untyped_names: true,
        },
        // "TLS definition in a.o mismatches non-TLS reference in b.o": `_bfd_elf_merge_symbol`.
        thread_local_mismatch: ThreadLocalMismatch::Fails,
        // "uses VFP register arguments": `elf32_arm_merge_eabi_attributes` in bfd/elf32-arm.c.
        arm_float_abi: FloatAbi::Compared,
        // `bfd_elf_size_dynamic_sections` in bfd/elflink.c.
        stack_follows_objects: true,
    }),
};
