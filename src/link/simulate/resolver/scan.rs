//! GNU ld, gold and MinGW's ld: one pass from left to right.
//!
//! An archive gives only what is wanted when its turn comes, and is then forgotten.

use foldhash::HashSet;

use super::{Job, Offer};
use crate::index::NameId;
use crate::link::command::{Linker, Mode};
use crate::link::simulate::line::Step;
use crate::link::simulate::table::{Cause, Demand, Rank, Table};
use crate::model::words::text;
use crate::model::{Binding, FileId, Form, Kind, UnitId};

struct Scan<'a, 'j> {
    job: &'j Job<'a>,
    table: Table<'a>,
    /// The libraries that the loaded shared libraries need.
    needed: HashSet<&'a [u8]>,
}

pub(super) fn resolve<'a>(job: &Job<'a>, steps: &[Step], mut table: Table<'a>) -> Table<'a> {
    job.root_ids()
        .into_iter()
        .chain(job.entry.as_ref().and_then(|name| job.id(name)))
        .for_each(|name| table.force(name));
    if table.linker == Linker::Gold {
        // Gold knows all of a script's names before it reads any file.
        steps
            .iter()
            .filter(|step| matches!(step, Step::Assign { provide: false, .. }))
            .for_each(|step| drop(job.assign(&mut table, step)));
    }
    let mut scan = Scan {
        job,
        table,
        needed: HashSet::default(),
    };
    // Each open group's start, with the count of wanted names when its present round began.
    let mut groups: Vec<(usize, usize)> = Vec::new();
    let (mut at, mut reached) = (0, 0);
    while at < steps.len() || !groups.is_empty() {
        match steps.get(at).unwrap_or(&Step::EndGroup) {
            Step::File(file, mode) => scan.file(*file, *mode, at >= reached),
            Step::StartGroup => groups.push((at, scan.table.wants)),
            Step::EndGroup => {
                if let Some((start, _)) = groups.pop().filter(|&(_, wants)| wants != scan.table.wants) {
                    reached = reached.max(at);
                    at = start;
                    continue;
                }
            }
            assignment => scan.assign(assignment),
        }
        at += 1;
    }
    scan.table
}

impl<'a> Scan<'a, '_> {
    fn file(&mut self, file: FileId, mode: Mode, first_round: bool) {
        let inputs = self.job.index.inputs;
        match self.job.offers(file) {
            Some(offers) if !mode.whole => self.search(offers),
            offers => {
                for unit in inputs[file].unit_ids() {
                    if inputs[unit].form == Form::Shared {
                        self.shared_library(unit, mode);
                    } else if first_round {
                        self.table
                            .add(unit, if offers.is_some() { Cause::Whole } else { Cause::Named });
                    }
                }
            }
        }
    }

    /// GNU ld leaves a name that is already wanted undefined, until the names in its expression are known.
    fn assign(&mut self, step: &Step) {
        let Step::Assign { name, uses, .. } = step else { return };
        let unknown: Vec<NameId> = uses
            .iter()
            .filter_map(|name| self.job.id(name))
            .filter(|&name| self.table.is_open(name))
            .collect();
        if self.table.linker == Linker::Bfd
            && !unknown.is_empty()
            && self.job.id(name).is_some_and(|name| self.table.is_wanted(name))
        {
            unknown.into_iter().for_each(|name| self.table.force(name));
        } else {
            self.job.assign(&mut self.table, step);
        }
    }

    fn search(&mut self, offers: &[Offer]) {
        loop {
            let before = (self.table.wants, self.table.loads.len());
            for &(name, member) in offers {
                if !self.table.is_loaded(member)
                    && let Some(name) = self.reason_to_load(name, member)
                {
                    self.table.add(member, self.table.cause(name));
                }
            }
            if before.0 == self.table.wants && self.table.linker != Linker::Gold || before.1 == self.table.loads.len() {
                return;
            }
        }
    }

    fn reason_to_load(&self, name: NameId, member: UnitId) -> Option<NameId> {
        let (index, table) = (self.job.index, &self.table);
        match (table.linker, table.slot(name).definition) {
            _ if table.is_wanted(name) => Some(name),
            // A tentative definition gives way to a member's initialised variable.
            (Linker::Bfd, Some((Rank::Common, _))) => {
                let symbol = index.symbol(*index.definitions(name).iter().find(|entry| entry.unit == member)?);
                (symbol.binding == Binding::Global && symbol.kind != Kind::Function).then_some(name)
            }
            // Auto-import reaches a DLL's variable `x` through `__imp_x`.
            (Linker::MingwBfd, None)
                if !self.job.command.switches.no_auto_import && table.slot(name).regular == Demand::None =>
            {
                index
                    .find(index.link_name(name).strip_prefix(b"__imp_")?)
                    .filter(|&direct| table.is_wanted(direct))
            }
            _ => None,
        }
    }

    fn shared_library(&mut self, unit: UnitId, mode: Mode) {
        let is_optional = mode.as_needed && self.table.linker == Linker::Bfd;
        let mut pending = vec![(unit, is_optional)];
        while let Some((unit, is_optional)) = pending.pop() {
            if self.table.is_loaded(unit) || is_optional && !self.is_used(unit) {
                continue;
            }
            self.table.add(unit, Cause::Named);
            let (inputs, line) = (self.job.index.inputs, self.job.line);
            self.needed.extend(&inputs[unit].image.needed);
            let lent = inputs[unit]
                .image
                .needed
                .iter()
                .filter(|_| mode.lends_needed)
                .filter_map(|name| *line.dependencies.get(&text(name))?);
            pending.extend(lent.flat_map(|file| inputs[file].unit_ids()).map(|unit| (unit, false)));
        }
    }

    /// With `--as-needed`, GNU ld drops a library that supplies nothing that is wanted so far.
    fn is_used(&self, library: UnitId) -> bool {
        let (index, table) = (self.job.index, &self.table);
        let (image, file) = (&index.inputs[library].image, index.inputs.file_of(library).name());
        let loaded_anyway = self.needed.contains(image.name.unwrap_or(file.as_bytes()));
        let is_wanted = |name: NameId| {
            let slot = table.slot(name);
            table.is_open(name)
                && !slot.hidden
                && (slot.regular == Demand::Strong || slot.dynamic == Demand::Strong && !loaded_anyway)
        };
        let exports = || {
            index
                .symbols(library)
                .filter(|(_, symbol)| symbol.defined)
                .map(|(name, _)| name)
        };
        let by_version = || {
            image
                .versions
                .iter()
                .filter_map(|&(name, version)| index.find(&[name, b"@", version].concat()))
        };
        !index.target.accepts(index.inputs[library].target) || exports().any(is_wanted) || by_version().any(is_wanted)
    }
}
