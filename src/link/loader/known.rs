//! What is known of runtimes, interpreters and popular libraries, and that no file shows.

use crate::model::Name;
use crate::model::words::{base_name, listed, text};

/// The toolchain's shared libraries, as `-l` takes them. They define each other's names on purpose.
const RUNTIME_LIBRARIES: &str = "c m mvec dl rt util pthread resolv gcc_s atomic stdc++ c++ c++abi c++_shared \
    unwind asan hwasan lsan tsan ubsan System objc";

/// Programs and libraries replace these on purpose. The mangled ones are `operator new` and `operator delete`.
const REPLACEABLE: &str = "malloc* calloc realloc* free free_sized free_aligned_sized cfree memalign aligned_alloc \
    posix_memalign valloc pvalloc mallinfo* mallopt _Znw* _Zna* _Zdl* _Zda* main xerbla_ cblas_xerbla yywrap";

/// What interpreters export to their modules: Python, Lua, Perl, Ruby, Node, Tcl, PHP, R and Erlang.
const INTERPRETER_NAMES: &str = "Py* _Py* lua_* luaL_* Perl* PL_* perl_* rb_* ruby_* napi_* node_* Tcl_* \
    zend_* _zend_* php_* Rf_* R_* enif_*";

/// A host that cannot be seen is likely to have loaded these for itself.
pub(super) const USUAL_IN_HOSTS: [&str; 2] = ["m", "crypt"];

/// Every process has these.
pub(super) const ALWAYS_LOADED: [&str; 6] = ["c", "System", "pthread", "dl", "rt", "util"];

/// The functions that load a plug-in.
pub(super) const PLUG_IN_LOADERS: &str = "dlopen dlmopen lt_dlopen* g_module_open* apr_dso_load uv_dlopen LoadLibrary*";

/// The libraries that projects most often carry a copy of, as `-l` takes them.
pub(super) const OFTEN_BUNDLED: [&str; 20] = [
    "z",
    "bz2",
    "lzma",
    "zstd",
    "lz4",
    "brotlidec",
    "png",
    "jpeg",
    "tiff",
    "webp",
    "freetype",
    "expat",
    "xml2",
    "yaml",
    "sqlite3",
    "crypto",
    "ssl",
    "curl",
    "pcre2-8",
    "uv",
];

/// Windows has many functions in several of these, and any of them will do.
const WINDOWS_DLLS: &str = "api-ms-* ext-ms-* kernel32 kernelbase ntdll advapi32 sechost user32 gdi32 shell32 shlwapi \
    shcore shfolder ole32 combase version psapi dbghelp imagehlp ws2_32 wsock32 mswsock secur32 sspicli winspool \
    spoolss setupapi cfgmgr32 msvcr* msvcp* ucrtbase* vcruntime*";

/// Libraries whose headers keep a private variable in each image, knowingly.
const HEADER_LIBRARIES: [&str; 8] = [
    "std",
    "__gnu_cxx",
    "__cxxabiv1",
    "boost",
    "pybind11",
    "fmt",
    "QtPrivate",
    "QMetaTypeId",
];

/// `m` for `libm.so.6`. None for a library that is not the toolchain's.
pub(crate) fn runtime_library(loader_name: &[u8]) -> Option<&'static str> {
    let file = text(base_name(loader_name));
    if file.starts_with("ld-") || file.starts_with("ld64.so") {
        return Some("c");
    }
    let name = file.strip_prefix("lib")?.split('.').next()?;
    RUNTIME_LIBRARIES.split_ascii_whitespace().find(|&known| known == name)
}

pub(crate) fn is_replaceable(name: Name) -> bool {
    listed(REPLACEABLE, &text(name.bare))
}

pub(super) fn is_of_an_interpreter(name: Name) -> bool {
    listed(INTERPRETER_NAMES, &text(name.bare))
}

pub(crate) fn is_windows_dll(file: &str) -> bool {
    let file = file.to_ascii_lowercase();
    listed(WINDOWS_DLLS, file.split('.').next().unwrap_or_default())
}

/// Whether the name belongs to the compiler, the linker or their libraries, and not to the user's code.
pub(super) fn is_the_toolchains(name: Name) -> bool {
    let is_reserved = name.bare.starts_with(b"_") && !name.is_mangled();
    is_reserved || name.is_compiler_made() || name.is_linker_made() || name.is_cpp_support()
}

pub(super) fn is_of_a_header_library(name: Name) -> bool {
    let source = name.source();
    HEADER_LIBRARIES.iter().any(|library| {
        source
            .strip_prefix(library)
            .is_some_and(|rest| rest.starts_with([':', '<']))
    })
}
