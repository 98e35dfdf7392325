//! The listing of `ldlint symbols`.

use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use super::{printable, table};
use crate::model::words::text;
use crate::model::{Binding, Convention, Inputs, Kind, Location, Name, Symbol, UnitId};

#[derive(Serialize)]
pub(crate) struct Listing {
    pub symbols: Vec<Row>,
}

#[derive(Serialize)]
pub(crate) struct Row {
    symbol: String,
    name: String,
    defined: bool,
    binding: Binding,
    kind: Kind,
    size: Option<u32>,
    convention: Option<Convention>,
    hidden: bool,
    target: String,
    path: String,
    member: Option<String>,
}

impl Row {
    pub fn new(inputs: &Inputs, unit: UnitId, symbol: &Symbol) -> Self {
        let target = inputs[unit].target;
        let name = Name::new(symbol.name, target);
        let Location { path, member, .. } = Location::of_unit(inputs, unit);
        Self {
            symbol: text(symbol.name),
            name: name.source(),
            defined: symbol.defined,
            binding: symbol.binding,
            kind: symbol.kind,
            size: Some(symbol.size).filter(|&size| size > 0),
            convention: name
                .convention()
                .or_else(|| (symbol.kind == Kind::Function && target.has_conventions()).then_some(Convention::Cdecl)),
            hidden: symbol.hidden,
            target: target.to_string(),
            path,
            member,
        }
    }

    fn cells(&self) -> [String; 7] {
        let unit = match &self.member {
            Some(member) => format!("{}({member})", self.path),
            None => self.path.clone(),
        };
        let state = if self.defined { "defined" } else { "undefined" };
        let binding = match self.binding {
            Binding::Global => "global",
            Binding::Local => "local",
            Binding::Weak => "weak",
            Binding::Common => "common",
        };
        let visibility = if self.hidden { ", hidden" } else { "" };
        let kind = match (self.kind, self.convention) {
            (Kind::Unknown, _) => String::new(),
            (Kind::ThreadLocal, _) => "thread-local".to_owned(),
            (_, Some(convention)) => format!("{convention} function"),
            (Kind::Function, None) => "function".to_owned(),
            (Kind::Data, None) => "data".to_owned(),
        };
        let size = self.size.map(|size| size.to_string()).unwrap_or_default();
        let link_name = if self.symbol == self.name { "" } else { &self.symbol };

        [
            &unit,
            state,
            &format!("{binding}{visibility}"),
            &kind,
            &size,
            &self.name,
            link_name,
        ]
        .map(|cell| shortened(&printable(cell)))
    }
}

/// One table for each target, wrapped to the width of a terminal.
pub(crate) fn write(out: &mut dyn Write, listing: &Listing) -> io::Result<()> {
    const SIZE_COLUMN: usize = 4;
    if listing.symbols.is_empty() {
        return writeln!(out, "no symbol matches");
    }

    for target in listing.symbols.iter().map(|row| &row.target).unique() {
        let header = [
            &format!("Unit ({target})"),
            "State",
            "Binding",
            "Kind",
            "Size",
            "Name",
            "Link name",
        ];
        let rows = listing.symbols.iter().filter(|row| row.target == *target);
        table::wrapped(out, header, &rows.map(Row::cells).collect_vec(), &[SIZE_COLUMN])?;
    }
    Ok(())
}

/// Every row is as wide as the widest, so one enormous template name would swell them all.
fn shortened(cell: &str) -> String {
    const WIDEST: usize = 240;
    cell.char_indices()
        .nth(WIDEST)
        .map_or_else(|| cell.to_owned(), |(at, _)| format!("{}...", &cell[..at]))
}
