//! The names that a link asks for by itself, before any object does.

use super::line::{Line, Step};
use crate::input::script::Statement;
use crate::link::command::{Directives, LinkCommand, Linker, Product, Root};
use crate::model::words::text;
use crate::model::{Arch, Format, Name, Target};

type NameTest = Box<dyn Fn(Name) -> bool + Sync>;

/// What the command's version scripts and export lists say.
#[derive(Default)]
pub(crate) struct Exports {
    /// The names that they list outright.
    pub listed: Vec<String>,
    /// Whether they keep a name inside the image. None without any list.
    pub hides: Option<NameTest>,
}

impl Line<'_> {
    /// Every name that the link may ask about, and that no unit need have.
    pub fn own_names(&self, command: &LinkCommand, exports: &Exports) -> Vec<Vec<u8>> {
        let target = self.target;
        let mut names: Vec<String> = roots(self, command, exports)
            .into_iter()
            .map(|root| root.name)
            .collect();
        names.extend(
            ["main", "wmain", "WinMain", "wWinMain"]
                .map(|main| spell(target, &format!("{main}CRTStartup")))
                .into_iter()
                .filter(|_| target.format == Format::Coff),
        );
        names.extend(
            entry(self, command)
                .into_iter()
                .chain((target.format == Format::MachO).then(|| LAZY_BINDER.to_owned())),
        );
        names.extend(
            command
                .wraps
                .iter()
                .flat_map(|name| ["", "__wrap_", "__real_"].map(|prefix| spell(target, &format!("{prefix}{name}")))),
        );
        names.extend(exports.listed.iter().cloned());
        for step in &self.steps {
            if let Step::Assign { name, uses, .. } = step {
                names.extend(uses.iter().chain([name]).cloned());
            }
        }
        let in_units = self
            .inputs
            .units
            .iter()
            .filter(|unit| !unit.directives.is_empty())
            .map(|unit| Directives::of_unit(&unit.directives));
        for directives in in_units.chain([command.directives.clone()]) {
            names.extend(
                directives
                    .required
                    .into_iter()
                    .chain(directives.alternates.into_iter().flat_map(<[String; 2]>::from)),
            );
        }
        names.into_iter().map(String::into_bytes).collect()
    }
}

/// Apple's helper for binding a function at its first call.
pub(super) const LAZY_BINDER: &str = "dyld_stub_binder";

pub(super) fn spell(target: Target, name: &str) -> String {
    text(&target.spell(name))
}

/// Microsoft's options take a C name, or one that is decorated already.
fn microsoft_spelling(target: Target, name: &str) -> String {
    if name.starts_with(['?', '@']) || name.contains("@@") {
        name.to_owned()
    } else {
        spell(target, name)
    }
}

/// Microsoft's tools write a stdcall export as `_f@8`, and MinGW's as `f@8`.
fn export_spelling(target: Target, command: &LinkCommand, name: &str) -> String {
    if name.contains('@') && !command.linker.is_mingw() {
        name.to_owned()
    } else {
        microsoft_spelling(target, name)
    }
}

/// From `-u` and its relatives, scripts and export lists.
pub(super) fn roots(line: &Line, command: &LinkCommand, exports: &Exports) -> Vec<Root> {
    let root = |name: &String, required: bool| Root {
        name: name.clone(),
        required,
    };
    let mut roots = command.roots.clone();
    for statement in &line.script {
        match statement {
            Statement::Extern(name) => roots.push(root(name, false)),
            Statement::Uses(names) => roots.extend(names.iter().map(|name| root(name, true))),
            _ => {}
        }
    }
    roots.extend(command.directives.required.iter().map(|name| root(name, true)));
    let exported = command.directives.exports.iter().chain(&exports.listed);
    match line.target.format {
        Format::Elf => {}
        Format::MachO => roots.extend(exported.map(|name| root(name, true))),
        Format::Coff => roots.extend(exported.map(|name| root(&export_spelling(line.target, command, name), true))),
    }
    roots
}

/// Where the image starts. None also for a Microsoft-style program, whose objects decide.
pub(super) fn entry(line: &Line, command: &LinkCommand) -> Option<String> {
    let (target, directives) = (line.target, &command.directives);
    let scripted = line.script.iter().rev().find_map(|statement| match statement {
        Statement::Entry(name) => Some(name.clone()),
        _ => None,
    });
    let stated = command
        .entry
        .clone()
        .or(scripted)
        .or(directives.entry.as_ref().map(|name| microsoft_spelling(target, name)));
    let arguments = if target.arch == Arch::X86 { "@12" } else { "" };
    let usual = match (target.format, command.product) {
        (_, Product::Relocatable) | (Format::Elf | Format::MachO, Product::Shared) => None,
        (Format::Elf, _) => (!line.has_own_script || command.linker != Linker::Bfd).then(|| "_start".to_owned()),
        (Format::MachO, _) => Some("_main".to_owned()),
        (Format::Coff, Product::Shared) if directives.no_entry => None,
        (Format::Coff, Product::Shared) if command.linker.is_mingw() => {
            Some(spell(target, &format!("DllMainCRTStartup{arguments}")))
        }
        (Format::Coff, Product::Shared) => Some(spell(target, &format!("_DllMainCRTStartup{arguments}"))),
        (Format::Coff, _) if !command.linker.is_mingw() => None,
        (Format::Coff, _) => Some(spell(
            target,
            if is_windowed(command) == Some(true) {
                "WinMainCRTStartup"
            } else {
                "mainCRTStartup"
            },
        )),
    };
    stated.or(usual)
}

pub(super) fn is_windowed(command: &LinkCommand) -> Option<bool> {
    command
        .directives
        .subsystem
        .as_ref()
        .map(|subsystem| subsystem.starts_with("windows"))
}
