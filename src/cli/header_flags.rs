//! The flags that name headers and say how to compile them.

use std::path::PathBuf;

use super::flags::replace_if_given;
use super::wildcards;
use crate::driver::Options;
use crate::header::Language;
use crate::model::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Headers")]
pub(super) struct HeaderFlags {
    /// A public header of the library, or a folder of them
    #[arg(long = "header", value_name = "PATH")]
    headers: Vec<PathBuf>,
    /// The language of the headers [default: worked out for each]
    #[arg(long, value_enum)]
    language: Option<Language>,
    /// Search this folder for what the headers include
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro while reading the headers
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Take the headers' flags from this compile_commands.json, or the one in this folder
    #[arg(long, value_name = "PATH")]
    compile_commands: Option<PathBuf>,
}

impl HeaderFlags {
    /// Flags override what the configuration has put in `options`.
    pub fn configure(self, mut options: Options) -> Result<Options> {
        let headers = &mut options.headers;
        replace_if_given(&mut headers.paths, wildcards::expand(&self.headers)?);
        headers.language = self.language.or(headers.language);
        headers.include_dirs.splice(..0, self.include_dirs);
        headers.defines.extend(self.defines);
        headers.compile_commands = self.compile_commands.or(headers.compile_commands.take());
        Ok(options)
    }
}
