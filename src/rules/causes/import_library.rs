//! An import library is on the line, and its DLL does not export the name.

use super::cause::Scene;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{File, Finding, Form, Location, Name, Symbol};
use crate::rules::no_exports::EXPORT_THEM;

/// Starts the name of the symbol that stands for the DLL itself, in Microsoft's import libraries.
const DESCRIPTOR: &[u8] = b"__IMPORT_DESCRIPTOR_";

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let context = scene.context;
    let name = context.name(missing.name);
    let has_likelier_cause = missing.lookalikes.is_some() || missing.supplier.is_some() || name.is_main();
    if !context.index.target.format.has_dll_imports() || has_likelier_cause || missing.users.is_empty() {
        return None;
    }

    let is_import_library = |file: &&File| {
        let first = file.unit_ids().next();
        first.is_some_and(|unit| context.inputs[unit].form == Form::Import) && !context.runtime.owns(file)
    };
    let libraries: Vec<&File> = context.index.files().filter(is_import_library).collect();
    let user = context.wanted_by(missing);

    if let Some(library) = libraries.iter().find(|library| was_meant(scene, library, missing)) {
        let (file, dll) = (library.name(), dll_name(scene, library));
        let before = format!("{file} is only an import library, and {dll} does not export ");
        let help = format!(
            "mark it `__declspec(dllexport)` or list it in the .def file, and build {dll} again; \
             if {file} should be a static library, give that another name than the DLL's"
        );
        let finding = scene.undefined(missing, format!("{before}{name}"), help);
        let finding = finding.at([Location::of_path(&library.path).labelled("not in")]);
        return Some(finding.folded(before, "").keeping_own_fix());
    }

    // The name may be another library's, whatever this DLL lacks.
    let is_in_an_archive = missing
        .elsewhere
        .is_some_and(|entry| context.inputs[entry.unit].member.is_some());
    if is_in_an_archive || missing.neighbour.is_some() {
        return None;
    }
    let empty = libraries
        .iter()
        .find(|library| exports(scene, library).next().is_none())?;
    let after = format!(", and {} exports nothing", dll_name(scene, empty));
    let finding = scene.undefined(missing, format!("{user} uses {name}{after}"), EXPORT_THEM);
    Some(finding.folded(format!("{user} uses "), after).keeping_own_fix())
}

fn symbols<'s>(scene: &'s Scene, library: &File) -> impl Iterator<Item = &'s Symbol<'s>> {
    let symbols = library.unit_ids().flat_map(|unit| &scene.context.inputs[unit].symbols);
    symbols.filter(|symbol| symbol.defined)
}

fn exports<'s>(scene: &'s Scene, library: &File) -> impl Iterator<Item = Name<'s>> {
    let names = symbols(scene, library).map(|symbol| scene.context.name(symbol.name));
    names.filter(|name| name.imported)
}

fn dll_name(scene: &Scene, library: &File) -> String {
    let recorded = library
        .unit_ids()
        .find_map(|unit| scene.context.inputs[unit].image.name);
    let described = || symbols(scene, library).find_map(|symbol| symbol.name.strip_prefix(DESCRIPTOR));
    match recorded {
        Some(name) => text(name),
        None => described().map_or("the DLL".to_owned(), |stem| format!("{}.dll", text(stem))),
    }
}

/// Whether the name belongs with the DLL's exports. If the build has a definition, that must stand beside
/// one of them. Otherwise a common family must do.
fn was_meant(scene: &Scene, library: &File, missing: &Unresolved) -> bool {
    let context = scene.context;
    if let Some(definition) = missing.elsewhere {
        let beside = &context.inputs[definition.unit].symbols;
        return exports(scene, library).any(|export| {
            beside
                .iter()
                .any(|symbol| symbol.is_strong() && symbol.name == export.direct())
        });
    }

    let Some(wanted) = family(context.name(missing.name)) else {
        return false;
    };
    // The search of the bytes spares most names from being demangled.
    let mut exports = exports(scene, library);
    exports.any(|export| {
        memchr::memmem::find(export.bare, wanted.as_bytes()).is_some() && family(export).as_ref() == Some(&wanted)
    })
}

/// `parse_` for `parse_close`, and `geo` for `geo::Shape::area()`.
fn family(name: Name) -> Option<String> {
    if let Some(cpp) = name.cpp()
        && let [outermost, _, ..] = cpp.path.as_slice()
    {
        return (outermost != "std").then(|| outermost.clone());
    }
    let stem = name.stem();
    let end = memchr::memchr(b'_', stem).filter(|&end| end > 1)?;
    Some(text(&stem[..=end]))
}
