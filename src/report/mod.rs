//! Reports in each output format.

mod escape;
pub(crate) mod json;
pub(crate) mod manual;
pub(crate) mod symbols;
pub(crate) mod text;

pub(crate) use escape::printable;
