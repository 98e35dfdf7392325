//! The flags that name headers and say how to compile them.

use crate::audit::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Headers")]
pub(super) struct HeaderFlags {}

impl HeaderFlags {
    /// Flags override what the configuration has put in `options`.
    pub fn configure(self, options: Options) -> Options {
        options
    }
}
