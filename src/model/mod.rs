//! The words that every stage shares. This module imports no stage.

mod directive;
mod error;
mod finding;
mod gaps;
mod host;
mod ids;
mod inputs;
mod layout;
mod name;
mod outline;
mod pattern;
mod report;
pub(crate) mod spelling;
mod symbol;
mod target;
mod unit;
pub(crate) mod words;

pub use error::Error;
pub use finding::{Finding, Location, Role, Severity};
pub use report::{Report, Summary};

pub(crate) use directive::{Directive, library_file};
pub(crate) use error::Result;
pub(crate) use finding::SharedCause;
pub(crate) use gaps::Gaps;
pub(crate) use host::Host;
pub(crate) use ids::{FileId, UnitId};
pub(crate) use inputs::{Archive, File, IndexContents, IndexEntry, IndexFormat, Inputs, Origin, Unreadable};
pub(crate) use layout::{Content, Group, Layout, Place, Relocation, Section, Selection, Usage};
pub(crate) use name::{Convention, CppName, Name, NameSet, Sketch, Spellings, linker_made, name_pattern};
pub(crate) use outline::{Companion, GroupOutline, Likeness, Outline, StackNote};
pub(crate) use pattern::Pattern;
pub(crate) use report::{Loaded, Verdict};
pub(crate) use symbol::{Binding, Fingerprint, Kind, Symbol};
pub(crate) use target::{ApplePlatform, Arch, Deployment, Environment, Format, OsVersion, Target};
pub(crate) use unit::{Form, Ir, LtoCompiler, Unit};
