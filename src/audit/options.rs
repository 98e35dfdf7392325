//! The settings of an audit.

use std::path::PathBuf;

use crate::header::HeaderOptions;
use crate::model::{Error, Report, Result};
use crate::policy::{Level, Levels};
use crate::release::Contract;
use crate::rules::Selection;
use crate::toolchain::CompilerOptions;

/// How to audit. The default is what `ldlint` does with no flags and no configuration.
#[derive(Clone, Default)]
pub struct Options {
    /// The only processors to audit, or all if empty.
    pub(crate) arches: Vec<String>,
    pub(crate) library_dirs: Vec<PathBuf>,
    pub(crate) libraries: Vec<String>,
    pub(crate) scripts: Vec<PathBuf>,
    pub(crate) no_system_libs: bool,
    pub(crate) compiler: CompilerOptions,
    pub(crate) headers: HeaderOptions,
    pub(crate) deep: bool,
    pub(crate) contract: Contract,
    pub(crate) levels: Levels,
    /// The report is to show the libraries' dependencies.
    pub(crate) with_graph: bool,
}

impl Options {
    /// Drops the findings that `RULE` or `RULE:GLOB` selects, as `--allow` does.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn allow(self, selector: &str) -> Result<Self> {
        self.with_level(Level::Allow, selector)
    }

    /// Makes errors of the findings that `RULE`, `RULE:GLOB` or `warnings` selects, as `--deny` does.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn deny(self, selector: &str) -> Result<Self> {
        self.with_level(Level::Deny, selector)
    }

    pub(super) fn selection(&self) -> Selection {
        self.levels.selection()
    }

    /// The last stage of every audit: applies the policy to the findings, and counts what is left.
    pub(super) fn conclude(&self, mut report: Report) -> Result<Report> {
        self.levels.apply(&mut report.findings);
        report.tally();
        Ok(report)
    }

    pub(crate) fn with_level(mut self, level: Level, selector: &str) -> Result<Self> {
        self.levels.set(level, selector).map_err(Error::Usage)?;
        Ok(self)
    }
}
