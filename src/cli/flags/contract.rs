//! The flags that state a project's policy.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;

use super::lists::replace_if_given;
use crate::contract::Contract;
use crate::input::export_list::ExportList;
use crate::model::{NameSet, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Policy")]
pub(in crate::cli) struct ContractFlags {
    /// Every global must start with one of these, such as `png_` or `geo::`
    #[arg(long, value_name = "PREFIX", value_delimiter = ',', value_parser = NonEmptyStringValueParser::new())]
    prefix: Vec<String>,
    /// The globals must be those of this name list, .def file or version script
    #[arg(long, value_name = "FILE")]
    exports: Vec<PathBuf>,
    /// No object may use these names
    #[arg(long, value_name = "GLOB", value_delimiter = ',')]
    forbid_imports: Vec<String>,
    /// No object may use a name from outside but these
    #[arg(long, value_name = "GLOB", value_delimiter = ',')]
    allow_imports: Vec<String>,
}

impl ContractFlags {
    /// Each flag replaces the configuration's key of the same name.
    pub fn configure(self, contract: &mut Contract) -> Result<()> {
        replace_if_given(&mut contract.prefixes, self.prefix);
        if !self.exports.is_empty() {
            contract.exports = Some(ExportList::read(&self.exports)?);
        }
        if !self.forbid_imports.is_empty() {
            contract.forbidden_imports = Some(NameSet::of_globs(&self.forbid_imports));
        }
        if !self.allow_imports.is_empty() {
            contract.allowed_imports = Some(NameSet::of_globs(&self.allow_imports));
        }
        Ok(())
    }
}
