//! What the command's version scripts and export lists say.

use std::path::PathBuf;

use foldhash::HashSet;

use super::locate::Locator;
use crate::input::export_list::{ExportList, Flaw, flaws};
use crate::input::script::Statement;
use crate::input::text;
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
    /// `texts` are from [`export_list_texts`].
    pub(super) fn read(command: &LinkCommand, mut texts: Vec<(PathBuf, String)>, script: &[Statement]) -> Result<Self> {
        let unlisted = Self {
            hidden: read_names(&command.hidden_names)?,
            dynamic: read_names(&command.dynamic_names)?,
            ..Self::default()
        };
        for statement in script {
            if let Statement::Versions(nodes) = statement {
                texts.push(("the linker script's VERSION".into(), nodes.clone()));
            }
        }
        if texts.is_empty() && command.exported_names.is_empty() {
            return Ok(unlisted);
        }
        let list = ExportList::of_texts(&texts, &command.exported_names)?;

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

    /// The versions that the image defines.
    pub fn versions(&self) -> &[String] {
        self.list.as_ref().map_or(&[], |list| &list.versions)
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

/// Each of the command's version scripts or export lists, with its text.
pub(super) fn export_list_texts(command: &LinkCommand, locator: &Locator) -> Result<Vec<(PathBuf, String)>> {
    let mut texts = Vec::new();
    for path in &command.export_lists {
        let path = locator.script(path).unwrap_or_else(|| path.clone());
        texts.push((path.clone(), text::read(&path)?));
    }
    Ok(texts)
}

/// The first of those that the linker refuses as a version script, and why.
pub(super) fn flawed_version_script(command: &LinkCommand, texts: &[(PathBuf, String)]) -> Option<(PathBuf, Flaw)> {
    let refused = command.linker.elf()?.versions.refused_flaws;
    let mut nodes = HashSet::default();
    for (path, text) in texts {
        let mut flaws = flaws(text, &mut nodes).into_iter();
        if let Some(flaw) = flaws.find(|flaw| refused.contains(&flaw.kind)) {
            return Some((path.clone(), flaw));
        }
    }
    None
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
