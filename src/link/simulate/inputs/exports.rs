//! What the command's version scripts and export lists say.

use crate::input::export_list::ExportList;
use crate::link::command::LinkCommand;
use crate::model::{Format, Name, Result, Spellings};

#[derive(Default)]
pub(in crate::link::simulate) struct Exports {
    /// The link names that they list outright.
    pub listed: Vec<String>,
    list: Option<ExportList>,
    exports_unlisted_names: bool,
}

impl Exports {
    pub(super) fn read(command: &LinkCommand) -> Result<Self> {
        if command.export_lists.is_empty() {
            return Ok(Self::default());
        }
        let list = ExportList::read(&command.export_lists)?;

        let is_cpp_source_name = |name: &str| name.contains([':', '(', ' ']);
        let listed = list
            .plain_names()
            .filter(|name| !is_cpp_source_name(name))
            .map(str::to_owned)
            .collect();
        let exports_unlisted_names = match command.linker.format() {
            // A version script hides only what its `local:` matches.
            Format::Elf => true,
            Format::Coff | Format::MachO => false,
        };
        Ok(Self {
            listed,
            list: Some(list),
            exports_unlisted_names,
        })
    }

    /// Whether they keep a name inside the image.
    pub fn hides(&self, name: Name) -> bool {
        let Some(list) = &self.list else { return false };
        let is_exported = list.verdict(&Spellings::with_link_name(name));
        !is_exported.unwrap_or(self.exports_unlisted_names)
    }
}
