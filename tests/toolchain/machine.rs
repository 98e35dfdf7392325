//! The programs and files of the machine that the tests run on.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

pub const LDLINT: &str = env!("CARGO_BIN_EXE_ldlint");
/// The tests compare with the behaviour of this system's linkers and runtime.
pub const HOST: &str = "x86-64 Linux";

const LLVM: &str = "/usr/lib/llvm-19/bin";

static PATH: LazyLock<OsString> = LazyLock::new(|| {
    let first = [Path::new(LDLINT).with_file_name(""), LLVM.into()];
    std::env::join_paths(
        first
            .into_iter()
            .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())),
    )
    .unwrap()
});

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A need is an absolute path, or a program's name. LLVM's programs must be version 19.
pub fn has(need: &str) -> bool {
    match need {
        HOST => cfg!(all(target_os = "linux", target_arch = "x86_64")),
        _ if need.starts_with('/') => Path::new(need).exists(),
        _ if ["clang", "llvm-", "lld"].iter().any(|part| need.contains(part)) => Path::new(LLVM).join(need).exists(),
        _ => std::env::split_paths(&*PATH).any(|folder| folder.join(need).is_file()),
    }
}

pub fn run(folder: &Path, words: &[impl AsRef<OsStr>]) -> Output {
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .current_dir(folder)
        .env("PATH", &*PATH)
        .env("LC_ALL", "C.UTF-8")
        .env_remove("CC")
        .stdin(Stdio::null());
    command
        .output()
        .unwrap_or_else(|error| panic!("{:?}: {error}", words[0].as_ref()))
}

pub fn shell(folder: &Path, line: &str) -> Output {
    run(folder, &["sh", "-c", line])
}

/// Both of a program's streams.
pub fn shown(output: &Output) -> String {
    format!(
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    )
}
