//! The names that compilers and tools define, or refer to, by themselves.

use super::{Name, linker_made};
use crate::model::words::text;

const PREFIXES: &[&str] = &[
    // Thunks and helpers.
    "__x86.get_pc_thunk.",
    "__i686.get_pc_thunk.",
    "__x86_indirect_",
    "__x86_return_thunk",
    "__llvm_",
    "__sparc_get_pc_thunk",
    "__clang_call_terminate",
    "__gnu_lto_",
    "_GLOBAL__",
    "DW.ref.",
    ".refptr.",
    ".weak.",
    "__emutls_t.",
    ".gomp_critical_",
    // Literals and exception tables of MSVC.
    "__real@",
    "__xmm@",
    "__ymm@",
    "__zmm@",
    "__mask@",
    "??_C@",
    "??_R",
    "??__E",
    "??__F",
    "_CT??",
    "_CTA",
    "_TI1",
    "_TI2",
    "__local_stdio_",
    "?_OptionsStorage@?1??__local_stdio_",
    "__isa_available_default",
    "__Avx2WmemEnabled",
    "__JustMyCode_",
    "__@@_PchSym_",
    // Keil's groups of debug sections, and the markers of Xcode's embedded bitcode.
    "__ARM_grp",
    "llvm.embedded.",
    "llvm.cmdline",
    // Import libraries.
    "__IMPORT_DESCRIPTOR_",
    "__NULL_IMPORT_DESCRIPTOR",
    "\x7f",
    "_head_",
    "__nm_",
    // Sanitizers, coverage and profiles.
    "__odr_asan",
    "___asan_",
    "__asan_",
    "__msan_",
    "__hwasan_",
    "__memprof_",
    "__sancov_",
    "__covrec_",
    "__profc_",
    "__profd_",
    "__gcov",
    // Guards, reference temporaries and thread-local wrappers of C++.
    "_ZGV",
    "_ZGR",
    "_ZTW",
    "_ZTH",
    // The allocator's glue, which every Rust static library has.
    "__rust_",
    // Blocks and Objective-C.
    "__block_descriptor",
    "__copy_helper_block",
    "__destroy_helper_block",
    "_OBJC_LABEL_",
    "_OBJC_PROTOCOL_",
];

/// What generated code and start-up files refer to, without their leading underscores.
const HELPER_PREFIXES: &[&str] = &[
    // Addressing and thread-locals.
    "GLOBAL_OFFSET_TABLE_",
    "tls_",
    "tlv_",
    "emutls_get_address",
    // Stack checks.
    "stack_chk_",
    "security_c",
    "GSHandlerCheck",
    "guard_",
    "RTC_",
    "chkstk",
    "alloca_probe",
    // Exceptions, guards and type information of C++.
    "cxa_",
    "dynamic_cast",
    "RTDynamicCast",
    "gxx_personality",
    "gcc_personality",
    "Unwind_",
    "ZTVN10__cxxabiv1",
    "Cxx",
    "C_specific_handler",
    "Init_thread_",
    "purecall",
    // Start-up files.
    "dso_handle",
    "gmon_start__",
    "libc_start_main",
    "ITM_",
    "Jv_RegisterClasses",
    // Arithmetic that the processor lacks.
    "aeabi_",
    "aarch64_",
    "riscv_save_",
    "riscv_restore_",
    "fltused",
    "alldiv",
    "allmul",
    "allrem",
    "aulldiv",
    "aullrem",
    // Sanitizers.
    "ubsan_",
    "tsan_",
    "sanitizer_",
];

/// GCC's arithmetic helpers end in the operands' modes and their number, as `__udivdi3` does.
const OPERAND_MODES: [&[u8]; 9] = [b"si", b"di", b"ti", b"sf", b"df", b"tf", b"xf", b"sc", b"dc"];

pub(super) fn matches(name: &[u8]) -> bool {
    // Newer versions of Rust put the allocator's glue in a crate called `__rustc`.
    has_prefix(name, PREFIXES) || name.starts_with(b"_RNvC") && memchr::memmem::find(name, b"_7___rustc").is_some()
}

fn has_prefix(name: &[u8], prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
}

/// None for a name with no leading underscore, which is the user's to choose.
fn reserved_part(name: &[u8]) -> Option<&[u8]> {
    name.iter()
        .position(|&byte| byte != b'_')
        .filter(|&at| at > 0)
        .map(|at| &name[at..])
}

impl Name<'_> {
    /// Whether a reference to it comes from the compiler, and not from the source.
    pub fn is_compiler_helper(&self) -> bool {
        let is_helper = |name: &[u8]| match name {
            b"main" => true,
            [.., a, b, b'2'..=b'4'] if OPERAND_MODES.contains(&&[*a, *b][..]) => true,
            _ => has_prefix(name, HELPER_PREFIXES) || has_prefix(name, &["float", "fix"]),
        };
        self.is_compiler_made()
            || matches!(self.link, b"dyld_stub_binder" | b".TOC." | b"??_7type_info@@6B@")
            || reserved_part(self.bare).is_some_and(is_helper)
    }

    /// Whether a linker or librarian defines it in the libraries that it writes.
    pub fn is_linker_made(&self) -> bool {
        let is_from_start_up_files = matches!(self.bare, b"_init" | b"_fini");
        let names_its_dll = self.bare.ends_with(b"_iname");
        // A library that exports plain `end` or `etext` may well have defined it itself.
        let is_in_table = reserved_part(self.bare).is_some() && linker_made::has(&text(self.link));
        is_from_start_up_files || names_its_dll || is_in_table || self.bounded_section().is_some()
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Name, Target};

    #[test]
    fn helpers_are_told_from_calls_in_the_source() {
        let is_helper =
            |link: &str, triple| Name::new(link.as_bytes(), Target::from_triple(triple)).is_compiler_helper();
        for link in [
            "__stack_chk_fail",
            "__udivdi3",
            "_Unwind_Resume",
            "_GLOBAL_OFFSET_TABLE_",
            "__floatundidf",
        ] {
            assert!(is_helper(link, "i686-linux-gnu"), "{link}");
        }
        for link in ["___main", "__fltused", "@__security_check_cookie@4", "___chkstk_ms"] {
            assert!(is_helper(link, "i686-pc-windows-msvc"), "{link}");
        }
        for link in ["_main", "_tls_connect", "__exit", "___assert_rtn", "_fixup"] {
            assert!(!is_helper(link, "arm64-apple-macos"), "{link}");
        }
    }
}
