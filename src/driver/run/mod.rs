//! `run`: runs the user's command, and explains the links that it makes.
//!
//! Each link is examined while its linker runs, since the build may delete the inputs as soon as it ends.
//! That is done by a second ldlint, the examiner, so that no crash or hang in it can harm the build.

mod examination;
mod examiner;
mod job;
mod last_word;
mod supervisor;

pub(crate) use examiner::examine;
pub(crate) use last_word::Explanation;
pub(crate) use supervisor::supervise;
