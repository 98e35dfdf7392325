//! The names that each linker defines by itself, where they are wanted.

use crate::link::command::{LinkCommand, Linker, listed};
use crate::model::{Arch, Target};

const ELF: &str = "_GLOBAL_OFFSET_TABLE_ _DYNAMIC _PROCEDURE_LINKAGE_TABLE_ _TLS_MODULE_BASE_ __ehdr_start";
const ARRAYS: &str =
    "__preinit_array_start __preinit_array_end __init_array_start __init_array_end __fini_array_start __fini_array_end";
const SEGMENTS: &str = "__bss_start _edata edata _end end _etext etext";
const OTHER_PROCESSORS: &str = "_gp _gp_disp __gnu_local_gp .TOC. _SDA_BASE_ _SDA2_BASE_ __global_pointer$ _savegpr* _restgpr* _savefpr* _restfpr*";

const BFD_PROGRAM: &str =
    "__executable_start __rela_iplt_start __rela_iplt_end __rel_iplt_start __rel_iplt_end __tdata_start";
const BFD_ARM: &str = "__exidx_start __exidx_end __data_start __bss_start__ __bss_end__ _bss_end__ __end__ _stack __persistent_start \
    __persistent_end __noinit_start __noinit_end";
const NEWER: &str =
    "__executable_start __rela_iplt_start __rela_iplt_end __rel_iplt_start __rel_iplt_end __exidx_start __exidx_end";

/// As x64 spells them; x86 has the same, and each with one more underscore.
const MINGW: &str = "__ImageBase __image_base__ __CTOR_LIST__ __DTOR_LIST__ __RUNTIME_PSEUDO_RELOC_LIST__ __RUNTIME_PSEUDO_RELOC_LIST_END__ \
    __data_start__ __data_end__ __bss_start__ __bss_end__";
const MINGW_BFD: &str = "___CTOR_LIST__ ___DTOR_LIST__ ___RUNTIME_PSEUDO_RELOC_LIST__ ___RUNTIME_PSEUDO_RELOC_LIST_END__ __rt_psrelocs_* \
    __IAT_start__ __IAT_end__ ___crt_x* ___tls_start__ ___tls_end__ __dll__ __section_alignment__ __file_alignment__ __major_* __minor_* \
    __subsystem__ __size_of_* __loader_flags__ __dll_characteristics__ etext _etext end _end __end__";
const MICROSOFT: &str = "__ImageBase __guard_* __safe_se_handler_* __enclave_config __buildid";

const APPLE: &str = "___dso_handle section$start$* section$end$* segment$start$* segment$end$* _objc_msgSend$*";

pub(super) struct Provided {
    lists: Vec<&'static str>,
    has_underscore: bool,
    /// The linker's own script is for a processor that these lists do not cover.
    pub may_have_more: bool,
}

impl Provided {
    pub fn new(command: &LinkCommand, target: Target, has_own_script: bool) -> Self {
        let is_program = command.is_program();
        let is_familiar = [Arch::X86, Arch::X86_64, Arch::ARM, Arch::AARCH64].contains(&target.arch);
        let when = |condition: bool, list: &'static str| if condition { list } else { "" };
        // In a program, x86 linkers rewrite the calls that find a thread-local variable.
        let relaxed = when(
            is_program && [Arch::X86, Arch::X86_64].contains(&target.arch),
            "__tls_get_addr ___tls_get_addr",
        );
        let elf = [
            ELF,
            relaxed,
            when(!is_familiar, OTHER_PROCESSORS),
            when(!has_own_script, SEGMENTS),
        ];
        let lists = match command.linker {
            Linker::Bfd if has_own_script => elf.to_vec(),
            Linker::Bfd => [
                &elf[..],
                &[
                    "__etext",
                    when(is_program, ARRAYS),
                    when(is_program, BFD_PROGRAM),
                    when([Arch::ARM, Arch::AARCH64].contains(&target.arch), BFD_ARM),
                ],
            ]
            .concat(),
            Linker::Gold => [&elf[..], &[ARRAYS, NEWER, "__etext"]].concat(),
            Linker::Lld => [&elf[..], &[ARRAYS, NEWER, SEGMENTS, "__dso_handle"]].concat(),
            Linker::Mold => [&elf[..], &[ARRAYS, NEWER, SEGMENTS, "__dso_handle __GNU_EH_FRAME_HDR"]].concat(),
            Linker::MingwBfd => vec![MINGW, MINGW_BFD],
            Linker::MingwLld => vec![MINGW, MICROSOFT],
            Linker::LldLink | Linker::Microsoft => vec![MICROSOFT],
            Linker::Apple | Linker::AppleLld => {
                vec![
                    APPLE,
                    if is_program {
                        "__mh_execute_header"
                    } else {
                        "__mh_dylib_header __mh_bundle_header"
                    },
                ]
            }
        };
        Self {
            lists,
            has_underscore: target.has_conventions(),
            may_have_more: command.linker == Linker::Bfd && !has_own_script && !is_familiar,
        }
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        let name = String::from_utf8_lossy(name);
        let shorter = name.strip_prefix('_').filter(|_| self.has_underscore);
        self.lists
            .iter()
            .any(|list| listed(list, &name) || shorter.is_some_and(|name| listed(list, name)))
    }
}
