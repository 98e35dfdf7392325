//! Build logs: the commands among all else that a build prints, each with the folder that it ran in.

mod cmake;
mod folders;
mod lines;
mod messages;
mod prefix;
mod reader;
#[cfg(all(test, unix))]
mod tests;

pub(crate) use reader::{Contents, read};
