use std::path::Path;

use super::{Check, Context, Rule};
use crate::format;
use crate::input::{Store, folder};
use crate::link::Link;
use crate::link::command::Product;
use crate::model::{Directive, Finding, Form, Kind, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "no-exports",
    level: Some(Severity::Warning),
    summary: "A DLL exports nothing.",
    explanation: "\
Microsoft's linkers export only the names that they are told to. If there are none, link.exe writes no \
import library, and lld-link writes an empty one. The fault shows only later, when a program is linked \
with the DLL.

Mark the public functions `__declspec(dllexport)`, or list them in a `.def` file. In CMake, \
`WINDOWS_EXPORT_ALL_SYMBOLS` writes that file.

A DLL of resources alone is not reported. One with a `DllMain` gets a note, since it may do all \
its work there. MinGW's linkers export every name when none is marked.",
    checks: &[Check::Link(exports_nothing)],
};

pub(super) const EXPORT_THEM: &str =
    "mark the DLL's public functions `__declspec(dllexport)`, or list them in a .def file";

fn exports_nothing(context: &Context, link: &Link) -> Vec<Finding> {
    let command = &link.command;
    let exports_only_on_request = command.linker.coff().is_some() && !command.linker.is_mingw();
    let has_list = !command.export_lists.is_empty() || command.switches.exports_all;
    let writes_a_dll = command.product == Product::Shared && link.faults.is_empty();
    if !writes_a_dll || !exports_only_on_request || has_list {
        return Vec::new();
    }

    let units = context.resolution.units.iter().map(|&unit| &context.inputs[unit]);
    let mut directives = units
        .clone()
        .flat_map(|unit| &unit.directives)
        .chain(&command.directives);
    let has_export = directives.any(|directive| matches!(directive, Directive::Export(_) | Directive::ForwardedExport));
    // LTO code may keep its `dllexport` where only the compiler can read it.
    if has_export || units.clone().any(|unit| unit.form != Form::Object) {
        return Vec::new();
    }

    let own = units.filter(|unit| context.inputs[unit.file].is_subject());
    let symbols = own.flat_map(|unit| &unit.symbols);
    let mut functions = symbols
        .filter(|symbol| symbol.is_strong() && symbol.kind == Kind::Function)
        .peekable();
    if functions.peek().is_none() {
        return Vec::new();
    }
    let has_dll_main = functions.any(|symbol| context.name(symbol.name).bare == b"DllMain");

    let dll = folder::without_dot(&command.output);
    let message = format!("{} exports nothing, so no program can call it", dll.display());
    let finding = Finding::new(message, EXPORT_THEM).at([Location::of_path(&dll)]);
    vec![finding.at_most(if has_dll_main {
        Severity::Note
    } else {
        Severity::Warning
    })]
}

/// The help for an import library that is missing because the DLL beside it exports nothing.
pub(super) fn missing_import_library_help(library: &Path) -> Option<String> {
    if !folder::has_extension(library, &["lib"]) {
        return None;
    }
    let dll = folder::without_dot(&library.with_extension("dll"));
    let store = Store::default();
    let image = format::read(&store, store.open(&dll).ok()?).ok()?.pop()?;

    let has_exports = image.symbols.iter().any(|symbol| symbol.defined);
    (!has_exports).then(|| {
        format!(
            "{} exports nothing, so it has no import library: {EXPORT_THEM}",
            dll.display()
        )
    })
}
