//! `ldlint check`.

use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::Status;
use super::flags::{Reporting, Surroundings};
use crate::audit::{self, Options};
use crate::model::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let options = self.reporting.configure(matches, self.surroundings.configure(Options::default()))?;
        let paths = if self.paths.is_empty() { vec![".".into()] } else { self.paths };
        self.reporting.publish(&audit::check(&paths, &options)?, out)
    }
}
