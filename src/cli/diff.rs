//! `ldlint diff`.

use std::io::Write;

use clap::ArgMatches;

use super::Status;
use crate::model::Result;

#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub fn run(self, _matches: &ArgMatches, _out: &mut dyn Write) -> Result<Status> {
        Ok(Status::Incomplete)
    }
}
