//! Finds what will go wrong at the link, or silently after it, in C and C++ objects and libraries.
//!
//! [`check`] audits ELF, COFF and Mach-O files as the `ldlint` command does, and returns a [`Report`].
//!
//! ```
//! let options = ldlint::Options::default().allow("undefined-reference:app_hook_*")?;
//! let report = ldlint::check(&["testdata/demo"], &options)?;
//! for finding in &report.findings {
//!     println!("{}[{}]: {}", finding.severity, finding.rule, finding.message);
//! }
//! assert!(report.findings.iter().any(|finding| finding.rule == "static-extern-conflict"));
//! # Ok::<(), ldlint::Error>(())
//! ```

#![warn(missing_docs)]

mod build;
mod cli;
mod code;
mod contract;
mod debug;
mod diff;
mod driver;
mod explore;
mod format;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod header;
mod index;
mod input;
mod link;
mod load;
mod model;
mod policy;
mod progress;
mod report;
mod rules;
mod toolchain;
mod watch;

pub use cli::run;
pub use driver::{Options, check};
pub use model::{Error, Finding, Location, Report, Role, Severity, Summary};
