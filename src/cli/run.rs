//! `ldlint run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::flags::{LinkFlags, Reporting};
use super::output::{Output, STANDARD_OUTPUT};
use super::status::{Status, tell};
use crate::driver::Options;
use crate::driver::run::{self, Explanation};
use crate::model::{Error, Result};
use crate::watch;

const EXAMPLES: &str = "\
Examples:
  ldlint run -- make -j8
  ldlint run -- cargo build
  cmake -B build -DCMAKE_C_LINKER_LAUNCHER=\"ldlint;run;--\"

Findings go to standard error, after the command's own output.
The exit status is the command's, or 1 if that is 0 and a rule fires that you denied or set as policy.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A link or a whole build. It runs as it would without ldlint
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    flags: LinkFlags,
    /// How ldlint calls itself for each link
    #[arg(long, hide = true)]
    examine: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

/// Where the report goes.
pub(super) struct Destination<'a> {
    pub color: clap::ColorChoice,
    pub file: Option<&'a Path>,
}

impl Args {
    pub fn is_supervisor(&self) -> bool {
        self.examine.is_none()
    }

    fn options(&self, matches: &ArgMatches) -> Result<Options> {
        Ok(self.flags.configure(self.reporting.options(matches)?))
    }

    pub fn examine(self, matches: &ArgMatches) -> Result<Status> {
        if let Some(job) = &self.examine {
            run::examine(job, &self.options(matches)?)?;
        }
        Ok(Status::Clean)
    }

    /// `arguments` are all of ldlint's own, and start with `ldlint run`. Returns the exit status.
    pub fn supervise(&self, arguments: &[OsString], matches: &ArgMatches, destination: &Destination) -> Result<u8> {
        // A mistake in the flags is better told before a long build. A damaged file must not stop one.
        let options = match self.options(matches) {
            Err(error @ Error::Usage(_)) => return Err(error),
            options => options,
        };

        let flags = &arguments[1..arguments.len() - self.command.len() - 1];
        let examiner_arguments = |job: &Path| {
            let mut arguments = flags.to_vec();
            arguments.extend(["--examine".into(), job.into(), "--".into(), "link".into()]);
            arguments
        };
        let (status, explanation) = run::supervise(&self.command, &examiner_arguments)?;

        let mut is_forbidden = false;
        let was_interrupted = status.code().is_none();
        if !was_interrupted {
            let told = options.and_then(|options| {
                let explanation = explanation.conclude(&options)?;
                is_forbidden = explanation.is_forbidden(&options);
                self.publish(&explanation, destination)
            });
            if let Err(error) = told {
                tell(&error);
            }
        }

        if status.success() && is_forbidden {
            Ok(Status::Errors as u8)
        } else {
            Ok(watch::pass_on(status))
        }
    }

    /// With `--output`, the file gets the chosen format, and standard error gets text.
    fn publish(&self, explanation: &Explanation, destination: &Destination) -> Result<()> {
        // With `--output -`, text on standard error would show the same report twice.
        if destination.file != Some(Path::new(STANDARD_OUTPUT)) {
            self.publish_on_standard_error(explanation, destination)?;
        }
        if destination.file.is_some() {
            let mut out = Output::new(destination.color, destination.file);
            self.reporting.write(&explanation.report, &mut out)?;
            out.finish()?;
        }
        Ok(())
    }

    fn publish_on_standard_error(&self, explanation: &Explanation, destination: &Destination) -> Result<()> {
        let Explanation { report, alerts } = explanation;
        if !self.reporting.would_show(report) {
            alerts.iter().for_each(|alert| tell(alert));
            return Ok(());
        }

        let mut out = Output::standard_error(destination.color);
        match destination.file {
            Some(_) => self.reporting.write_text(report, &mut out)?,
            None => self.reporting.write(report, &mut out)?,
        }
        out.finish()
    }
}
