//! Has the kernel keep a child process from writing outside one folder, where the kernel can.
//!
//! Linux can since 5.13, with Landlock. On other hosts the child runs as any other.

use std::io;
use std::path::Path;
use std::process::{Command, Output};

/// Runs `command` to its end. It and its own children may write only below `scratch`.
pub(super) fn output(command: &mut Command, scratch: Option<&Path>) -> io::Result<Output> {
    on_own_thread(|| {
        restrict_thread(scratch)?;
        command.output()
    })
}

/// Whether `output` restricts anything on this host.
pub(super) fn is_enforced() -> bool {
    on_own_thread(|| restrict_thread(None)).unwrap_or(false)
}

/// A restriction lasts as long as its thread, so it must not be put on one that has other work.
fn on_own_thread<T: Send>(work: impl FnOnce() -> io::Result<T> + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Returns whether the kernel took the restriction. Processes that the thread starts inherit it.
#[cfg(target_os = "linux")]
fn restrict_thread(scratch: Option<&Path>) -> io::Result<bool> {
    use landlock::{ABI, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, path_beneath_rules};

    // The third version adds truncation. An older kernel enforces the part that it knows.
    let writing = AccessFs::from_write(ABI::V3);
    let writable = scratch.into_iter().chain([Path::new("/dev/null")]);

    let status = Ruleset::default()
        .handle_access(writing)
        .and_then(Ruleset::create)
        .and_then(|rules| rules.add_rules(path_beneath_rules(writable, writing)))
        .and_then(|rules| rules.restrict_self())
        .map_err(io::Error::other)?;
    Ok(status.ruleset != RulesetStatus::NotEnforced)
}

#[cfg(not(target_os = "linux"))]
fn restrict_thread(_scratch: Option<&Path>) -> io::Result<bool> {
    Ok(false)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_the_child_is_kept_to_its_folder() {
        let [scratch, tree] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [inside, outside] = [&scratch, &tree].map(|folder| folder.path().join("file"));

        output(Command::new("touch").arg(&inside).arg(&outside), Some(scratch.path())).unwrap();
        assert!(inside.exists());
        assert_eq!(outside.exists(), !is_enforced());
        std::fs::write(outside, "").unwrap();
    }
}
