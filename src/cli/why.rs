//! `ldlint why`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use super::flags::{ListFormat, Surroundings};
use super::status::{Status, tell_unreadable};
use super::wildcards;
use crate::build::command::Command;
use crate::driver::{Options, explore};
use crate::model::Result;
use crate::report::{json, why};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ldlint why 'png_read_*' build/\n  ldlint why Shape::area -- c++ main.o -lshapes")]
pub(super) struct Args {
    /// A link name, a source name or a glob
    symbol: String,
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// A link command to ask about instead. It is not run
    #[arg(last = true, conflicts_with = "paths")]
    command: Vec<OsString>,
    #[command(flatten)]
    surroundings: Surroundings,
    /// The form of the answer
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: ListFormat,
    /// List every name, definition and user
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        let (answers, unreadable) = if self.command.is_empty() {
            let options = self.surroundings.configure(Options::default());
            explore::why_among(&self.symbol, &wildcards::expand(&self.paths)?, &options)?
        } else {
            explore::why_in_link(&self.symbol, &Command::new(self.command, None))?
        };

        match self.format {
            ListFormat::Text => why::write(out, &answers, self.verbose),
            ListFormat::Json => json::write(out, &BTreeMap::from([("symbols", &answers)])),
        }?;
        Ok(tell_unreadable(&unreadable))
    }
}
