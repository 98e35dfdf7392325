//! Link commands: from the words of a compiler driver or linker to what they ask for.

mod apple;
mod driver;
mod gnu;
mod input;
mod link_command;
mod linker_words;
mod microsoft;
mod options;
mod parse;
mod program;
mod refusal;
mod settings;
mod unbuilt;
mod windows_sdk;
mod words;

#[cfg(feature = "fuzzing")]
pub(crate) use driver::answers::shared_job;
#[cfg(feature = "fuzzing")]
pub(crate) use driver::jobs::parse_jobs;
pub(crate) use driver::{DriverAnswers, Permission};
pub(crate) use input::{Input, Item, Mode, Source};
pub(crate) use link_command::{LinkCommand, Product, Refusal, Root, WrappedName, through_driver};
pub(crate) use parse::is_linker;
pub(crate) use program::is_link_command;
pub(crate) use settings::NameList;
pub(crate) use unbuilt::{Past, Unbuilt};
