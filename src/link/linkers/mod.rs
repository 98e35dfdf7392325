//! All that is special to each linker, as named facts.
//!
//! [`facts`] asks the questions, and each linker's file answers every one, with its source. The
//! answers are private to this module, so other code can ask what a linker does, but not which it is.

mod facts;
mod identify;
mod options;

mod apple;
mod apple_lld;
mod bfd;
mod gold;
mod lld;
mod lld_link;
mod microsoft;
mod mingw_bfd;
mod mingw_lld;
mod mold;

pub(crate) use facts::*;
pub(crate) use identify::{identify, is_apple_option, lld_link_options, named};
pub(crate) use options::{Effect, LinkerOption, OptionTable, Spelled};
