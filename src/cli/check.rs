//! `ldlint check`.

use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::Status;
use super::flags::{Reporting, Surroundings};
use super::header_flags::HeaderFlags;
use crate::audit;
use crate::model::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare types between units, from their debug information
    #[arg(long)]
    deep: bool,
    #[command(flatten)]
    headers: HeaderFlags,
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let mut options = self.headers.configure(self.surroundings.configure(self.reporting.options(matches)?));
        options.deep |= self.deep;
        let paths = if self.paths.is_empty() { vec![".".into()] } else { self.paths };
        self.reporting.publish(&audit::check(&paths, &options)?, out)
    }
}
