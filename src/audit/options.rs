//! The settings of an audit.

use std::path::PathBuf;

use crate::model::{Error, Result};
use crate::policy::{Level, Levels};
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
    pub(crate) levels: Levels,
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

    pub(crate) fn with_level(mut self, level: Level, selector: &str) -> Result<Self> {
        self.levels.set(level, selector).map_err(Error::Usage)?;
        Ok(self)
    }
}
