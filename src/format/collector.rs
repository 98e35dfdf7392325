//! Gathers a unit's symbols, within the limits on names.

use super::Result;
use crate::input::Budget;
use crate::model::{Binding, Form, Name, Sketch, Symbol, Target, Unit};

/// Scanning this many bytes of names takes a fraction of a second.
const HARMLESS_SCAN: u64 = 1 << 33;

pub(super) struct Collector<'a> {
    pub unit: Unit<'a>,
    pub budget: Budget,
}

impl<'a> Collector<'a> {
    pub fn new(bytes: &'a [u8], target: Target, form: Form) -> Self {
        Self {
            unit: Unit::new(bytes, target, form),
            budget: Budget::of(bytes),
        }
    }

    /// Checks the section names against the budget, so that later stages can read them without one.
    /// That is skipped where even names as long as the whole file would be harmless.
    pub fn admit_sections(&mut self, mut names: impl ExactSizeIterator<Item = &'a [u8]>) -> Result<()> {
        if (names.len() as u64).saturating_mul(self.unit.bytes.len() as u64) <= HARMLESS_SCAN {
            return Ok(());
        }
        names.try_for_each(|name| self.budget.admit(name).map(drop))
    }

    #[inline(always)]
    pub fn add(&mut self, mut symbol: Symbol<'a>) {
        if symbol.defined && !symbol.merged {
            symbol.sketch = sketch(symbol.key(), self.unit.target);
        }
        match symbol.binding {
            _ if symbol.name.is_empty() => {}
            // The unit stays opaque unless its reader finds GCC's own table.
            _ if marks_slim_object(&symbol) => self.unit.form = Form::Opaque,
            Binding::Local => self.unit.locals.push(symbol),
            _ => self.unit.symbols.push(symbol),
        }
    }
}

fn sketch(name: &[u8], target: Target) -> Sketch {
    Sketch::of(Name::new(name, target))
}

/// With `-flto`, GCC writes a slim object, whose ordinary symbol table has only this marker.
#[inline(always)]
fn marks_slim_object(symbol: &Symbol) -> bool {
    symbol.binding == Binding::Common && matches!(symbol.name, b"__gnu_lto_slim" | b"___gnu_lto_slim")
}
