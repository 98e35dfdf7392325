//! Gathers a unit's symbols, within limits that every format shares.

use super::Result;
use super::lto::gcc;
use crate::input::Fault;
use crate::model::{Binding, Form, Name, Sketch, Symbol, Target, Unit};

const LONGEST_NAME: usize = 1 << 20;
/// Names may share their bytes, so a small file could spell gigabytes of them.
const NAME_BYTES_PER_FILE_BYTE: usize = 32;

pub(super) struct Collector<'a> {
    pub unit: Unit<'a>,
    budget: usize,
}

impl<'a> Collector<'a> {
    pub fn new(bytes: &'a [u8], target: Target, form: Form) -> Self {
        let budget = bytes.len().saturating_mul(NAME_BYTES_PER_FILE_BYTE).saturating_add(LONGEST_NAME);
        Self { unit: Unit::new(bytes, target, form), budget }
    }

    /// Passes a name through, unless it is beyond the limits.
    pub fn admit<'n>(&mut self, name: &'n [u8]) -> Result<&'n [u8]> {
        if name.len() > LONGEST_NAME {
            return Err(Fault::new(
                "it has a name longer than the limit of 1 MiB",
                "shorten the name, or build the file again",
            ));
        }
        self.spend(name.len())?;
        Ok(name)
    }

    /// Counts bytes that were read through an offset, and so perhaps not for the first time.
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        let left = self.budget.checked_sub(bytes);
        self.budget = left.ok_or_else(|| Fault::damaged("its names add up to far more than its size"))?;
        Ok(())
    }

    pub fn add(&mut self, mut symbol: Symbol<'a>) {
        if symbol.defined && !symbol.merged {
            symbol.sketch = Sketch::of(Name::new(symbol.key(), self.unit.target));
        }
        match symbol.binding {
            _ if symbol.name.is_empty() => {}
            // The unit stays opaque unless its reader finds GCC's own table.
            _ if gcc::marks_slim_object(&symbol) => self.unit.form = Form::Opaque,
            Binding::Local => self.unit.locals.push(symbol),
            _ => self.unit.symbols.push(symbol),
        }
    }
}
