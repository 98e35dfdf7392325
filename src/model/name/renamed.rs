//! The other names that a C library's headers put in place of the one that the source has.

use super::special::EMULATED_THREAD_LOCAL;
use crate::model::words::listed;

/// What compilers and C libraries put before a name.
const ADDED_PREFIXES: [&str; 9] = [
    EMULATED_THREAD_LOCAL,
    "OBJC_CLASS_$_",
    "OBJC_METACLASS_$_",
    "OBJC_IVAR_$_",
    "__isoc99_",
    "__isoc23_",
    "__mingw_",
    "__ms_",
    "__xpg_",
];

/// Where an ELF version starts, or one of Apple's variants.
const ADDED_SUFFIXES: [&str; 4] = ["@", "$UNIX2003", "$INODE64", "$DARWIN_EXTSN"];

/// A name of the source, and those that stand for it by no rule.
const IRREGULAR: [(&str, &str); 17] = [
    ("errno", "__errno_location __errno __error _errno"),
    ("assert", "__assert_fail __assert_func __assert_rtn _assert _wassert"),
    ("stdin", "__stdinp"),
    ("stdout", "__stdoutp"),
    ("stderr", "__stderrp"),
    ("setjmp", "_setjmp _setjmp3 __intrinsic_setjmp __intrinsic_setjmpex"),
    ("sigsetjmp", "__sigsetjmp"),
    ("strtod", "__strtod"),
    // glibc, under a strict standard such as `-std=c99`.
    ("signal", "__sysv_signal"),
    // glibc with `_FORTIFY_SOURCE`, where the flags are no constant.
    ("open", "__open_2 __open64_2"),
    ("openat", "__openat_2 __openat64_2"),
    // glibc before 2.33, which many released libraries are built with.
    ("stat", "__xstat __xstat64"),
    ("fstat", "__fxstat __fxstat64"),
    ("lstat", "__lxstat __lxstat64"),
    ("fstatat", "__fxstatat __fxstatat64"),
    // glibc with `_TIME_BITS=64`.
    ("gmtime_r", "__gmtime64_r"),
    ("localtime_r", "__localtime64_r"),
];

/// For large files, `fopen` becomes `fopen64`.
const FILE_OFFSET_CALLS: &str = "creat fcntl fgetpos fopen freopen fseeko fsetpos fstat fstatat ftello ftruncate \
    glob lseek lstat mkstemp mmap open openat pread pwrite readdir stat tmpfile truncate";

/// `time` becomes `_time64` or `_time32` on Windows, and `__time64` in a 32-bit glibc with `_TIME_BITS=64`.
const TIME_CALLS: &str = "clock_gettime ctime difftime fstat gettimeofday gmtime localtime mktime nanosleep select \
    stat time timegm utime";

/// `sprintf` for `__sprintf_chk`, `fopen` for `fopen64` and `_fopen$UNIX2003`, `f` for `f@V1`.
pub(super) fn as_written(bare: &str) -> &str {
    if bare.starts_with('?') {
        return bare;
    }
    let name = without_additions(bare);
    if let Some((written, _)) = IRREGULAR.iter().find(|(_, others)| listed(others, name)) {
        return written;
    }

    let name = between(name, "__", "_chk").unwrap_or(name);
    let name = between(name, "__", "_time64").unwrap_or(name);
    without_width(name).unwrap_or(name)
}

fn without_additions(bare: &str) -> &str {
    let mut shortened = ADDED_PREFIXES.iter().filter_map(|prefix| bare.strip_prefix(prefix));
    let name = shortened.next().unwrap_or(bare);
    let suffix = ADDED_SUFFIXES.iter().filter_map(|mark| name.find(mark)).min();
    &name[..suffix.filter(|&at| at > 0).unwrap_or(name.len())]
}

fn without_width(name: &str) -> Option<&str> {
    if name.starts_with('_') {
        let plain = name.strip_suffix("64").or(name.strip_suffix("32"))?;
        Some(plain.trim_start_matches('_')).filter(|plain| listed(TIME_CALLS, plain))
    } else {
        name.strip_suffix("64").filter(|plain| listed(FILE_OFFSET_CALLS, plain))
    }
}

fn between<'n>(name: &'n str, prefix: &str, suffix: &str) -> Option<&'n str> {
    name.strip_prefix(prefix)?.strip_suffix(suffix)
}
