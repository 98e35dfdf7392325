//! What keeps a verdict from being known.

use itertools::Itertools;

use crate::input::script::Statement;
use crate::link::linkers::Platform;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Load, Rank, SymbolTable};
use crate::model::linker_made;
use crate::model::words::text;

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

    if job.opened.script.contains(&Statement::Layout)
        && job.linker.scripts().is_some_and(|scripts| !scripts.reads_sections)
    {
        unknowns.push("this linker is not known to read a script's `SECTIONS`".to_owned());
    }

    if job.linker.coff().is_some_and(|coff| !coff.loads_import_libraries_whole)
        && let Some(load) = table.loads.iter().find(|load| is_import_descriptor(job, load))
    {
        let library = inputs.file_of(load.unit).name();
        unknowns.push(format!(
            "{library} is an import library, which some releases of this linker cannot load whole"
        ));
    }

    if let Platform::MachO(facts) = &job.linker.platform
        && !facts.aliases_library_names
    {
        let originals = job.opened.assignments().flat_map(|alias| &alias.operands);
        for original in originals.filter(|original| is_left_in_library(job, table, original)) {
            unknowns.push(format!(
                "this linker may refuse an alias of `{original}`, which only a library defines"
            ));
        }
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

/// Whether a dylib supplies the name, or a member that is extracted for the alias alone.
fn is_left_in_library(job: &Job, table: &SymbolTable, name: &str) -> bool {
    let Some(name) = job.id(name) else { return false };
    let is_root = job.root_ids().chain(job.entry_id()).any(|root| root == name);
    let is_for_alias = |load: &Load| matches!(load.cause, Cause::Name(wanted, None) if wanted == name);
    table.state(name).rank() == Some(Rank::Shared) || !is_root && table.loads.iter().any(is_for_alias)
}

/// The head of an import library in Microsoft's format, which only `/WHOLEARCHIVE` makes lld load.
fn is_import_descriptor(job: &Job, load: &Load) -> bool {
    let mut symbols = job.index.inputs[load.unit].symbols.iter();
    matches!(load.cause, Cause::Whole)
        && symbols.any(|symbol| symbol.defined && symbol.name.starts_with(b"__IMPORT_DESCRIPTOR_"))
}

/// Why the linker may have a name that ldlint finds undefined.
pub(super) fn unseen_supplier(job: &Job, name: &[u8]) -> Option<&'static str> {
    let elf = job.linker.elf()?;
    let has_unfamiliar_script =
        elf.has_built_in_script && !job.opened.has_own_script && !linker_made::is_familiar(job.index.target.arch);

    (has_unfamiliar_script && name.starts_with(b"_"))
        .then_some("the linker's built-in script for this processor may define it")
}
