//! The names that ELF shared libraries leave undefined, and that the link must therefore have.

use std::cell::LazyCell;

use foldhash::HashSet;

use super::names::{Fate, MissingVersion, UndefinedNames};
use crate::index::NameId;
use crate::link::linkers::{LibraryImports, SharedReference, Wrap};
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::is_exported;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::model::words::text;
use crate::model::{Form, UnitId};

pub(super) fn report(job: &Job, extracted: &Extracted, liveness: &Liveness, undefined: &mut UndefinedNames) {
    let Some(rules) = job.linker.elf().and_then(|elf| elf.library_imports.as_ref()) else {
        return;
    };
    // `--allow-shlib-undefined` does not keep GNU ld from seeing a hidden definition in a program.
    let looks_anyway = rules.opens_needed_libraries && job.command.is_program();
    if !job.command.minds_undefined_in_libraries() && !looks_anyway {
        return;
    }

    let table = &extracted.table;
    let libraries = Libraries::new(job, extracted, rules);
    let all = &libraries.all;
    // Any version of `f` will do here. Whether it is the right one is for `missing_versions`.
    let versioned = LazyCell::new(|| -> HashSet<&[u8]> {
        let versions = all
            .iter()
            .flat_map(|&library| &job.index.inputs[library].image.versions);
        versions.map(|&(name, _)| name).collect()
    });

    for &library in all {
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
            if libraries.lacks(library, name, liveness)
                && !versioned.contains(symbol.name)
                && !job.is_linker_made(symbol.name)
            {
                undefined.add(name, Fate::Fails, Some(library));
            }
        }
    }
    for &library in &extracted.indirect_libraries {
        report_direct_uses(table, library, undefined);
    }
}

/// The imports of a name that the link has, but not in the version that they ask for. So it is with a library
/// that was built against a newer glibc than this machine's.
pub(in crate::link::simulate) fn missing_versions(
    job: &Job,
    extracted: &Extracted,
    undefined: &UndefinedNames,
) -> Vec<MissingVersion> {
    let index = job.index;
    let rules = job.linker.elf().and_then(|elf| elf.library_imports.as_ref());
    let Some(rules) = rules.filter(|_| job.command.minds_undefined_in_libraries()) else {
        return Vec::new();
    };
    let libraries = Libraries::new(job, extracted, rules);
    let all = &libraries.all;
    let images = all.iter().map(|&library| &index.inputs[library].image);
    let mut unmet: HashSet<&(&[u8], &[u8])> = images.clone().flat_map(|image| &image.wanted_versions).collect();
    for offer in images.flat_map(|image| &image.versions) {
        unmet.remove(offer);
    }

    let mut missing = Vec::new();
    for &library in all.iter().filter(|&&library| !libraries.is_trusted(library)) {
        for import @ &(name, version) in &index.inputs[library].image.wanted_versions {
            if unmet.contains(import)
                && let Some(id) = index.find(name)
                && !undefined.0.contains_key(&id)
                && index
                    .references(id)
                    .iter()
                    .any(|&entry| entry.unit == library && index.symbol(entry).is_needed())
                && !libraries.objects_define(id, version)
            {
                missing.push(MissingVersion {
                    library,
                    name: id,
                    version: text(version),
                });
            }
        }
    }
    missing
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
    /// With those that only another library needs.
    all: Vec<UnitId>,
}

impl<'a, 'j> Libraries<'a, 'j> {
    fn new(job: &'j Job<'a>, extracted: &'j Extracted<'a>, rules: &'j LibraryImports) -> Self {
        let on_line: Vec<UnitId> = extracted.table.loaded_libraries().collect();
        Self {
            job,
            table: &extracted.table,
            rules,
            all: [on_line.as_slice(), &extracted.indirect_libraries].concat(),
            on_line,
        }
    }

    fn is_trusted(&self, library: UnitId) -> bool {
        let inputs = self.job.index.inputs;
        let is_systems = self.job.opened.system_libraries.contains(&inputs[library].file);
        if self.rules.trusts_system_libraries && is_systems {
            return true;
        }
        let is_on_line = |name: &&[u8]| self.on_line.iter().any(|&other| self.goes_by(other, name));
        !self.rules.opens_needed_libraries && !inputs[library].image.needed.iter().all(is_on_line)
    }

    /// A library with no `DT_SONAME` is recorded by its path, if it is named by one.
    fn goes_by(&self, library: UnitId, name: &[u8]) -> bool {
        let inputs = self.job.index.inputs;
        let spelling = self.job.opened.spellings.get(&inputs[library].file);
        inputs.loader_name(library) == name || spelling.is_some_and(|spelling| spelling.as_bytes() == name)
    }

    /// By `.symver`, or by a version script.
    fn objects_define(&self, name: NameId, version: &[u8]) -> bool {
        let (index, table) = (self.job.index, self.table);
        if table.defines(&[index.link_name(name), b"@", version].concat()) {
            return true;
        }
        let own = table
            .winner(name)
            .filter(|winner| index.inputs[winner.unit].form != Form::Shared);
        let is_in_script = self
            .job
            .opened
            .exports
            .versions()
            .iter()
            .any(|node| node.as_bytes() == version);
        own.is_some_and(|own| is_in_script || index.symbol(own).name.ends_with(&[b"@@", version].concat()))
    }

    /// Whether the linker reports a name that `library` imports.
    fn lacks(&self, library: UnitId, name: NameId, liveness: &Liveness) -> bool {
        let (command, state) = (self.job.command, self.table.state(name));
        if state.is_in_library {
            return false;
        }
        if !state.is_undefined() {
            let undefines_discarded = self.job.linker.scripts().is_some_and(|it| it.undefines_discarded_names);
            if undefines_discarded && liveness.discards(name) {
                return true;
            }
            let is_out_of_reach = self.rules.minds_hidden_definition && !is_exported(self.job, self.table, name);
            return is_out_of_reach && (self.rules.minds_collected_definition || !liveness.collects(name));
        }
        if !command.minds_undefined_in_libraries() {
            return false;
        }
        match self.rules.shared_reference {
            SharedReference::OnlyWithGc => {
                let is_librarys_alone = state.by_objects == Demand::None && !state.is_requested;
                is_librarys_alone || command.switches.collects_garbage
            }
            SharedReference::IfLibraryIsFirst => {
                state.library_asked_first && state.first_user == Some(library) && state.by_objects != Demand::Strong
            }
            SharedReference::UnlessWeak => match state.by_objects {
                Demand::Strong => true,
                Demand::Weak => false,
                // An import with a version is not counted in `by_libraries`.
                Demand::None => state.library_asked_first || state.is_requested || state.by_libraries == Demand::None,
            },
        }
    }
}
