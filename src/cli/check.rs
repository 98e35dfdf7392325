//! `ldlint check`.

use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::{ContractFlags, Reporting, Surroundings};
use super::header_flags::HeaderFlags;
use super::status::Status;
use super::wildcards;
use crate::driver;
use crate::model::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them [default: the configured inputs, or .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also read debug information and machine code: types, start-up order, instruction sets
    #[arg(long)]
    deep: bool,
    #[command(flatten)]
    headers: HeaderFlags,
    #[command(flatten)]
    contract: ContractFlags,
    #[command(flatten)]
    surroundings: Surroundings,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let options = self.reporting.options(matches)?;
        let options = self.surroundings.configure(options);
        let mut options = self.headers.configure(options)?;
        options.deep |= self.deep;
        self.contract.configure(&mut options.contract)?;

        let paths = if !self.paths.is_empty() {
            wildcards::expand(&self.paths)?
        } else if !options.inputs.is_empty() {
            options.inputs.clone()
        } else {
            vec![".".into()]
        };
        self.reporting.publish(&driver::check(&paths, &options)?, out)
    }
}
