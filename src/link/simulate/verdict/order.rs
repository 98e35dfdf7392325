//! The names that are lost to the order of the command line, and which file needs which.
//!
//! The link is resolved a second time, so that there is one result that minds the order and one that
//! does not. What only the second defines was lost to the order.

use foldhash::HashMap;
use itertools::Itertools;

use crate::index::{Entry, NameId};
use crate::link::simulate::extract;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, SymbolTable};
use crate::link::simulate::undefined::UndefinedNames;
use crate::model::{FileId, Form, UnitId};

#[derive(Default)]
pub(super) struct OrderReview {
    /// Each lost name, with its user and its supplier.
    pub misordered: HashMap<NameId, (UnitId, Entry)>,
    pub needs: Vec<(FileId, FileId)>,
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
        review.needs = needs(job, lenient);
    }
    review
}

fn needs(job: &Job, lenient: &SymbolTable) -> Vec<(FileId, FileId)> {
    let inputs = job.index.inputs;
    let mut needs = Vec::new();
    for user in lenient.loaded_units() {
        for (name, symbol) in job.index.symbols(user) {
            if symbol.is_needed()
                && let Some(supplier) = lenient.winner(lenient.wrapped(name))
                && (inputs[supplier.unit].member.is_some() || inputs[supplier.unit].form == Form::Shared)
                && inputs[supplier.unit].file != inputs[user].file
            {
                needs.push((inputs[user].file, inputs[supplier.unit].file));
            }
        }
    }
    needs.into_iter().unique().collect()
}
