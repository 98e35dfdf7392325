//! mold: each name's best definition is chosen among all files at once, and only then are members loaded.

use super::Job;
use crate::index::{Entry, NameId};
use crate::link::simulate::table::{Cause, Table};
use crate::model::{Binding, Form, UnitId};

/// A unit's place on the line, and whether it is loaded without being asked for.
#[derive(Clone, Copy)]
struct Seat {
    position: usize,
    cause: Option<Cause>,
}

pub(super) fn resolve<'a>(job: &Job<'a>, mut table: Table<'a>) -> Table<'a> {
    let (index, inputs) = (job.index, job.index.inputs);
    let mut seats: Vec<Option<Seat>> = vec![None; inputs.units.len()];
    let mut order: Vec<(UnitId, bool)> = Vec::new();
    for (file, mode) in job.line.files() {
        let searched = job.offers(file).is_some();
        for unit in inputs[file].unit_ids() {
            let is_shared = inputs[unit].form == Form::Shared;
            let certain =
                !(searched && !mode.whole || is_shared && mode.as_needed) || !index.target.accepts(inputs[unit].target);
            let seat = seats[unit.at()].get_or_insert(Seat {
                position: order.len(),
                cause: None,
            });
            let is_first = seat.position == order.len();
            let again = certain && seat.cause.is_some() && !is_shared;
            seat.cause = seat
                .cause
                .or(certain.then_some(if searched { Cause::Whole } else { Cause::Named }));
            order.extend((is_first || again).then_some((unit, again)));
        }
    }
    let initial = seats.clone();
    let best = |name: NameId| {
        index
            .definitions(name)
            .iter()
            .filter_map(|&entry| Some((rank(job, entry, initial[entry.unit.at()]?), entry)))
            .min()
            .map(|(_, entry)| entry)
    };

    let mut pending: Vec<UnitId> = order
        .iter()
        .map(|&(unit, _)| unit)
        .filter(|unit| seats[unit.at()].is_some_and(|seat| seat.cause.is_some()))
        .rev()
        .collect();
    let roots = job
        .root_ids()
        .into_iter()
        .chain(job.entry.as_ref().and_then(|name| job.id(name)));
    let mut wanted: Vec<(NameId, Option<UnitId>)> = roots
        .chain(job.line.steps.iter().flat_map(|step| job.assign(&mut table, step)))
        .map(|name| (name, None))
        .collect();
    wanted.iter().for_each(|&(name, _)| table.force(name));
    loop {
        for (name, user) in wanted.drain(..) {
            let from_library = user.is_some_and(|user| inputs[user].form == Form::Shared);
            let is_sought = |entry: &Entry| {
                let yields = from_library && inputs[entry.unit].form == Form::Shared;
                !table.slot(name).assigned && !yields
            };
            let Some(entry) = best(name).filter(is_sought) else {
                continue;
            };
            if let Some(seat) = seats[entry.unit.at()].as_mut().filter(|seat| seat.cause.is_none()) {
                seat.cause = Some(Cause::Name(name, user));
                pending.push(entry.unit);
            }
        }
        let Some(unit) = pending.pop() else { break };
        let is_shared = inputs[unit].form == Form::Shared;
        for (name, symbol) in index.symbols(unit) {
            let is_outranked = symbol.binding == Binding::Common
                && best(name).is_some_and(|entry| index.symbol(entry).binding != Binding::Common);
            if symbol.is_needed() || is_shared && !symbol.defined || is_outranked {
                wanted.push((
                    if is_shared || symbol.defined {
                        name
                    } else {
                        table.redirect(name)
                    },
                    Some(unit),
                ));
            }
        }
    }
    for (unit, _) in order {
        seats[unit.at()]
            .and_then(|seat| seat.cause)
            .into_iter()
            .for_each(|cause| table.add(unit, cause));
    }
    table
}

/// The lowest wins.
fn rank(job: &Job, entry: Entry, seat: Seat) -> (u8, usize) {
    let is_library = seat.cause.is_none() || job.index.inputs[entry.unit].form == Form::Shared;
    let class = match job.index.symbol(entry).binding {
        Binding::Common => 4 + u8::from(is_library),
        binding => 2 * u8::from(is_library) + u8::from(binding == Binding::Weak),
    };
    (class, seat.position)
}
