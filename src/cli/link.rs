//! `ldlint link`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::{LinkFlags, Reporting};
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
    #[command(flatten)]
    flags: LinkFlags,
    #[command(flatten)]
    reporting: Reporting,
}

impl Args {
    pub fn run(self, matches: &ArgMatches, out: &mut dyn Write) -> Result<Status> {
        let options = self.flags.configure(self.reporting.options(matches)?);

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
