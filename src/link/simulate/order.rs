//! Names that are lost to the order of the line, and an order that finds them.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::resolver::Job;
use super::table::{Demand, Table};
use super::unresolved::Complaints;
use crate::index::{Entry, NameId};
use crate::link::command::Linker;
use crate::link::dependencies::order;
use crate::model::words::quoted;
use crate::model::{Form, Origin, UnitId};

/// Each name that a left-to-right scan loses, with its user and its supplier, and the mended order.
pub(super) fn review(job: &Job, table: &Table, complaints: &Complaints) -> (HashMap<NameId, (UnitId, Entry)>, String) {
    let scans = matches!(table.linker, Linker::Bfd | Linker::Gold | Linker::MingwBfd);
    let other = match table.linker {
        _ if scans && !complaints.is_empty() => job.resolve_in_any_order(table.linker),
        Linker::Lld | Linker::Mold => job.resolve(Linker::Bfd).table,
        _ => return Default::default(),
    };
    let (strict, lenient) = if scans { (table, &other) } else { (&other, table) };
    let is_lost = |&name: &NameId| {
        strict.is_open(name) && (strict.slot(name).regular == Demand::Strong || complaints.contains_key(&name))
    };
    let found = |name: NameId| Some((name, (strict.slot(name).asker?, lenient.winner(name)?)));
    let misordered: HashMap<_, _> = job.index.ids().filter(is_lost).filter_map(found).collect();
    let mended = if misordered.is_empty() {
        String::new()
    } else {
        mended(job, lenient)
    };
    (misordered, mended)
}

/// The user's libraries, each before those that it needs, with a group around each cycle.
fn mended(job: &Job, lenient: &Table) -> String {
    let (index, inputs, line) = (job.index, job.index.inputs, job.line);
    let is_library = |unit: UnitId| inputs[unit].member.is_some() || inputs[unit].form == Form::Shared;
    let libraries = line
        .files()
        .filter(|&(file, _)| inputs[file].unit_ids().any(is_library));
    let words: Vec<&String> = libraries
        .filter_map(|(file, _)| line.spellings.get(&file))
        .unique()
        .collect();
    let positions: HashMap<&String, usize> = words.iter().copied().zip(0..).collect();
    let node = |unit: UnitId| positions.get(line.spellings.get(&inputs[unit].file)?).copied();
    let is_users = |unit: UnitId| inputs.file_of(unit).origin != Origin::Toolchain;

    let mut edges: HashSet<(usize, usize)> = HashSet::default();
    let mut shown: HashSet<usize> = line
        .files()
        .flat_map(|(file, _)| inputs[file].unit_ids().next())
        .filter(|&unit| is_users(unit))
        .filter_map(node)
        .collect();
    for user in lenient.loads.iter().map(|load| load.unit) {
        let suppliers = index
            .symbols(user)
            .filter(|(_, symbol)| symbol.is_needed())
            .filter_map(|(name, _)| lenient.winner(lenient.redirect(name)));
        for supplier in suppliers
            .map(|winner| winner.unit)
            .filter(|&supplier| is_users(supplier))
        {
            if let Some((from, to)) = node(user).zip(node(supplier)) {
                edges.insert((from, to));
                // The C library may need a user's library in turn, as for system calls on bare metal.
                shown.insert(from);
            }
        }
    }
    let spell = |group: Vec<usize>| {
        let names = group
            .iter()
            .filter(|at| shown.contains(at))
            .map(|&at| quoted(words[at]))
            .join(" ");
        let [start, end] = ["--start-group", "--end-group"].map(|option| job.command.spell_option(option));
        if group.len() > 1 {
            format!("{start} {names} {end}")
        } else {
            names
        }
    };
    order(words.len(), edges.into_iter().sorted())
        .into_iter()
        .map(spell)
        .filter(|names| !names.is_empty())
        .join(" ")
}
