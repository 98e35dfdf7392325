//! Reports in each output format.

mod escape;
mod example;
pub(crate) mod github;
pub(crate) mod graph;
mod headline;
pub(crate) mod html;
pub(crate) mod includes;
pub(crate) mod json;
pub(crate) mod manual;
mod merge;
pub(crate) mod sarif;
pub(crate) mod symbols;
mod table;
pub(crate) mod text;
mod verdicts;
pub(crate) mod why;

pub(crate) use escape::printable;
