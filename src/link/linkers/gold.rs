//! gold, the second ELF linker of binutils.
//!
//! Like GNU ld it reads the command line once, from left to right. It was written anew for speed,
//! and most differences follow from three choices:
//!
//! - It has no built-in linker script. Layout, kept sections and its own names are fixed in its
//!   code, so most of them stay when `-T` gives a script.
//! - It opens only the files that it is given, never the libraries that a shared library needs.
//! - It adds each file's symbols once, and never takes them back.
//!
//! Each fact that differs from GNU ld's has a comment. Sources are files of gold/ in binutils 2.40.

use super::facts::*;
use crate::model::{IndexFormat, linker_made as names};

pub(super) static LINKER: Linker = Linker {
    name: "ld.gold",
    syntax: Syntax::Gnu(GnuOptions {
        takes_abbreviations: false,
        has_default_target: false,
        // `Symbol::is_preemptible` in symtab.h.
        dynamic_list_binds_the_rest: false,
        // "may not nest groups" and "missing group end", from options.cc.
        refused_groups: &[GroupFault::NeverStarted, GroupFault::NeverEnded, GroupFault::Nested],
        default_program: "a.out",
        default_library: "a.out",
    }),
    options: Options {
        tables: &[include_str!("options/gold.txt")],
        question: Some(Question {
            refusals: &["OPTION: unknown option"],
        }),
    },

    inputs: InputRules {
        // Unlike GNU ld, not /usr/local/lib: `General_options::finalize` in options.cc.
        default_folders: DefaultFolders::Multiarch(&["/lib", "/usr/lib"]),
        // It must know a processor to skip its files, and is built for one family: "unsupported ELF machine
        // number" in `make_elf_sized_object` in object.cc. GNU ld skips whatever it cannot read.
        foreign_library: ForeignLibrary::SkippedIfAkin,
        archive_index: ArchiveIndex::NeededToSearch,
        // `Archive::setup` in archive.cc. GNU ld reads the index of BSD's own `ar` too.
        index_formats: &[IndexFormat::SystemV],
        minds_stray_members: true,
        skips_repeated_archives: false,
        lto: Lto::Plugin,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        algorithm: Algorithm::Scan(Scan {
            // `Archive::add_symbols` in archive.cc loops while it loads members. GNU ld stops once no new name
            // is undefined, which changes a link only where a common symbol extracts a member.
            archive_rescan: ArchiveRescan::AfterAnyLoad,
            // `Finish_group::run` in readsyms.cc watches a count that only objects' references raise. So a
            // shared library's needs do not repeat a group, as they do in GNU ld.
            group_rescan: GroupRescan::AfterNewObjectReference,
            // `Library_base::should_include_member` in archive.cc asks `is_pending_assignment` about a name that
            // a file has mentioned, and that knows only the assignments outside `SECTIONS`. It then extracts
            // for `-u`, and for any name that a script uses. GNU ld carries out each assignment where it stands.
            assignments: AssignmentTiming::AfterAllFiles,
            // `should_include_member` takes a common symbol for a definition. GNU ld looks for a better one.
            common_symbol_extracts: false,
            // To `should_include_member` the name is defined. GNU ld drops a library's definition that a
            // hidden reference cannot use, and goes on searching.
            settles_for_library_definition: true,
            // It keeps every library's symbols, and decides about `DT_NEEDED` at the end. So a library
            // before its user links here, and fails with GNU ld.
            forgets_unneeded_libraries: false,
        }),
        // `Symbol_table::should_override` in resolve.cc keeps the binding of a name's first reference
        // against a library's. In GNU ld any strong reference extracts.
        trigger: Trigger::ObjectsDecideUnlessLibraryIsFirst,
    },
    stricter_linker: None,

    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    // Unlike GNU ld it wraps common symbols too: `Symbol_table::add_from_object` in symtab.cc takes any
    // symbol that lies in no section for a reference.
    wrap: Wrap::ReferencesAndCommons,

    // The kept sections are a list in `Relobj::is_section_name_included` in object.cc. So a script without
    // `KEEP` loses its constructors with GNU ld, and keeps them here.
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        // `-u` does not make a weak reference strong, as it does in GNU ld. But a hidden one that has met a
        // library's definition is refused: `visibility_error` in target-reloc.h.
        weak_reference_fails: WeakFails::IfOnlyLibraryDefinesIt,
    },

    // `define_standard_symbols` in defstd.cc. GNU ld has most of these only in programs, and none under `-T`.
    provides: &[
        Provided(&names::ELF_TABLES, When::Always),
        Provided(&names::GLOBAL_POINTERS, When::Always),
        Provided(&names::RELAXED_TLS_CALLS, When::InPrograms),
        Provided(&names::SEGMENT_ENDS, When::WithoutSections),
        Provided(&names::GNU_TEXT_END, When::Always),
        Provided(&names::START_UP_BOUNDS, When::Always),
        Provided(&names::EXCEPTION_INDEX_BOUNDS, When::Always),
    ],

    platform: Platform::Elf(Elf {
        // So `_start` stays the entry point under `-T`: `Parameters::entry` in parameters.cc.
        has_built_in_script: false,
        // An assigned name gets a symbol of its own, with default visibility:
        // `Symbol_assignment::add_to_table` in script.cc. GNU ld copies the operand's.
        alias_inherits_visibility: false,
        // "internal error in output_section": `Symbol::output_section` in symtab.cc.
        alias_of_library_name: AliasOfLibraryName::IfCopied,
        reads_dependent_libraries: false,
        // It reports names only while it applies relocations: `relocate_section` in target-reloc.h. GNU ld
        // also checks each symbol that it writes.
        minds_unused_hidden_names: false,
        // `Errors::undefined_symbol` in errors.cc makes a warning of every undefined name. GNU ld does not of a
        // hidden one.
        forgives_hidden_names: ForgivesHidden::WhenWarning,
        // `issue_undefined_symbol_error` in target-reloc.h asks about the method first.
        unresolved_option: UnresolvedOption::OverrulesDefs,
        minds_undefined_exports: false,
        // These are from `Symbol_table::warn_about_undefined_dynobj_symbol`
        // in symtab.cc.
        library_imports: Some(LibraryImports {
            // A name may come from a library that gold has not seen, so it then says nothing.
            opens_needed_libraries: false,
            // It skips a library that `is_in_system_directory`, where GNU ld checks all. A folder that `-L`
            // names is not such a one, even if it is /usr/lib.
            trusts_system_libraries: true,
            // `warn_about_undefined_dynobj_symbol` in symtab.cc asks only about `--allow-shlib-undefined`. GNU ld
            // has one setting for both options.
            heeds_unresolved_symbols: false,
            // The name is defined, and that is all that it asks. The program then fails when it is run, where
            // GNU ld would have refused it.
            minds_hidden_definition: false,
            minds_collected_definition: false,
            // It blames a library only for a name that the library brought into the link. GNU ld does not go
            // by who came first.
            shared_reference: SharedReference::IfLibraryIsFirst,
        }),
        // "cannot mix -static with dynamic object": `Input_objects::add_object`. To GNU ld `-Bstatic` is the same.
        shared_in_static_link: SharedInStaticLink::RefusedIfAllStatic,
        versions: Versions {
            // `Symbol_table::resolve` in resolve.cc passes two definitions at one place of one object.
            merges_plain_and_default: true,
            minds_undefined_versioned_names: true,
            // yyscript.y has GNU ld's grammar.
            refused_flaws: &[
                FlawKind::Syntax,
                FlawKind::Untidy,
                FlawKind::Labels,
                FlawKind::NodeNames,
            ],
        },
        // To gold a file in a section rule is only a pattern, and its grammar has no `OVERLAY`: yyscript.y.
        scripts: Scripts {
            reads_sections: true,
            opens_files_of_section_rules: false,
            provides_overlay_bounds: false,
            undefines_discarded_names: false,
            // `Symbol_table::add_from_relobj` in symtab.cc. GNU ld places sections after it has read all files.
            discards_while_reading: true,
        },
        gc: ElfGc {
            bounds_keep_sections: true,
            keeps_init_and_fini: true,
            // `Symbol_table::add_from_relobj` in symtab.cc marks each export as it reads it, before it knows
            // whether any shared library will come. GNU ld waits, and marks none if none came.
            exports_from_static_programs: true,
            // It does not compare the types of two definitions, as GNU ld does.
            overlooks_later_other_kind: false,
            // `Symbol_table::gc_mark_dyn_syms` in symtab.cc does not ask about visibility, as GNU ld does.
            keeps_hidden_rivals: true,
            // `Symbol_table::resolve` in resolve.cc ignores a library's reference to a name that is hidden already.
            keeps_for_libraries: KeptForLibraries::UnlessHiddenFirst,
        },
        pic: Pic {
            allows_text_relocations: true,
            patches_calls: true,
            redirects_distance_to_plt: false,
            // `Symbol::needs_dynamic_reloc` in symtab.h makes an undefined name zero in any program, so nothing
            // is left for the loader to adjust. GNU ld refuses every 32-bit address in a PIE.
            fixed_address_in_pie: FixedAddressInPie::OfAbsentWeakName,
            // `Scan::check_non_pic` in x86_64.cc does not ask whether the section is writable. GNU ld does.
            allows_distance_in_data: false,
            // It asks about protected names only when it copies a variable.
            protected_function_address: ProtectedFunctionAddress::Allowed,
            copies_untyped_names: true,
        },
        thread_local_mismatch: ThreadLocalMismatch::Fails,
        arm_float_abi: FloatAbi::Compared,
        stack_follows_objects: true,
    }),
};
