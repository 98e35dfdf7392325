//! The listing of `ldlint symbols`.

use std::io::{self, Write};

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use serde::Serialize;

use super::printable;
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
        let word = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
        let kind = match self.kind {
            Kind::Unknown => String::new(),
            Kind::ThreadLocal => "thread-local".to_owned(),
            kind => self
                .convention
                .map_or_else(|| word(&kind), |convention| format!("{convention} function")),
        };
        [
            self.member
                .as_ref()
                .map_or_else(|| self.path.clone(), |member| format!("{}({member})", self.path)),
            if self.defined { "defined" } else { "undefined" }.to_owned(),
            format!("{}{}", word(&self.binding), if self.hidden { ", hidden" } else { "" }),
            kind,
            self.size.map(|size| size.to_string()).unwrap_or_default(),
            self.name.clone(),
            if self.symbol == self.name {
                String::new()
            } else {
                self.symbol.clone()
            },
        ]
    }
}

/// One table for each target, wrapped to the width of a terminal.
pub(crate) fn write(out: &mut dyn Write, listing: &Listing) -> io::Result<()> {
    const SIZE_COLUMN: usize = 4;
    let targets: Vec<&String> = itertools::Itertools::unique(listing.symbols.iter().map(|row| &row.target)).collect();
    for target in &targets {
        let mut table = Table::new();
        table
            .load_style(presets::NOTHING)
            .set_content_arrangement(ContentArrangement::Dynamic);
        table.set_header([
            &format!("Unit ({target})"),
            "State",
            "Binding",
            "Kind",
            "Size",
            "Name",
            "Link name",
        ]);
        table.add_rows(
            listing
                .symbols
                .iter()
                .filter(|row| row.target == **target)
                .map(|row| row.cells().map(|cell| shortened(&printable(&cell)))),
        );
        if let Some(column) = table.column_mut(SIZE_COLUMN) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        table
            .lines()
            .try_for_each(|line| writeln!(out, "{}", line.trim_end()))?;
    }
    if targets.is_empty() {
        writeln!(out, "no symbol matches")
    } else {
        Ok(())
    }
}

/// Every row is as wide as the widest, so one enormous template name would swell them all.
fn shortened(cell: &str) -> String {
    const WIDEST: usize = 240;
    cell.char_indices()
        .nth(WIDEST)
        .map_or_else(|| cell.to_owned(), |(at, _)| format!("{}...", &cell[..at]))
}
