//! `ldlint includes`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use super::flags::ListFormat;
use super::status::{Status, fail_if_any};
use super::wildcards;
use crate::explore::includes::Build;
use crate::explore::unused;
use crate::model::Result;
use crate::report::{includes, json};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ldlint includes build/\n  ldlint includes build/ --why config.h\n  ldlint includes build/ --unused src/main.c"
)]
pub(super) struct Args {
    /// A build folder with dependency files, Ninja's records or a compile_commands.json
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// With --unused, try only these sources
    #[arg(value_name = "SOURCE", requires = "unused")]
    sources: Vec<PathBuf>,
    /// List the #include lines that can go, by compiling copies of the sources without them
    #[arg(long, conflicts_with = "why")]
    unused: bool,
    /// Show where this header was found, and what included it
    #[arg(long, value_name = "HEADER")]
    why: Option<String>,
    /// The form of the answer
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: ListFormat,
    /// List every file and chain
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        if self.unused {
            return self.list_unused(out);
        }

        let build = Build::read(&self.folder)?;
        match (&self.why, self.format) {
            (Some(header), ListFormat::Text) => includes::write_provenance(out, &build.why(header)?, self.verbose),
            (Some(header), ListFormat::Json) => json::write(out, &BTreeMap::from([("headers", &build.why(header)?)])),
            (None, ListFormat::Text) => includes::write_survey(out, &build.survey(), self.verbose),
            (None, ListFormat::Json) => json::write(out, &build.survey()),
        }?;
        Ok(fail_if_any(&build.failures))
    }

    fn list_unused(&self, out: &mut dyn Write) -> Result<Status> {
        let unused = unused::find(&self.folder, &wildcards::expand(&self.sources)?)?;
        match self.format {
            ListFormat::Text => includes::write_unused(out, &unused),
            ListFormat::Json => json::write(out, &unused),
        }?;

        let failures = unused.failures.iter();
        Ok(fail_if_any(failures.map(|failure| {
            format!("{} was not tried: {}", failure.path, failure.cause)
        })))
    }
}
