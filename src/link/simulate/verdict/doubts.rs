//! What keeps a verdict from being known.

use itertools::Itertools;

use crate::input::Signature;
use crate::input::script::Statement;
use crate::link::linkers::Lto;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::words::text;
use crate::model::{Form, UnitId, linker_made};

/// These leave the verdict open, whatever faults are found.
pub(super) fn unknowns(job: &Job, table: &SymbolTable) -> Vec<String> {
    let inputs = job.index.inputs;
    let mut unknowns = job.command.unknowns.clone();
    for path in job.opened.unreadable.iter().map(|unreadable| &unreadable.path).dedup() {
        unknowns.push(format!("{} cannot be read", path.display()));
    }
    if job.opened.is_partial {
        unknowns.push("--arch leaves out some of its inputs".to_owned());
    }
    for statement in &job.opened.script {
        if let Statement::Unsupported(name) = statement {
            unknowns.push(format!("the script command `{name}` is not understood"));
        }
    }

    let first_of_form = |form: Form| table.loaded_units().find(|&unit| inputs[unit].form == form);
    if let Some(unit) = first_of_form(Form::Opaque) {
        unknowns.push(format!("the symbols of {} cannot be read", inputs.describe(unit)));
    }
    if let Some(unit) = first_of_form(Form::Lto)
        && !can_compile(job, unit)
    {
        unknowns.push(format!(
            "{} is LTO code, and this linker is given no plug-in for it",
            inputs.describe(unit)
        ));
    }

    for library in table.loaded_libraries() {
        for name in inputs[library].image.reexported.iter().map(|name| text(name)) {
            if job.opened.dependencies.get(&name) == Some(&None) {
                unknowns.push(format!("the re-exported library {name} is not found"));
            }
        }
    }
    unknowns
}

fn can_compile(job: &Job, lto_unit: UnitId) -> bool {
    match job.linker.inputs.lto {
        Lto::Plugin => job.command.switches.has_lto_plugin,
        Lto::Llvm => Signature::of(job.index.inputs[lto_unit].bytes) == Signature::Bitcode,
        Lto::Proprietary => false,
    }
}

/// Why the linker may have a name that ldlint finds undefined.
pub(super) fn unseen_supplier(job: &Job, relocations: &Relocations, name: &[u8]) -> Option<&'static str> {
    let elf = job.linker.elf()?;
    let has_unfamiliar_script =
        elf.has_built_in_script && !job.opened.has_own_script && !linker_made::is_familiar(job.index.target.arch);

    if has_unfamiliar_script && name.starts_with(b"_") {
        Some("the linker's built-in script for this processor may define it")
    } else if elf.reads_dependent_libraries && relocations.section_names.contains(&b".deplibs"[..]) {
        Some("a library that an object names in `.deplibs` may define it")
    } else {
        None
    }
}

/// Whether the link has something that linkers are known to warn of.
pub(super) fn may_warn(table: &SymbolTable, relocations: &Relocations) -> bool {
    let lacks_requested_name = table
        .names()
        .any(|name| table.state(name).is_requested && table.is_undefined(name));
    let has_warning_section = relocations
        .section_names
        .iter()
        .any(|section| is_active_warning(table, section));
    lacks_requested_name || has_warning_section || relocations.patches_text || !table.duplicates.is_empty()
}

/// A section `.gnu.warning` has a message for any link that loads it, and `.gnu.warning.gets` for one
/// that uses `gets`.
fn is_active_warning(table: &SymbolTable, section: &[u8]) -> bool {
    match section.strip_prefix(b".gnu.warning") {
        None => false,
        Some([] | [_]) => true,
        Some([_dot, name @ ..]) => table
            .index
            .find(name)
            .is_some_and(|name| table.state(name).by_objects > Demand::None),
    }
}
