//! The one parser of a compiler's flags. To teach it a flag, add that to `table`.

mod arguments;
mod relocation;
mod table;

pub(crate) use arguments::{Argument, Flag, HEADER_EXTENSIONS, SOURCE_EXTENSIONS, Source, links, parse};
pub(crate) use relocation::Relocation;
pub(crate) use table::{Dialect, Role, Tool};
