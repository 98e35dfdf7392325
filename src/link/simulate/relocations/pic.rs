//! The relocations that cannot go into a shared library or a PIE, for which ELF linkers say
//! "recompile with -fPIC".

use crate::index::NameId;
use crate::link::command::Product;
use crate::link::linkers::{FixedAddressInPie, Pic};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Demand, Rank, SymbolTable};
use crate::model::{Arch, Binding, Kind, Place, Section, Usage};

pub(super) struct PicCheck<'a, 'j> {
    job: &'j Job<'a>,
    table: &'j SymbolTable<'a>,
    rules: &'static Pic,
    is_library: bool,
}

impl<'a, 'j> PicCheck<'a, 'j> {
    /// None for an image that is loaded where it was linked, or whose format adjusts any address.
    pub fn new(job: &'j Job<'a>, table: &'j SymbolTable<'a>) -> Option<Self> {
        let is_library = match job.command.product {
            Product::Shared => true,
            Product::Pie => false,
            Product::Program | Product::Relocatable => return None,
        };
        Some(Self {
            job,
            table,
            rules: &job.linker.elf()?.pic,
            is_library,
        })
    }

    /// `name` is what a relocation against a global symbol reaches.
    pub fn refuses(&self, section: &Section, usage: Usage, place: &Place, name: Option<NameId>) -> bool {
        match usage {
            // `mov $table, %eax` has room for 32 bits, and the image may be loaded anywhere.
            Usage::FixedAddress => {
                let is_allowed = !self.is_library && place.global && self.pie_may_fix_address(place);
                !is_allowed && !self.is_constant(place)
            }
            // Only the program's thread-local variables lie at an offset that is known at the link.
            Usage::FixedThreadLocal => self.is_library,
            // The loader could adjust it, but would have to write to code.
            Usage::Pointer => {
                let is_in_program = !self.is_library && place.global && self.pie_may_fix_address(place);
                section.read_only && !self.may_patch_text() && !is_in_program && !self.is_constant(place)
            }
            // `mov count(%rip), %eax` is right only while `count` stays in this image.
            Usage::Relative => {
                let is_allowed = !section.read_only
                    && self.rules.allows_distance_in_data
                    && self.job.index.target.arch == Arch::X86_64;
                !is_allowed && name.is_some_and(|name| self.minds_distance_to(name))
            }
            // So is `call f` on 32-bit x86, where `call f@PLT` would reach any image.
            Usage::CallWithoutPlt => {
                let is_allowed = self.may_patch_text() && self.rules.patches_calls;
                !is_allowed && name.is_some_and(|name| self.minds_distance_to(name))
            }
            Usage::Call | Usage::GotEntry | Usage::FromGot | Usage::ThreadLocal | Usage::Other => false,
        }
    }

    /// Whether a distance to this name may be refused.
    pub fn minds_distance_to(&self, name: NameId) -> bool {
        self.is_library && self.is_preemptible(name) && !self.is_redirected_to_plt(name)
    }

    fn is_redirected_to_plt(&self, name: NameId) -> bool {
        let is_function = |winner| self.job.index.symbol(winner).kind == Kind::Function;
        self.rules.redirects_distance_to_plt && self.table.winner(name).is_some_and(is_function)
    }

    fn may_patch_text(&self) -> bool {
        let by_option = self.job.command.tolerance.text_relocations;
        by_option.unwrap_or(self.rules.allows_text_relocations)
    }

    fn pie_may_fix_address(&self, place: &Place) -> bool {
        let Some(name) = self.table.target_of(place) else {
            return false;
        };
        let state = self.table.state(name);
        match self.rules.fixed_address_in_pie {
            FixedAddressInPie::Refused => false,
            FixedAddressInPie::OfAbsentWeakName => state.is_undefined() && state.by_objects == Demand::Weak,
            FixedAddressInPie::OfLibraryName => state.definition.is_some_and(|definition| {
                definition.rank == Rank::Shared && self.job.index.symbol(definition.entry).kind != Kind::Unknown
            }),
        }
    }

    /// An absolute symbol is a number, and does not move with the image.
    fn is_constant(&self, place: &Place) -> bool {
        let index = self.job.index;
        let winner = index.find(place.name).and_then(|name| self.table.winner(name));
        winner.is_some_and(|winner| index.symbol(winner).absolute)
    }

    /// Whether the loader may bind a shared library's name to a definition in another image.
    fn is_preemptible(&self, name: NameId) -> bool {
        let (index, switches) = (self.job.index, &self.job.command.switches);
        let state = self.table.state(name);
        if state.is_hidden || state.is_protected || state.is_assigned {
            return false;
        }
        let Some(definition) = state.definition else {
            let may_be_linker_made =
                self.job.is_linker_made(index.link_name(name)) || index.name(name).bounded_section().is_some();
            return !may_be_linker_made;
        };
        if definition.rank == Rank::Shared {
            return true;
        }

        let symbol = index.symbol(definition.entry);
        let is_symbolic = switches.symbolic || switches.symbolic_functions && symbol.kind == Kind::Function;
        let is_spared = switches.symbolic_spares_weak && symbol.binding == Binding::Weak;
        let binds_locally = (is_symbolic && !is_spared || switches.binds_unlisted)
            && !self.job.opened.exports.is_dynamic(index.name(name));
        !binds_locally && is_exported(self.job, self.table, name)
    }
}

/// Whether a definition of the link's own can be seen from outside the image.
pub(in crate::link::simulate) fn is_exported(job: &Job, table: &SymbolTable, name: NameId) -> bool {
    let is_excluded = table
        .winner(name)
        .is_some_and(|winner| job.is_in_excluded_archive(winner.unit));
    !table.state(name).is_hidden && !is_excluded && !job.opened.exports.hides(job.index.name(name))
}
