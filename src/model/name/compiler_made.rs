//! The names that compilers and tools define by themselves.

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
    "__isa_available_default",
    "__Avx2WmemEnabled",
    "__JustMyCode_",
    "__@@_PchSym_",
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
    // Blocks and Objective-C.
    "__block_descriptor",
    "__copy_helper_block",
    "__destroy_helper_block",
    "_OBJC_LABEL_",
    "_OBJC_PROTOCOL_",
];

pub(super) fn matches(name: &[u8]) -> bool {
    PREFIXES.iter().any(|prefix| name.starts_with(prefix.as_bytes()))
}
