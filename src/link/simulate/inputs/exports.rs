//! What the command's version scripts and export lists say.

use crate::input::export_list::ExportList;
use crate::link::command::{LinkCommand, NameList};
use crate::model::{Format, Name, Result, Spellings};

#[derive(Default)]
pub(in crate::link::simulate) struct Exports {
    /// The link names that they list outright.
    pub listed: Vec<String>,
    list: Option<ExportList>,
    exports_unlisted_names: bool,
    hidden: Option<ExportList>,
    dynamic: Option<ExportList>,
}

impl Exports {
    pub(super) fn read(command: &LinkCommand) -> Result<Self> {
        let unlisted = Self {
            hidden: read_names(&command.hidden_names)?,
            dynamic: read_names(&command.dynamic_names)?,
            ..Self::default()
        };
        if command.export_lists.is_empty() && command.exported_names.is_empty() {
            return Ok(unlisted);
        }
        let list = ExportList::read_with(&command.export_lists, &command.exported_names)?;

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
            ..unlisted
        })
    }

    /// Whether `--dynamic-list` or one of its relatives has the name.
    pub fn is_dynamic(&self, name: Name) -> bool {
        has(self.dynamic.as_ref(), name)
    }

    /// Whether they keep a name inside the image.
    pub fn hides(&self, name: Name) -> bool {
        if has(self.hidden.as_ref(), name) {
            return true;
        }
        let Some(list) = &self.list else { return false };
        let is_exported = list.verdict(&Spellings::with_link_name(name));
        !is_exported.unwrap_or(self.exports_unlisted_names)
    }
}

fn read_names(names: &NameList) -> Result<Option<ExportList>> {
    if names.files.is_empty() && names.patterns.is_empty() {
        return Ok(None);
    }
    ExportList::read_with(&names.files, &names.patterns).map(Some)
}

fn has(list: Option<&ExportList>, name: Name) -> bool {
    list.is_some_and(|list| list.permits(&Spellings::with_link_name(name)))
}
