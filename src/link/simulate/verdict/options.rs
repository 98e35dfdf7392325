//! What options do to the verdict itself: they stop the linker, or leave the outcome in doubt.

use super::link::{Fault, Link};
use crate::index::NameId;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Rank, SymbolTable};
use crate::model::Form;
use crate::model::words::text;

/// Where Apple's own libraries are installed. An SDK has every one that another needs.
const APPLE_SYSTEM_FOLDERS: [&[u8]; 2] = [b"/usr/lib/", b"/System/"];

/// The linker stops at an option or a version script that it refuses, before it reads any object. True if it does.
pub(super) fn stop_at_refused(job: &Job, link: &mut Link) -> bool {
    let options = job.command.refused_options.iter().cloned();
    let mut refused: Vec<Fault> = options.map(Fault::RefusedOption).collect();
    if let Some((path, flaw)) = job.opened.flawed_script.clone() {
        refused.push(Fault::FlawedVersionScript(path, flaw));
    }
    if refused.is_empty() {
        return false;
    }
    link.faults = refused;
    link.unknowns.clear();
    link.misordered.clear();
    true
}

/// Call it once the link has all its faults.
pub(super) fn add_doubts(job: &Job, table: &SymbolTable, link: &mut Link) {
    let may_be_forgiven = |fault: &Fault| !matches!(fault, Fault::MissingFile(_));
    if job.command.tolerance.errors && link.faults.iter().any(may_be_forgiven) {
        link.unknowns
            .push("`--noinhibit-exec` may turn its errors into warnings".to_owned());
    }

    link.doubts.extend(name_defined_twice(job, table));
    link.doubts.extend(delayed_variable(job, table));
    link.unknowns.extend(flat_dependency(job, table));
}

/// Under `--just-symbols` GNU ld takes the object's definition, and the other linkers call it a duplicate.
fn name_defined_twice(job: &Job, table: &SymbolTable) -> Option<String> {
    let is_defined = |name: NameId| table.state(name).rank() == Some(Rank::Strong);
    let mut names = job.opened.borrowed_names.iter();
    let name = names.find(|name| job.id(name).is_some_and(is_defined))?;
    Some(format!("`{name}` is defined both by an object and by an option"))
}

/// A DLL is loaded at the first call into it, and the use of a variable is no call. The import of a variable
/// has only its pointer, where a function's has a stub too.
fn delayed_variable(job: &Job, table: &SymbolTable) -> Option<String> {
    for library in &job.command.switches.delayed_libraries {
        for unit in table.loaded_units().map(|unit| &job.index.inputs[unit]) {
            let is_from_library = unit
                .image
                .name
                .is_some_and(|name| name.eq_ignore_ascii_case(library.as_bytes()));
            if unit.form == Form::Import && is_from_library && unit.symbols.len() == 1 {
                return Some(format!(
                    "{library} cannot be delay-loaded if live code uses its variables"
                ));
            }
        }
    }
    None
}

/// With `-flat_namespace`, the libraries that a library needs join the link.
fn flat_dependency(job: &Job, table: &SymbolTable) -> Option<String> {
    if !job.command.switches.has_flat_namespace {
        return None;
    }
    let is_apples = |name: &[u8]| APPLE_SYSTEM_FOLDERS.iter().any(|folder| name.starts_with(folder));
    let mut needed = table
        .loaded_libraries()
        .flat_map(|library| &job.index.inputs[library].image.needed);
    let name = text(needed.find(|name| !is_apples(name))?);
    Some(format!("`-flat_namespace` also loads {name}, which is not followed"))
}
