//! The names that are lost to the order of the command line, and an order that finds them.
//!
//! The link is resolved a second time, so that there is one result that minds the order and one that
//! does not. What only the second defines was lost to the order.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::index::{Entry, NameId};
use crate::link::dependencies::order;
use crate::link::simulate::extract;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::link::simulate::undefined::UndefinedNames;
use crate::model::words::quoted;
use crate::model::{FileId, Form, Origin, UnitId};

#[derive(Default)]
pub(super) struct OrderReview {
    /// Each lost name, with its user and its supplier.
    pub misordered: HashMap<NameId, (UnitId, Entry)>,
    pub mended: String,
}

pub(super) fn review(job: &Job, table: &SymbolTable, undefined: &UndefinedNames) -> OrderReview {
    if let Some(stricter) = job.linker.stricter_linker {
        return compare(job, &extract::as_linker(job, stricter).table, table, undefined);
    }
    if !undefined.0.is_empty()
        && let Some(lenient) = extract::in_any_order(job)
    {
        return compare(job, table, &lenient, undefined);
    }
    OrderReview::default()
}

fn compare(job: &Job, strict: &SymbolTable, lenient: &SymbolTable, undefined: &UndefinedNames) -> OrderReview {
    let mut review = OrderReview::default();
    for name in strict.names() {
        let state = strict.state(name);
        let is_needed = state.by_objects == Demand::Strong || undefined.0.contains_key(&name);
        if state.is_undefined()
            && is_needed
            && let Some(user) = state.first_user
            && let Some(supplier) = lenient.winner(name)
        {
            review.misordered.insert(name, (user, supplier));
        }
    }
    if !review.misordered.is_empty() {
        review.mended = mended_order(job, lenient);
    }
    review
}

/// The user's libraries, each before those that it needs, with a group around each cycle.
fn mended_order(job: &Job, lenient: &SymbolTable) -> String {
    let (index, inputs) = (job.index, job.index.inputs);
    let libraries = LibraryWords::of(job);
    let is_users = |file: FileId| inputs[file].origin != Origin::Toolchain;

    let own_files = job
        .opened
        .on_line()
        .map(|(file, _)| file)
        .filter(|&file| is_users(file));
    let mut shown: HashSet<usize> = own_files.filter_map(|file| libraries.position(file)).collect();
    let mut edges: BTreeSet<(usize, usize)> = BTreeSet::new();
    for user in lenient.loaded_units() {
        let Some(from) = libraries.position(inputs[user].file) else {
            continue;
        };
        for (name, symbol) in index.symbols(user) {
            if symbol.is_needed()
                && let Some(supplier) = lenient.winner(lenient.wrapped(name))
                && is_users(inputs[supplier.unit].file)
                && let Some(to) = libraries.position(inputs[supplier.unit].file)
            {
                edges.insert((from, to));
                // The C library may need a user's library in turn, as for system calls on bare metal.
                shown.insert(from);
            }
        }
    }

    let mut words: Vec<String> = Vec::new();
    for group in order(libraries.words.len(), edges) {
        let is_cycle = group.len() > 1;
        if is_cycle {
            words.push(job.command.spell_option("--start-group"));
        }
        for position in group {
            if shown.contains(&position) {
                words.push(quoted(libraries.words[position]));
            }
        }
        if is_cycle {
            words.push(job.command.spell_option("--end-group"));
        }
    }
    words.join(" ")
}

/// The words of the command that name libraries. One word may bring in several files, as `-lc` does.
struct LibraryWords<'a> {
    words: Vec<&'a str>,
    positions: HashMap<FileId, usize>,
}

impl<'a> LibraryWords<'a> {
    fn of(job: &Job<'a>) -> Self {
        let (inputs, spellings) = (job.index.inputs, &job.opened.spellings);
        let is_library = |unit: UnitId| inputs[unit].member.is_some() || inputs[unit].form == Form::Shared;
        let files = job
            .opened
            .on_line()
            .map(|(file, _)| file)
            .filter(|&file| inputs[file].unit_ids().any(is_library));
        let words: Vec<&str> = files.map(|file| spellings[&file].as_str()).unique().collect();

        let by_word: HashMap<&str, usize> = words.iter().copied().zip(0..).collect();
        let positions = spellings
            .iter()
            .filter_map(|(&file, word)| Some((file, *by_word.get(word.as_str())?)))
            .collect();
        Self { words, positions }
    }

    fn position(&self, file: FileId) -> Option<usize> {
        self.positions.get(&file).copied()
    }
}
