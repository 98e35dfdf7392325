//! `ldlint link`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::Reporting;
use super::status::Status;
use crate::build::command::Command;
use crate::driver::{link, log};
use crate::link::command::Unbuilt;
use crate::model::Result;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ldlint link -- cc main.o -L. -lfoo -o app\n  ldlint link --log build.log")]
pub(super) struct Args {
    /// A compiler or linker with its arguments. It is not run, and its output is not written
    #[arg(last = true, required_unless_present = "log", conflicts_with = "log")]
    command: Vec<OsString>,
    /// Audit every link command in a build log or a link.txt, or with `-` on standard input
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The folder that the command or the build runs in
    #[arg(short = 'C', long, value_name = "DIR")]
    directory: Option<PathBuf>,
    /// Also read debug information and machine code: types, start-up order, instruction sets
    #[arg(long)]
    deep: bool,
    /// Search no installed library for the names that stay undefined
    #[arg(long)]
    no_system_libs: bool,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let mut options = self.reporting.options(matches)?;
        options.deep |= self.deep;
        options.no_system_libs |= self.no_system_libs;

        let report = match &self.log {
            Some(path) => log::audit(path, self.directory.as_deref(), &options)?,
            None => {
                let command = Command::new(self.command, self.directory);
                link::link(&[command], &Unbuilt::default(), &options)?
            }
        };
        self.reporting.publish(&report, out)
    }
}
