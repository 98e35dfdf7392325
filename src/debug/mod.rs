//! Source lines and types, from debug information.

mod codeview;
mod coverage;
mod digest;
mod dwarf;
mod excerpt;
mod inlined;
mod lines;
mod locate;
mod source;
mod statics;
mod text;
mod types;

pub(crate) use coverage::remark;
pub(crate) use digest::{Digest, Types};
pub(crate) use inlined::{Inlined, inlined_functions};
pub(crate) use locate::{find_lines, locate, source_path};
pub(crate) use source::is_header;
pub(crate) use statics::Static;
#[cfg(feature = "fuzzing")]
pub(crate) use text::function_in;
pub(crate) use types::{Contrast, Discrepancy, Id, Mismatch, Record, Side, Type, TypeComparer};
