//! Reports in each output format.

mod escape;
pub(crate) mod github;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod manual;
pub(crate) mod sarif;
pub(crate) mod symbols;
pub(crate) mod text;

pub(crate) use escape::printable;
