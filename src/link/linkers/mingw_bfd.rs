//! GNU ld for Windows, as MinGW's GCC runs it.
//!
//! It scans the command line as it does for ELF, and adds what lets code from Unix use DLLs unchanged.
//!
//! Sources are files of binutils 2.40.

use super::facts::*;
use crate::model::{IndexFormat, linker_made as names};

pub(super) static LINKER: Linker = Linker {
    name: "ld.bfd",
    syntax: Syntax::Gnu(GnuOptions {
        takes_abbreviations: true,
        has_default_target: true,
        dynamic_list_binds_the_rest: false,
        refused_groups: &[GroupFault::NeverStarted],
        // Also for a DLL: `gld${EMULATION_NAME}_before_parse` in ld/emultempl/pep.em.
        default_program: "a.exe",
        default_library: "a.exe",
    }),
    options: Options {
        tables: &[include_str!("options/bfd.txt"), include_str!("options/bfd-pe.txt")],
        question: Some(Question {
            refusals: super::bfd::REFUSALS,
        }),
    },

    inputs: InputRules {
        // The `SEARCH_DIR` lines of the built-in script, which `x86_64-w64-mingw32-ld --verbose` prints.
        default_folders: DefaultFolders::MultiarchOrCross(&[]),
        // `ldfile_try_open_bfd` in ld/ldfile.c.
        foreign_library: ForeignLibrary::Skipped,
        // `_bfd_generic_link_add_archive_symbols` in bfd/linker.c.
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
            // `_bfd_generic_link_add_archive_symbols`, and `open_input_bfds` in ld/ldlang.c.
            archive_rescan: ArchiveRescan::AfterNewUndefined,
            group_rescan: GroupRescan::AfterNewUndefined,
            assignments: AssignmentTiming::OnceOperandsAreDefined,
            // `coff_link_check_archive_element` in bfd/cofflink.c extracts for undefined names only.
            common_symbol_extracts: false,
            settles_for_library_definition: false,
            forgets_unneeded_libraries: false,
        }),
        trigger: Trigger::StrongReference,
    },
    stricter_linker: None,

    // `_bfd_generic_link_add_one_symbol` in bfd/linker.c.
    definitions: Definitions {
        common_beats_weak: true,
        later_duplicate_wins: false,
        assignment_hides_duplicates: false,
        forgives_dead_duplicates: false,
    },

    wrap: Wrap::References,

    // The `KEEP` lines of ld/scripttempl/pe.sc, and `bfd_coff_gc_sections` and `coff_gc_sweep` in bfd/coffgen.c.
    gc: Gc {
        always_keeps_constructors: true,
        keeps_unwind_tables: true,
        kept_prefixes: &[".idata$", ".CRT$X", ".tls", ".rsrc", ".rdata_runtime_pseudo_reloc"],
    },

    // `_bfd_coff_generic_relocate_section` in bfd/cofflink.c.
    undefined: UndefinedRules {
        evidence: Evidence::Relocations,
        weak_reference_fails: WeakFails::IfRequestedOrLibraryNeedsIt,
    },

    // ld/scripttempl/pe.sc, and the table `init` in ld/emultempl/pe.em.
    provides: &[
        Provided(&names::MINGW, When::Always),
        Provided(&names::MINGW_SCRIPT, When::Always),
    ],

    platform: Platform::Coff(Coff {
        // The manual, under `--enable-auto-import`.
        toolset: Toolset::Mingw,
        // `_bfd_coff_generic_relocate_section` looks at the fallback only for a name that is still weak.
        weak_externals: WeakExternals::References,
        // ld/deffilep.y reads little more than `-export` from an object's directives.
        reads_default_libraries: false,
        minds_mismatched_settings: false,
        // To this linker an import library's members are objects like any other.
        minds_duplicate_imports: true,
        makes_local_import_pointers: false,
        loads_import_libraries_whole: true,
        // `_bfd_handle_already_linked` in bfd/linker.c only warns.
        minds_comdat_selection: false,
        demands_safe_seh: false,
        // `lang_init_start_stop` in ld/ldlang.c serves every format.
        defines_section_bounds: true,
        // `pe_fixup_stdcalls` in ld/emultempl/pe.em.
        stdcall_fixup: StdcallFixup::DropsOrAddsDecoration,
    }),
};
