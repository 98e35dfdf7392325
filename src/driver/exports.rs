//! The export lists of a link command, in the terms that resolving it needs.

use crate::input::export_list::ExportList;
use crate::link::Exports;
use crate::link::command::LinkCommand;
use crate::model::{Format, Name, Result, Spellings, Target};

pub(super) fn read(command: &LinkCommand, target: Target) -> Result<Exports> {
    if command.export_lists.is_empty() {
        return Ok(Exports::default());
    }
    let list = ExportList::read(&command.export_lists)?;
    // A version script's C++ names are source names, and no link names.
    let listed = list
        .plain_names()
        .filter(|name| !name.contains([':', '(', ' ']))
        .map(str::to_owned)
        .collect();
    // Only a version script leaves exported what it does not mention.
    let exported_by_default = target.format == Format::Elf;
    let hides = move |name: Name| {
        !list
            .verdict(&Spellings::with_link_name(name))
            .unwrap_or(exported_by_default)
    };
    Ok(Exports {
        listed,
        hides: Some(Box::new(hides)),
    })
}
