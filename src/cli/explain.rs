//! `ldlint explain`.

use std::io::Write;

use super::status::Status;
use crate::model::{Error, Result};
use crate::policy::rule_named;
use crate::report::manual;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A rule's name; without one, all rules are listed
    rule: Option<String>,
    /// Write every rule's explanation as one Markdown page
    #[arg(long, conflicts_with = "rule")]
    markdown: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        match &self.rule {
            Some(name) => manual::write_rule(out, rule_named(name).map_err(Error::Usage)?),
            None if self.markdown => manual::write_page(out),
            None => manual::write_list(out),
        }?;
        Ok(Status::Clean)
    }
}
