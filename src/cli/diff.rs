//! `ldlint diff`.

use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::{Reporting, Surroundings};
use super::header_flags::HeaderFlags;
use super::status::Status;
use crate::driver::diff;
use crate::model::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier release: an archive, object, shared library, folder or @FILE
    old: PathBuf,
    /// The later release
    new: PathBuf,
    #[command(flatten)]
    headers: HeaderFlags,
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let options = self.reporting.options(matches)?;
        let options = self.surroundings.configure(options);
        let options = self.headers.configure(options)?;

        let report = diff::diff(&self.old, &self.new, &options)?;
        self.reporting.publish(&report, out)
    }
}
