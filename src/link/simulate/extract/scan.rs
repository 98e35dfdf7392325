//! One pass from left to right.
//!
//! An archive gives only what is wanted when its turn comes, and is then forgotten. So in
//! `main.o -ltcp -lhttp`, a member of libhttp that calls into libtcp finds nothing. Between
//! `--start-group` and `--end-group` the pass repeats until nothing new is wanted.

use foldhash::HashSet;

use super::assignments::Assignments;
use super::discarded::EarlyDiscards;
use crate::index::{NameId, Offer};
use crate::link::command::Mode;
use crate::link::linkers::{ArchiveRescan, GroupRescan, Scan};
use crate::link::simulate::inputs::Step;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Demand, Rank, SymbolTable};
use crate::model::{Binding, FileId, Form, Kind, UnitId};

pub(super) fn extract<'a>(job: &Job<'a>, rules: &Scan, steps: &[Step], mut table: SymbolTable<'a>) -> SymbolTable<'a> {
    for name in job.root_ids().chain(job.entry_id()) {
        table.request(name);
    }
    let assignments = Assignments::new(job, &rules.assignments, &mut table);

    let mut scanner = Scanner {
        job,
        rules,
        discards: EarlyDiscards::new(job, &table),
        table,
        assignments,
        needed_libraries: HashSet::default(),
    };
    scanner.run(steps);
    scanner.assignments.finish(&mut scanner.table);
    if let Some(discards) = scanner.discards {
        discards.restore(&mut scanner.table);
    }
    scanner.table
}

struct Scanner<'a, 'j> {
    job: &'j Job<'a>,
    rules: &'j Scan,
    table: SymbolTable<'a>,
    discards: Option<EarlyDiscards<'a>>,
    assignments: Assignments<'a, 'j>,
    /// The `DT_NEEDED` entries of the loaded shared libraries.
    needed_libraries: HashSet<&'a [u8]>,
}

struct OpenGroup {
    start: usize,
    /// [`Scanner::group_progress`] when the present round began.
    progress: usize,
}

