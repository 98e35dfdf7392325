//! What `/proc` tells of a process.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::watch::sighting::Invocation;

/// A process or one of its threads, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Process(pub libc::pid_t);

impl Process {
    fn entry(self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.0).into()
    }

    /// An entry in which a zero byte ends each string.
    fn strings(self, name: &str) -> Vec<Vec<u8>> {
        let bytes = fs::read(self.entry(name)).unwrap_or_default();
        let strings = bytes.split_inclusive(|&byte| byte == 0);
        strings
            .map(|string| string.strip_suffix(&[0]).unwrap_or(string).to_vec())
            .collect()
    }

    pub fn words(self) -> Vec<OsString> {
        self.strings("cmdline").into_iter().map(OsString::from_vec).collect()
    }

    pub fn invocation(self) -> Invocation {
        let mut environment = Vec::new();
        for setting in self.strings("environ") {
            if let Some(equals) = memchr::memchr(b'=', &setting) {
                let [name, value] = [&setting[..equals], &setting[equals + 1..]].map(<[u8]>::to_vec);
                environment.push((OsString::from_vec(name), OsString::from_vec(value)));
            }
        }

        Invocation {
            words: self.words(),
            folder: fs::read_link(self.entry("cwd")).unwrap_or_default(),
            environment,
        }
    }

    /// It opens the program's file, even one that has been deleted.
    pub fn executable(self) -> PathBuf {
        self.entry("exe")
    }

    pub fn parent(self) -> Option<Self> {
        let status = fs::read(self.entry("status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let number = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        number.trim().parse().ok().map(Self)
    }

    /// False in a container or a `chroot`, where a path means another file than it does to ldlint.
    pub fn sees_our_files(self) -> bool {
        let has_our_root = fs::read_link(self.entry("root")).is_ok_and(|root| root == Path::new("/"));
        has_our_root && fs::read_link(self.entry("ns/mnt")).ok() == fs::read_link("/proc/self/ns/mnt").ok()
    }
}

/// Whether a program is set-user-ID for this user, as `sudo` is. Linux ignores that bit in a traced process.
pub(super) fn grants_privileges(program: &Path) -> bool {
    // The folder belongs to the user that the process runs as.
    let (Ok(file), Ok(us)) = (program.metadata(), fs::metadata("/proc/self")) else {
        return false;
    };
    file.mode() & libc::S_ISUID != 0 && us.uid() != 0 && file.uid() != us.uid()
}
