//! LLVM's linker for ELF, `ld.lld`.
//!
//! It takes GNU ld's options, but remembers what each archive offers, so the order of libraries
//! hardly matters. Like gold it has no built-in script and opens no needed libraries.
//!
//! Each fact that differs from GNU ld's has a comment. Sources are files of lld/ELF in LLVM 19.

use super::bfd;
use super::facts::*;
use crate::model::linker_made as names;

pub(super) static LINKER: Linker = Linker {
    name: "ld.lld",
    syntax: Syntax::Gnu(GnuOptions {
        takes_abbreviations: false,
        has_default_target: false,
        dynamic_list_binds_the_rest: true,
        // "stray --end-group" and "nested --start-group": `LinkerDriver::createFiles`.
        refused_groups: &[GroupFault::NeverStarted, GroupFault::Nested],
        default_program: "a.out",
        default_library: "a.out",
    }),
    options: Options {
        tables: &[include_str!("options/lld.txt")],
        question: Some(Question {
            refusals: &["error: unknown argument 'OPTION'"],
        }),
    },

    inputs: InputRules {
        // It leaves all folders to the compiler driver: `searchLibrary` in DriverUtils.cpp.
        default_folders: DefaultFolders::None,
        // `searchLibrary` takes the first file of the name, without opening it.
        foreign_library: ForeignLibrary::Taken,
        // `LinkerDriver::addFile` in Driver.cpp reads every member, and never the index.
        archive_index: ArchiveIndex::NotNeeded,
        index_formats: EVERY_INDEX_FORMAT,
        minds_stray_members: true,
        skips_repeated_archives: false,
        // LTO.cpp. It ignores `-plugin`.
        lto: Lto::Llvm,
        comes_with_sdk: false,
    },

    extraction: Extraction {
        // `Symbol::resolve` in Symbols.cpp; docs/ELF/warn_backrefs.rst sets it against GNU ld.
        algorithm: Algorithm::Lazy(Lazy {
            objects_first: false,
            // `LinkerDriver::link` asks for the entry point after it has parsed all files.
            wants_all_roots_first: false,
            // `doParseFile` in InputFiles.cpp checks each member's processor.
            offers: Offers::FromMembers,
            loads_members_once: false,
            // A shared library's definition replaces a lazy symbol that nothing has asked for.
            archive_beats_later_library: false,
            // `SharedFile::parse` in InputFiles.cpp.
            reads_library_symbols_in_order: true,
        }),
        // A shared library's reference does not change a name's binding: `Symbol::resolve`.
        trigger: Trigger::ObjectsDecide,
    },
    stricter_linker: Some(&bfd::LINKER),

    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    // `addWrappedSymbols` and `redirectSymbols` in Driver.cpp.
    wrap: Wrap::AfterLoading,

    // `isReserved` in MarkLive.cpp.
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: false,
        kept_prefixes: &[],
    },

    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        // `-u` adds a strong reference before any file is read: `LinkerDriver::link` in Driver.cpp.
        weak_reference_fails: WeakFails::IfRequested,
    },

    // `addReservedSymbols` and `addStartEndSymbols` in Writer.cpp.
    provides: &[
        Provided(&names::ELF_TABLES, When::Always),
        Provided(&names::GLOBAL_POINTERS, When::Always),
        Provided(&names::RELAXED_TLS_CALLS, When::InPrograms),
        Provided(&names::SEGMENT_ENDS, When::WithoutSections),
        Provided(&names::START_UP_BOUNDS, When::Always),
        Provided(&names::EXCEPTION_INDEX_BOUNDS, When::Always),
        Provided(&names::DSO_HANDLE, When::Always),
    ],

    platform: Platform::Elf(Elf {
        // docs/ELF/linker_script.rst.
        has_built_in_script: false,
        // `LinkerScript::addSymbol` in LinkerScript.cpp.
        alias_inherits_visibility: false,
        // "symbol not found: b": `LinkerScript::getSymbolValue`.
        alias_of_library_name: AliasOfLibraryName::IfUsedDirectly,
        // `addDependentLibrary` in InputFiles.cpp.
        reads_dependent_libraries: true,
        // It reports names only while it scans relocations: `maybeReportUndefined` in Relocations.cpp.
        minds_unused_hidden_names: false,
        forgives_hidden_names: ForgivesHidden::Never,
        unresolved_option: UnresolvedOption::SameAsDefs,
        // `--no-undefined-version` is its default: `SymbolTable::scanVersionScript` in SymbolTable.cpp.
        minds_undefined_exports: true,
        // `Writer::finalizeSections` in Writer.cpp, at `allNeededIsKnown`.
        library_imports: Some(LibraryImports {
            opens_needed_libraries: false,
            trusts_system_libraries: false,
            heeds_unresolved_symbols: true,
            minds_hidden_definition: true,
            // `demoteSymbolsAndComputeIsPreemptible` has made it undefined by then.
            minds_collected_definition: true,
            shared_reference: SharedReference::UnlessWeak,
        }),
        shared_in_static_link: SharedInStaticLink::Refused,
        versions: Versions {
            // `ObjFile::postParse` in InputFiles.cpp passes a second definition from the same file.
            merges_plain_and_default: true,
            minds_undefined_versioned_names: true,
            // `ScriptParser::readSymbols` takes labels in any order.
            refused_flaws: &[FlawKind::Syntax, FlawKind::Untidy, FlawKind::Anonymous],
        },
        scripts: Scripts {
            reads_sections: true,
            // A file in a section rule is only a pattern, and `readOverlay` defines no names: ScriptParser.cpp.
            opens_files_of_section_rules: false,
            provides_overlay_bounds: false,
            // `demoteSymbolsAndComputeIsPreemptible` in Writer.cpp.
            undefines_discarded_names: true,
            discards_while_reading: false,
        },
        gc: ElfGc {
            // docs/ELF/start-stop-gc.rst.
            bounds_keep_sections: false,
            keeps_init_and_fini: true,
            // `MarkLive::run` in MarkLive.cpp marks every exported name.
            exports_from_static_programs: true,
            // It does not compare the types of two definitions.
            overlooks_later_other_kind: false,
            keeps_hidden_rivals: false,
            keeps_for_libraries: KeptForLibraries::IfExported,
        },
        // `RelocationScanner::processAux` in Relocations.cpp. `-z text` is its default, and it gives a shared
        // library's name a copy or a PLT entry in any program, PIE or not.
        pic: Pic {
            allows_text_relocations: false,
            patches_calls: true,
            redirects_distance_to_plt: false,
            fixed_address_in_pie: FixedAddressInPie::OfLibraryName,
            allows_distance_in_data: false,
            // "cannot preempt symbol": `canDefineSymbolInExecutable`.
            protected_function_address: ProtectedFunctionAddress::Refused,
            copies_untyped_names: false,
        },
        // `ObjFile::postParse` in InputFiles.cpp lets a reference with no type pass, so only a relocation
        // that Relocations.cpp cannot apply gives the fault away.
        thread_local_mismatch: ThreadLocalMismatch::FailsIfTypedOrOutOfReach,
        // `updateARMVFPArgs` in InputFiles.cpp passes over an object with no `Tag_ABI_VFP_args`, and soft-float
        // objects from GCC have none.
        arm_float_abi: FloatAbi::ComparedWhereStated,
        // Only `-z execstack` makes the stack executable: `Writer::createPhdrs` in Writer.cpp.
        stack_follows_objects: false,
    }),
};