impl<'a> Scanner<'a, '_> {
    fn run(&mut self, steps: &[Step]) {
        let mut groups: Vec<OpenGroup> = Vec::new();
        let mut at = 0;
        // The steps before this one have been taken once already.
        let mut first_new_step = 0;

        // A group that is never closed ends with the command line.
        while at < steps.len() || !groups.is_empty() {
            match steps.get(at).unwrap_or(&Step::EndGroup) {
                Step::File(file, mode) => self.take_file(*file, *mode, at >= first_new_step),
                Step::Assign(assignment) => self.assignments.meet(assignment, &mut self.table),
                Step::StartGroup => groups.push(OpenGroup {
                    start: at,
                    progress: self.group_progress(),
                }),
                Step::EndGroup => {
                    if let Some(group) = groups.pop()
                        && group.progress != self.group_progress()
                    {
                        first_new_step = first_new_step.max(at);
                        at = group.start;
                        continue;
                    }
                }
            }
            at += 1;
        }
    }

    fn group_progress(&self) -> usize {
        match self.rules.group_rescan {
            GroupRescan::AfterNewUndefined => self.table.progress.undefined_names,
            GroupRescan::AfterNewObjectReference => self.table.progress.object_references,
        }
    }

    fn take_file(&mut self, file: FileId, mode: Mode, is_first_round: bool) {
        let inputs = self.job.index.inputs;
        let cause = match self.job.offers(file) {
            Some(offers) if !mode.whole => return self.search(offers),
            Some(_) => Cause::Whole,
            None => Cause::Named,
        };
        for unit in inputs[file].unit_ids() {
            if inputs[unit].form == Form::Shared {
                self.take_shared_library(unit, mode);
            } else if is_first_round {
                self.load_object(unit, cause);
            }
        }
    }

    fn load_object(&mut self, unit: UnitId, cause: Cause) {
        match &mut self.discards {
            Some(discards) => discards.load(&mut self.table, unit, cause),
            None => self.table.load(unit, cause),
        }
    }

    fn search(&mut self, offers: &[Offer]) {
        let auto_imports = self.job.command.auto_imports();
        loop {
            let before = self.table.progress;
            for &offer in offers {
                // Most offers are of names that nothing has mentioned. But MinGW takes `__imp_x` for a use of `x`.
                let may_be_wanted = self.table.has_met(offer.name) || auto_imports;
                if may_be_wanted
                    && !self.table.is_loaded(offer.member)
                    && let Some(name) = self.reason_to_extract(offer)
                {
                    self.load_object(offer.member, self.table.cause(name));
                }
            }

            let loaded_a_member = self.table.progress.loads > before.loads;
            let has_new_undefined = self.table.progress.undefined_names > before.undefined_names;
            let search_again = match self.rules.archive_rescan {
                ArchiveRescan::AfterAnyLoad => loaded_a_member,
                ArchiveRescan::AfterNewUndefined => loaded_a_member && has_new_undefined,
            };
            if !search_again {
                return;
            }
        }
    }

    /// The name for whose sake the member is extracted, if it is.
    fn reason_to_extract(&self, offer: Offer) -> Option<NameId> {
        let has_library_definition =
            self.table.state(offer.name).is_in_library && self.rules.settles_for_library_definition;
        let is_wanted = self.table.is_wanted(offer.name)
            && !has_library_definition
            && !self.assignments.holds_back(offer.name, &self.table);
        if is_wanted || self.replaces_common_symbol(offer) {
            return Some(offer.name);
        }
        self.auto_imported_name(offer.name)
    }

    /// Whether the member has an initialised variable where the link has only a common symbol.
    fn replaces_common_symbol(&self, offer: Offer) -> bool {
        if !self.rules.common_symbol_extracts || self.table.state(offer.name).rank() != Some(Rank::Common) {
            return false;
        }
        let index = self.job.index;
        let Some(&entry) = index
            .definitions(offer.name)
            .iter()
            .find(|entry| entry.unit == offer.member)
        else {
            return false;
        };
        index.symbol(entry).binding == Binding::Global && index.symbol(entry).kind != Kind::Function
    }

    /// An import library has only `__imp_x` for a DLL's variable. MinGW extracts that for a plain `x`.
    fn auto_imported_name(&self, pointer: NameId) -> Option<NameId> {
        if !self.job.command.auto_imports() {
            return None;
        }
        let state = self.table.state(pointer);
        let name = self.job.index.name(pointer);
        if !name.imported || state.definition.is_some() || state.by_objects > Demand::None {
            return None;
        }
        self.job
            .index
            .find(name.direct())
            .filter(|&direct| self.table.is_wanted(direct))
    }

    fn take_shared_library(&mut self, library: UnitId, mode: Mode) {
        if mode.as_needed && self.rules.forgets_unneeded_libraries && !self.is_needed(library) {
            return;
        }
        let mut pending = vec![library];
        while let Some(library) = pending.pop() {
            if self.table.is_loaded(library) {
                continue;
            }
            self.table.load(library, Cause::Named);

            let needed = &self.job.index.inputs[library].image.needed;
            self.needed_libraries.extend(needed);
            if mode.lends_needed {
                pending.extend(self.job.opened.shared_libraries(self.job.index.inputs, needed));
            }
        }
    }

    /// Whether a library supplies anything that is wanted so far, as `--as-needed` asks.
    fn is_needed(&self, library: UnitId) -> bool {
        let index = self.job.index;
        if self.table.is_loaded(library) || !self.job.suits(library) {
            return true;
        }
        // Another library's reference does not count if the loader will bring this one in for it anyway.
        let is_loaded_anyway = self
            .needed_libraries
            .contains(index.inputs.loader_name(library).as_slice());
        let is_wanted = |name: NameId| {
            let state = self.table.state(name);
            let is_demanded =
                state.by_objects == Demand::Strong || state.by_libraries == Demand::Strong && !is_loaded_anyway;
            state.is_undefined() && !state.is_hidden && is_demanded
        };

        if index
            .symbols(library)
            .any(|(name, symbol)| symbol.defined && is_wanted(name))
        {
            return true;
        }
        let mut versions = index.inputs[library].image.versions.iter();
        versions.any(|&(name, version)| index.find(&[name, b"@", version].concat()).is_some_and(is_wanted))
    }
}
