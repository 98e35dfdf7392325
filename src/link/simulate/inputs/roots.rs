//! The names that a link asks for by itself, before any object does.

use super::opened::OpenedInputs;
use crate::input::script::Statement;
use crate::link::command::{LinkCommand, Product, Root, WrappedName};
use crate::link::linkers::{Coff, Elf, Platform, Toolset};
use crate::model::{Directive, Inputs, Target};

/// Apple's helper for binding a function at its first call.
pub(in crate::link::simulate) const LAZY_BINDER: &str = "dyld_stub_binder";

/// Microsoft's runtime has one for each kind of `main`.
const WINDOWS_ENTRY_POINTS: [&str; 4] = [
    "mainCRTStartup",
    "wmainCRTStartup",
    "WinMainCRTStartup",
    "wWinMainCRTStartup",
];

impl OpenedInputs {
    /// Every name that the link may ask about, and that no unit need have.
    pub fn own_names(&self, inputs: &Inputs, command: &LinkCommand) -> Vec<Vec<u8>> {
        let target = self.target;
        let mut names: Vec<String> = self.roots(command).into_iter().map(|root| root.name).collect();
        match command.linker.platform {
            Platform::Elf(_) => {}
            Platform::Coff(_) => names.extend(WINDOWS_ENTRY_POINTS.map(|name| target.link_name(name))),
            Platform::MachO(_) => names.push(LAZY_BINDER.to_owned()),
        }
        names.extend(self.entry(command));

        for name in &command.wraps {
            let WrappedName { plain, wrapper, real } = WrappedName::new(name, target);
            names.extend([plain, wrapper, real]);
        }
        names.extend(self.exports.listed.iter().cloned());
        for assignment in self.assignments() {
            names.extend(assignment.operands.iter().cloned());
            names.push(assignment.name.clone());
        }

        let units = self.files.iter().flat_map(|&file| inputs[file].unit_ids());
        let of_units = units.flat_map(|unit| &inputs[unit].directives);
        for directive in of_units.chain(&command.directives) {
            match directive {
                Directive::Include(name) => names.push(name.clone()),
                Directive::Entry(name) => names.push(microsoft_link_name(name, target)),
                Directive::Alternate { name, fallback } => names.extend([name.clone(), fallback.clone()]),
                _ => {}
            }
        }
        names.into_iter().map(String::into_bytes).collect()
    }

    /// From `-u` and its relatives, scripts and export lists.
    pub(in crate::link::simulate) fn roots(&self, command: &LinkCommand) -> Vec<Root> {
        let mut roots = command.roots.clone();
        for statement in &self.script {
            match statement {
                Statement::Extern(name) => roots.push(Root::optional(name)),
                Statement::Uses(names) => roots.extend(names.iter().map(Root::required)),
                _ => {}
            }
        }

        if !command.switches.delayed_libraries.is_empty() {
            let argument_bytes = if self.target.has_conventions() { "@8" } else { "" };
            let helper = format!("__delayLoadHelper2{argument_bytes}");
            roots.push(Root::required(self.target.link_name(&helper)));
        }

        let mut exported: Vec<&String> = Vec::new();
        for directive in &command.directives {
            match directive {
                Directive::Include(name) => roots.push(Root::required(name)),
                Directive::Export(name) => exported.push(name),
                _ => {}
            }
        }
        exported.extend(&self.exports.listed);
        for name in exported {
            match &command.linker.platform {
                // A version script extracts no member.
                Platform::Elf(_) => {}
                Platform::Coff(coff) => roots.push(Root::required(export_link_name(name, self.target, coff))),
                Platform::MachO(_) => roots.push(Root::required(name)),
            }
        }
        roots
    }

    /// Where the image starts. None also for a Microsoft-style program, whose objects decide.
    pub(in crate::link::simulate) fn entry(&self, command: &LinkCommand) -> Option<String> {
        self.named_entry(command).or_else(|| self.default_entry(command))
    }

    /// The one that the command or a script names.
    pub(in crate::link::simulate) fn named_entry(&self, command: &LinkCommand) -> Option<String> {
        if command.entry.is_some() {
            return command.entry.clone();
        }
        for statement in self.script.iter().rev() {
            if let Statement::Entry(name) = statement {
                return Some(name.clone());
            }
        }
        for directive in command.directives.iter().rev() {
            if let Directive::Entry(name) = directive {
                return Some(microsoft_link_name(name, self.target));
            }
        }
        None
    }

    /// A shared library needs no entry point, but ELF linkers keep the code of one if it is there. Case: `gc-roots`.
    pub(in crate::link::simulate) fn optional_entry(&self, command: &LinkCommand) -> Option<&'static str> {
        if command.product != Product::Shared || self.named_entry(command).is_some() {
            return None;
        }
        self.default_elf_entry(command.linker.elf()?)
    }

    fn default_elf_entry(&self, elf: &Elf) -> Option<&'static str> {
        let goes_with_built_in_script = elf.has_built_in_script && self.has_own_script;
        (!goes_with_built_in_script).then_some("_start")
    }

    fn default_entry(&self, command: &LinkCommand) -> Option<String> {
        match (&command.linker.platform, command.product) {
            (_, Product::Relocatable) | (Platform::Elf(_) | Platform::MachO(_), Product::Shared) => None,
            (Platform::Elf(elf), _) => self.default_elf_entry(elf).map(str::to_owned),
            (Platform::MachO(_), _) => Some("_main".to_owned()),
            (Platform::Coff(coff), Product::Shared) => dll_entry(command, self.target, coff),
            (Platform::Coff(coff), _) => match (&coff.toolset, command.is_windowed()) {
                (Toolset::Msvc, _) => None,
                (Toolset::Mingw, Some(true)) => Some(self.target.link_name("WinMainCRTStartup")),
                (Toolset::Mingw, _) => Some(self.target.link_name("mainCRTStartup")),
            },
        }
    }
}

fn dll_entry(command: &LinkCommand, target: Target, coff: &Coff) -> Option<String> {
    if command.directives.contains(&Directive::NoEntry) {
        return None;
    }
    let function = match coff.toolset {
        Toolset::Msvc => "_DllMainCRTStartup",
        Toolset::Mingw => "DllMainCRTStartup",
    };
    let argument_bytes = if target.has_conventions() { "@12" } else { "" };
    Some(target.link_name(&format!("{function}{argument_bytes}")))
}

/// Microsoft's options take a C name, or one that is decorated already.
pub(in crate::link::simulate) fn microsoft_link_name(name: &str, target: Target) -> String {
    let is_decorated = name.starts_with(['?', '@']) || name.contains("@@");
    if is_decorated {
        name.to_owned()
    } else {
        target.link_name(name)
    }
}

/// Microsoft's tools write a stdcall export as `_f@8`, and MinGW's as `f@8`.
fn export_link_name(name: &str, target: Target, coff: &Coff) -> String {
    if name.contains('@') && coff.toolset == Toolset::Msvc {
        name.to_owned()
    } else {
        microsoft_link_name(name, target)
    }
}
