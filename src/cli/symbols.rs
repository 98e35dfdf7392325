//! `ldlint symbols`.

use std::io::Write;
use std::path::PathBuf;

use rayon::prelude::*;

use super::flags::ListFormat;
use super::status::{Status, tell_unreadable};
use super::wildcards;
use crate::input::Store;
use crate::load::Loader;
use crate::model::{Name, Pattern, Result, Symbol, Target, UnitId};
use crate::report::json;
use crate::report::symbols::{self, Listing, Row};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Objects, archives, shared libraries, folders, or @FILE for a list of them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Only definitions
    #[arg(long, conflicts_with = "undefined")]
    defined: bool,
    /// Only references
    #[arg(long)]
    undefined: bool,
    /// Leave out static functions and variables
    #[arg(long)]
    global: bool,
    /// Only symbols whose link name or source name matches
    #[arg(long = "name", value_name = "GLOB")]
    names: Vec<String>,
    /// Read only this processor's code, as in a universal file
    #[arg(long = "arch", value_name = "NAME")]
    arches: Vec<String>,
    /// The form of the listing
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: ListFormat,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result<Status> {
        let store = Store::default();
        let mut loader = Loader::new(&store, &self.arches, &[]);
        loader.add_paths(&wildcards::expand(&self.paths)?)?;
        let inputs = &loader.files.inputs;

        let patterns: Vec<Pattern> = self.names.iter().map(|glob| Pattern::new(glob)).collect();
        let rows = |id: UnitId| {
            let unit = &inputs[id];
            let locals = if self.global { &[] } else { &unit.locals[..] };
            let all = unit.symbols.iter().chain(locals);
            all.filter(|symbol| self.selects(symbol, unit.target, &patterns))
                .map(move |symbol| Row::new(inputs, id, symbol))
        };
        let units: Vec<UnitId> = inputs.unit_ids().collect();
        let listing = Listing {
            symbols: units.into_par_iter().flat_map_iter(rows).collect(),
        };

        match self.format {
            ListFormat::Text => symbols::write(out, &listing),
            ListFormat::Json => json::write(out, &listing),
        }?;
        Ok(tell_unreadable(&inputs.unreadable))
    }

    fn selects(&self, symbol: &Symbol, target: Target, patterns: &[Pattern]) -> bool {
        let is_excluded = if symbol.defined { self.undefined } else { self.defined };
        if is_excluded {
            return false;
        }
        patterns.is_empty()
            || patterns
                .iter()
                .any(|pattern| pattern.matches_name(Name::new(symbol.name, target)))
    }
}
