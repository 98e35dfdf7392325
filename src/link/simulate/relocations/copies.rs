//! A program's direct uses of a shared library's names.
//!
//! `mov count(%rip), %eax` needs `count` inside the program. So the linker moves the variable there with a copy
//! relocation, and gives a function a stub that serves as its address. That works only if the library then uses
//! the program's too, and for a protected name it does not.

use foldhash::HashMap;

use crate::index::Entry;
use crate::link::command::Product;
use crate::link::linkers::{Pic, ProtectedFunctionAddress};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, Rank, SymbolTable};
use crate::model::{Arch, Kind, Name, Place, Section, Usage};

#[derive(Default)]
pub(super) struct CopyCheck<'a> {
    /// The names that cannot move into the program.
    immovable: HashMap<&'a [u8], Immovable>,
    /// In a PIE the loader patches a pointer wherever it lies.
    copies_for_pointers: bool,
}

struct Immovable {
    definition: Entry,
    allows_distance: bool,
}

impl<'a> CopyCheck<'a> {
    pub fn new(job: &Job<'a>, table: &SymbolTable) -> Self {
        let mut check = Self::default();
        let Some(elf) = job.linker.elf().filter(|_| job.command.is_program()) else {
            return check;
        };
        check.copies_for_pointers =
            job.command.product == Product::Program && job.command.tolerance.text_relocations != Some(true);
        for (name, state) in table.states() {
            if state.by_objects > Demand::None
                && !state.is_assigned
                && let Some(definition) = state.definition.filter(|definition| definition.rank == Rank::Shared)
                && let Some(immovable) = immovable(job, &elf.pic, definition.entry)
            {
                check.immovable.insert(job.index.link_name(name), immovable);
            }
        }
        check
    }

    pub fn concerns(&self, link_name: &[u8]) -> bool {
        !self.immovable.is_empty() && self.immovable.contains_key(link_name)
    }

    /// The library's definition, if this relocation cannot reach it.
    pub fn refuses(&self, section: &Section, usage: Usage, place: &Place) -> Option<Entry> {
        if self.immovable.is_empty() || !place.global {
            return None;
        }
        let immovable = self.immovable.get(place.name)?;
        let is_refused = match usage {
            Usage::FixedAddress => true,
            Usage::Relative => !immovable.allows_distance && section.read_only,
            Usage::Pointer => self.copies_for_pointers && section.read_only,
            Usage::Call
            | Usage::CallWithoutPlt
            | Usage::ThreadLocal
            | Usage::FixedThreadLocal
            | Usage::GotEntry
            | Usage::FromGot
            | Usage::Other => false,
        };
        is_refused.then_some(immovable.definition)
    }
}

fn immovable(job: &Job, rules: &Pic, definition: Entry) -> Option<Immovable> {
    let (symbol, tolerance) = (job.index.symbol(definition), &job.command.tolerance);
    let mut allows_distance = false;
    let is_immovable = match symbol.kind {
        // Old libraries export `_end` and its like, and the program then gets its own.
        Kind::Unknown if job.is_linker_made(symbol.name) => false,
        Kind::Unknown => {
            !rules.copies_untyped_names && Name::new(symbol.name, job.index.target).bounded_section().is_none()
        }
        Kind::Data => symbol.protected && !tolerance.unequal_variables,
        Kind::Function if symbol.protected => match rules.protected_function_address {
            ProtectedFunctionAddress::Allowed => false,
            ProtectedFunctionAddress::RefusedIfFixed => {
                allows_distance = true;
                job.index.target.arch == Arch::X86_64
            }
            ProtectedFunctionAddress::Refused => !tolerance.unequal_functions,
        },
        Kind::Function | Kind::ThreadLocal => false,
    };
    is_immovable.then_some(Immovable {
        definition,
        allows_distance,
    })
}
