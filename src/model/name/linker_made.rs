//! The names that linkers define by themselves, where something refers to them.
//!
//! This is the only list of them. Each linker in `link/linkers` says which groups it defines, and
//! `check`, which does not know the linker, accepts every group that suits the target.

use crate::model::words::listed;
use crate::model::{Arch, Format, Target};

/// Names that linkers define together.
#[derive(Debug)]
pub(crate) struct Names {
    format: Format,
    processors: Processors,
    /// Link names between spaces. A final `*` matches any ending.
    words: &'static str,
}

#[derive(Debug)]
enum Processors {
    All,
    X86,
    Arm,
    /// Those whose names are known only in part: all but x86 and ARM.
    Unfamiliar,
}

const fn elf(processors: Processors, words: &'static str) -> Names {
    Names {
        format: Format::Elf,
        processors,
        words,
    }
}

/// As x64 spells them. On x86 each also exists with one more underscore.
const fn coff(words: &'static str) -> Names {
    Names {
        format: Format::Coff,
        processors: Processors::All,
        words,
    }
}

const fn mach_o(words: &'static str) -> Names {
    Names {
        format: Format::MachO,
        processors: Processors::All,
        words,
    }
}

pub(crate) const ELF_TABLES: Names = elf(
    Processors::All,
    "_GLOBAL_OFFSET_TABLE_ _DYNAMIC _PROCEDURE_LINKAGE_TABLE_ _TLS_MODULE_BASE_ __ehdr_start",
);

/// Not defined, but never missed: in a program, x86 linkers rewrite each call of these into a plain load.
pub(crate) const RELAXED_TLS_CALLS: Names = elf(Processors::X86, "__tls_get_addr ___tls_get_addr");

pub(crate) const GLOBAL_POINTERS: Names = elf(
    Processors::Unfamiliar,
    "_gp _gp_disp __gnu_local_gp .TOC. _SDA_BASE_ _SDA2_BASE_ __global_pointer$ \
     _savegpr* _restgpr* _savefpr* _restfpr*",
);

pub(crate) const SEGMENT_ENDS: Names = elf(Processors::All, "__bss_start _edata edata _end end _etext etext");

pub(crate) const GNU_TEXT_END: Names = elf(Processors::All, "__etext");

/// What the C library's start-up code walks.
pub(crate) const START_UP_BOUNDS: Names = elf(
    Processors::All,
    "__preinit_array_start __preinit_array_end __init_array_start __init_array_end __fini_array_start \
     __fini_array_end __executable_start __rela_iplt_start __rela_iplt_end __rel_iplt_start __rel_iplt_end",
);

pub(crate) const THREAD_DATA_START: Names = elf(Processors::All, "__tdata_start");

pub(crate) const EXCEPTION_INDEX_BOUNDS: Names = elf(Processors::All, "__exidx_start __exidx_end");

pub(crate) const DSO_HANDLE: Names = elf(Processors::All, "__dso_handle");

pub(crate) const EH_FRAME_HEADER: Names = elf(Processors::All, "__GNU_EH_FRAME_HDR");

/// From GNU ld's built-in script, which `arm-none-eabi-ld --verbose` prints.
pub(crate) const ARM_SCRIPT: Names = elf(
    Processors::Arm,
    "__exidx_start __exidx_end __data_start __bss_start__ __bss_end__ _bss_end__ __end__ _stack \
     __persistent_start __persistent_end __noinit_start __noinit_end",
);

pub(crate) const MIPS_SCRIPT: Names = elf(Processors::Unfamiliar, "_fbss _fdata _ftext");

pub(crate) const MINGW: Names = coff(
    "__ImageBase __image_base__ __CTOR_LIST__ __DTOR_LIST__ __RUNTIME_PSEUDO_RELOC_LIST__ \
     __RUNTIME_PSEUDO_RELOC_LIST_END__ __data_start__ __data_end__ __bss_start__ __bss_end__",
);

/// From GNU ld's built-in script for Windows, and the fields of the image's header.
pub(crate) const MINGW_SCRIPT: Names = coff(
    "___CTOR_LIST__ ___DTOR_LIST__ ___RUNTIME_PSEUDO_RELOC_LIST__ ___RUNTIME_PSEUDO_RELOC_LIST_END__ \
     __rt_psrelocs_* __IAT_start__ __IAT_end__ ___crt_x* ___tls_start__ ___tls_end__ __dll__ \
     __section_alignment__ __file_alignment__ __major_* __minor_* __subsystem__ __size_of_* __loader_flags__ \
     __dll_characteristics__ etext _etext end _end __end__",
);

pub(crate) const MICROSOFT: Names = coff("__ImageBase __guard_* __safe_se_handler_* __enclave_config __buildid");

pub(crate) const APPLE: Names =
    mach_o("___dso_handle section$start$* section$end$* segment$start$* segment$end$* _objc_msgSend$* ___dtrace_*");

pub(crate) const APPLE_PROGRAM_HEADER: Names = mach_o("__mh_execute_header");

pub(crate) const APPLE_LIBRARY_HEADER: Names = mach_o("__mh_dylib_header __mh_bundle_header");

const ALL: [&Names; 18] = [
    &ELF_TABLES,
    &RELAXED_TLS_CALLS,
    &GLOBAL_POINTERS,
    &SEGMENT_ENDS,
    &GNU_TEXT_END,
    &START_UP_BOUNDS,
    &THREAD_DATA_START,
    &EXCEPTION_INDEX_BOUNDS,
    &DSO_HANDLE,
    &EH_FRAME_HEADER,
    &ARM_SCRIPT,
    &MIPS_SCRIPT,
    &MINGW,
    &MINGW_SCRIPT,
    &MICROSOFT,
    &APPLE,
    &APPLE_PROGRAM_HEADER,
    &APPLE_LIBRARY_HEADER,
];

impl Names {
    pub fn contains(&self, link_name: &str, target: Target) -> bool {
        let without_underscore = link_name.strip_prefix('_').filter(|_| target.has_conventions());
        let is_listed =
            listed(self.words, link_name) || without_underscore.is_some_and(|name| listed(self.words, name));
        is_listed && self.processors.include(target.arch)
    }
}

impl Processors {
    fn include(&self, arch: Arch) -> bool {
        match self {
            Self::All => true,
            Self::X86 => [Arch::X86, Arch::X86_64].contains(&arch),
            Self::Arm => [Arch::ARM, Arch::AARCH64].contains(&arch),
            Self::Unfamiliar => !is_familiar(arch),
        }
    }
}

/// Whether the table has every name of GNU ld's built-in script for this processor.
pub(crate) fn is_familiar(arch: Arch) -> bool {
    Processors::X86.include(arch) || Processors::Arm.include(arch)
}

/// Every name that some linker may define for the target. A final `*` matches any ending.
pub(crate) fn of_any_linker(target: Target) -> impl Iterator<Item = &'static str> {
    // The scripts for other processors borrow many of ARM's names.
    let suits = move |names: &&Names| {
        names.format == target.format && (names.processors.include(target.arch) || !is_familiar(target.arch))
    };
    ALL.into_iter()
        .filter(suits)
        .flat_map(|names| names.words.split_ascii_whitespace())
}

/// Whether some linker defines the name for some target.
pub(super) fn has(link_name: &str) -> bool {
    ALL.iter().any(|names| listed(names.words, link_name))
}
