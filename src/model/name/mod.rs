//! Link names, and the source names behind them.

mod compiler_made;
mod convention;
mod cpp;
mod demangle;
mod link_name;
pub(crate) mod linker_made;
mod renamed;
mod set;
mod sketch;
mod special;
mod stem;

pub(crate) use convention::Convention;
pub(crate) use cpp::CppName;
pub(crate) use link_name::Name;
pub(crate) use set::{NameSet, Spellings, name_pattern};
pub(crate) use sketch::Sketch;

impl Name<'_> {
    /// Whether the compiler invented it, so that no source file has it.
    pub fn is_compiler_made(&self) -> bool {
        compiler_made::matches(self.direct()) || compiler_made::matches(self.bare)
    }
}
