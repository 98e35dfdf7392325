//! Runs the user's own command for `ldlint run`, and sees the programs that it starts.
//!
//! On Linux the command is traced, as `strace -f` does it. Stand-in linkers on `PATH` or `COMPILER_PATH`
//! would be more portable, but they change the build: `configure` and CMake record their paths, and a cross
//! compiler takes a stand-in `ld` for its own. They also miss `/usr/bin/ld`, and the linker that rustc picks with `-B`.

pub(crate) mod interrupt;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod plain;
#[cfg_attr(
    not(target_os = "linux"),
    allow(dead_code, reason = "only the tracer sees programs start")
)]
mod sighting;
#[cfg(unix)]
mod signals;

#[cfg(target_os = "linux")]
pub(crate) use linux::run;
#[cfg(not(target_os = "linux"))]
pub(crate) use plain::run;
pub(crate) use sighting::{Ending, Invocation, Outcome, Sighting, Watcher};

/// Ends this process as the command ended, if a signal did that. Otherwise returns the command's exit status.
pub(crate) fn pass_on(status: std::process::ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return signals::die_of(signal);
    }
    // Windows has wider statuses, and none that fails may become 0.
    status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)
}
