//! `ldlint link`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;

use super::flags::Reporting;
use super::status::Status;
use crate::build::log::Command;
use crate::driver::link;
use crate::driver::log::Log;
use crate::link::command::Unbuilt;
use crate::model::Result;
use crate::model::words::count;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ldlint link -- cc main.o -L. -lfoo -o app\n  make -nB | ldlint link --log -")]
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
    /// Compare types between units, from their debug information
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

        let log = match &self.log {
            Some(path) => Log::read(path, self.directory.as_deref())?,
            None => Log {
                links: vec![Command::new(self.command, self.directory)],
                unbuilt: Unbuilt::default(),
                hidden_by_libtool: 0,
            },
        };

        let mut report = link::link(&log.links, &log.unbuilt, &options)?;
        if log.hidden_by_libtool > 0 {
            report.summary.complete = false;
            report.summary.remarks.push(format!(
                "{} through libtool could not be audited; log a real build, with `make V=1`",
                count(log.hidden_by_libtool, "link")
            ));
        }
        self.reporting.publish(&report, out)
    }
}
