//! The names that ELF shared libraries leave undefined, and that the link must therefore have.

use foldhash::HashSet;

use super::names::{Fate, UndefinedNames};
use super::substitutes::Substitutes;
use crate::index::NameId;
use crate::link::linkers::{LibraryImports, SharedReference, Wrap};
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::{Form, UnitId};

pub(super) fn report(job: &Job, extracted: &Extracted, substitutes: &Substitutes, undefined: &mut UndefinedNames) {
    let Some(rules) = job.linker.elf().and_then(|elf| elf.library_imports.as_ref()) else {
        return;
    };
    // `--allow-shlib-undefined` does not keep GNU ld from seeing a hidden definition in a program.
    let looks_anyway = rules.opens_needed_libraries && job.command.is_program();
    if !job.command.minds_undefined_in_libraries() && !looks_anyway {
        return;
    }

    let table = &extracted.table;
    let libraries = Libraries {
        job,
        table,
        rules,
        on_line: table.loaded_libraries().collect(),
    };
    let all = [libraries.on_line.as_slice(), &extracted.indirect_libraries].concat();
    // An import of `f@V1` is served by any version of `f`, as far as names go.
    let versioned: HashSet<&[u8]> = all
        .iter()
        .flat_map(|&library| &job.index.inputs[library].image.versions)
        .map(|&(name, _)| name)
        .collect();

    for &library in &all {
        if libraries.is_trusted(library) {
            continue;
        }
        for (name, symbol) in job.index.symbols(library) {
            if !symbol.is_needed() {
                continue;
            }
            let name = if job.linker.wrap == Wrap::AfterLoading {
                name
            } else {
                table.wrapped(name)
            };
            if libraries.lacks(name) && !versioned.contains(symbol.name) && !substitutes.is_linker_made(symbol.name) {
                undefined.add(name, Fate::Fails, Some(library));
            }
        }
    }
    for &library in &extracted.indirect_libraries {
        report_direct_uses(table, library, undefined);
    }
}

/// "DSO missing from command line": an object may not use a library that is only needed by another, even
/// from code that is collected.
fn report_direct_uses(table: &SymbolTable, indirect_library: UnitId, undefined: &mut UndefinedNames) {
    let index = table.index;
    for (name, symbol) in index.symbols(indirect_library) {
        let state = table.state(name);
        if !symbol.defined || !state.is_undefined() || state.by_objects != Demand::Strong || state.is_hidden {
            continue;
        }
        for reference in index.references(name) {
            let user = reference.unit;
            let is_known = undefined.0.get(&name).is_some_and(|known| known.users.contains(&user));
            if table.is_loaded(user) && index.inputs[user].form != Form::Shared {
                undefined.add(name, Fate::Fails, (!is_known).then_some(user));
            }
        }
    }
}

struct Libraries<'a, 'j> {
    job: &'j Job<'a>,
    table: &'j SymbolTable<'a>,
    rules: &'j LibraryImports,
    on_line: Vec<UnitId>,
}

impl Libraries<'_, '_> {
    fn is_trusted(&self, library: UnitId) -> bool {
        let inputs = self.job.index.inputs;
        let is_systems = self.job.opened.system_libraries.contains(&inputs[library].file);
        if self.rules.trusts_system_libraries && is_systems {
            return true;
        }
        let is_on_line = |name: &&[u8]| self.on_line.iter().any(|&other| inputs.loader_name(other) == *name);
        !self.rules.opens_needed_libraries && !inputs[library].image.needed.iter().all(is_on_line)
    }

    /// Whether the linker reports a name that a library imports.
    fn lacks(&self, name: NameId) -> bool {
        let (command, state) = (self.job.command, self.table.state(name));
        if state.is_in_library {
            return false;
        }
        if !state.is_undefined() {
            return state.is_hidden && self.rules.minds_hidden_definition;
        }
        if !command.minds_undefined_in_libraries() {
            return false;
        }
        match self.rules.shared_reference {
            SharedReference::OnlyWithGc => {
                let is_librarys_alone = state.by_objects == Demand::None && !state.is_requested;
                is_librarys_alone || command.switches.collects_garbage
            }
            SharedReference::IfLibraryIsFirst => state.library_asked_first && state.by_objects != Demand::Strong,
            SharedReference::UnlessObjectIsWeak => state.by_objects != Demand::Weak,
        }
    }
}
