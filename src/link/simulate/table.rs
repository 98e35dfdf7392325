//! A linker's symbol table: for each name, who wants it and which definition has won so far.

use foldhash::HashMap;

use super::demands::spell;
use crate::index::{Entry, Index, NameId};
use crate::link::command::{LinkCommand, Linker};
use crate::model::{Binding, Form, Format, Place, Symbol, UnitId};

/// A unit that the link takes, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub unit: UnitId,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    Named,
    /// All its archive was asked for.
    Whole,
    /// It defines a name that a unit wanted, or with None the command itself.
    Name(NameId, Option<UnitId>),
}

/// A definition replaces those of lower rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Shared,
    /// Apple's linkers rank a tentative definition below a weak one.
    Tentative,
    Weak,
    Common,
    Merged,
    Strong,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    #[default]
    None,
    Weak,
    Strong,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub definition: Option<(Rank, Entry)>,
    /// From objects.
    pub regular: Demand,
    /// From shared libraries.
    pub dynamic: Demand,
    /// The command or a script asks for it.
    pub forced: bool,
    /// The first unit that could not do without it.
    pub asker: Option<UnitId>,
    /// A script gives it a value.
    pub assigned: bool,
    /// Some object hides it, so no shared library can supply or use it.
    pub hidden: bool,
    /// A loaded shared library defines it, whether or not that definition counts.
    pub in_library: bool,
    /// A shared library needed it before any object mentioned it.
    pub library_asked_first: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Duplicate {
    pub name: NameId,
    pub winner: Entry,
    pub loser: Entry,
}

pub(super) struct Table<'a> {
    pub index: &'a Index<'a>,
    pub linker: Linker,
    slots: Vec<Slot>,
    loaded: Vec<bool>,
    pub loads: Vec<Load>,
    /// Units of another target, which the linker takes and then refuses.
    pub foreign: Vec<Load>,
    pub duplicates: Vec<Duplicate>,
    /// What `--wrap` makes of a reference.
    wraps: HashMap<NameId, NameId>,
    /// How many names have become wanted. A scan repeats while this grows.
    pub wants: usize,
}

impl<'a> Table<'a> {
    pub fn new(index: &'a Index<'a>, linker: Linker, command: &LinkCommand) -> Self {
        let id = |prefix: &str, name: &str| index.find(spell(index.target, &format!("{prefix}{name}")).as_bytes());
        let pairs = command.wraps.iter().flat_map(|name| {
            [
                id("", name).zip(id("__wrap_", name)),
                id("__real_", name).zip(id("", name)),
            ]
        });
        Self {
            index,
            linker,
            slots: vec![Slot::default(); index.ids().count()],
            loaded: vec![false; index.inputs.units.len()],
            loads: Vec::new(),
            foreign: Vec::new(),
            duplicates: Vec::new(),
            wraps: pairs.flatten().collect(),
            wants: 0,
        }
    }

    pub fn slot(&self, name: NameId) -> &Slot {
        &self.slots[name.at()]
    }

    pub fn winner(&self, name: NameId) -> Option<Entry> {
        self.slot(name).definition.map(|(_, entry)| entry)
    }

    pub fn is_loaded(&self, unit: UnitId) -> bool {
        self.loaded[unit.at()]
    }

    /// Whether nothing defines the name so far.
    pub fn is_open(&self, name: NameId) -> bool {
        self.slot(name).definition.is_none() && !self.slot(name).assigned
    }

    /// Whether the linker would load an archive's member for this name.
    pub fn is_wanted(&self, name: NameId) -> bool {
        let slot = self.slot(name);
        let demanded = match self.linker {
            Linker::Apple | Linker::AppleLld => slot.regular > Demand::None,
            // gold heeds `-u` for a name that no file has mentioned, even one that a script will define.
            Linker::Gold if slot.forced && slot.regular.max(slot.dynamic) == Demand::None => {
                return slot.definition.is_none();
            }
            // gold settles for a library's definition, even where a hidden reference cannot use it.
            Linker::Gold if slot.in_library => return false,
            // An object's weak reference overrules a library's strong one.
            Linker::Gold if slot.library_asked_first => true,
            Linker::Lld | Linker::Gold if slot.regular > Demand::None => slot.regular == Demand::Strong,
            _ => slot.regular.max(slot.dynamic) == Demand::Strong,
        };
        self.is_open(name) && (demanded || slot.forced)
    }

    pub fn cause(&self, name: NameId) -> Cause {
        Cause::Name(name, self.slot(name).asker)
    }

    /// The name that an object's reference really asks for.
    pub fn redirect(&self, name: NameId) -> NameId {
        self.wraps.get(&name).copied().unwrap_or(name)
    }

    /// The name that a relocation against a global symbol reaches. Only lld wraps a unit's calls to itself.
    pub fn reached(&self, place: &Place) -> Option<NameId> {
        let name = self.index.find(place.name)?;
        Some(if place.section.is_none() || self.linker == Linker::Lld {
            self.redirect(name)
        } else {
            name
        })
    }

    /// Takes a unit with all its symbols.
    pub fn add(&mut self, unit: UnitId, cause: Cause) {
        self.add_definitions(unit, cause);
        for (entry, name) in self.index.entries(unit) {
            self.refer(entry, name);
        }
    }

    pub fn add_definitions(&mut self, unit: UnitId, cause: Cause) {
        self.admit(unit, cause);
        self.index
            .entries(unit)
            .for_each(|(entry, name)| self.define(entry, name));
    }

    /// Notes a library that GNU ld reads, after the line, only because another needs it. It supplies nothing.
    pub fn add_indirect(&mut self, library: UnitId) {
        self.loaded[library.at()] = true;
        for (entry, name) in self.index.entries(library) {
            self.slots[name.at()].in_library |= self.index.symbol(entry).defined;
            self.refer(entry, name);
        }
    }

    /// Takes a unit, but none of its symbols yet.
    pub fn admit(&mut self, unit: UnitId, cause: Cause) {
        let index = self.index;
        self.loaded[unit.at()] = true;
        if !index.target.accepts(index.inputs[unit].target) || index.inputs[unit].form == Form::Program {
            self.foreign.push(Load { unit, cause });
            // The link fails for this unit, and not for the names that it would have defined.
            let definitions = index.inputs[unit].symbols.iter().filter(|symbol| symbol.defined);
            return definitions
                .filter_map(|symbol| index.find_fingerprint(symbol.fingerprint))
                .for_each(|name| self.assign(name));
        }
        self.loads.push(Load { unit, cause });
    }

    /// None for a reference.
    pub fn rank(&self, entry: Entry) -> Option<Rank> {
        let symbol = self.index.symbol(entry);
        let format = self.linker.format();
        Some(match symbol.binding {
            // A weak external carries its own fallback, and so never stays undefined.
            Binding::Weak if format == Format::Coff && self.linker != Linker::MingwBfd => Rank::Weak,
            // GNU ld takes it for a weak reference, and turns to the fallback only while it stays weak.
            Binding::Weak if format == Format::Coff && self.index.inputs[entry.unit].form == Form::Object => {
                return None;
            }
            _ if !symbol.defined => return None,
            _ if self.index.inputs[entry.unit].form == Form::Shared => Rank::Shared,
            Binding::Weak => Rank::Weak,
            Binding::Common if format == Format::MachO => Rank::Tentative,
            Binding::Common => Rank::Common,
            _ if symbol.merged && matches!(self.linker, Linker::Lld | Linker::Mold) => Rank::Weak,
            _ if symbol.merged => Rank::Merged,
            _ => Rank::Strong,
        })
    }

    /// Does nothing for a reference.
    pub fn define(&mut self, entry: Entry, name: NameId) {
        let Some(rank) = self.rank(entry) else { return };
        // gold wraps a tentative definition as it does a reference.
        let name = if (self.linker, rank) == (Linker::Gold, Rank::Common) {
            self.redirect(name)
        } else {
            name
        };
        let symbol = self.index.symbol(entry);
        let old = self.slot(name).definition;
        if let Some((old_rank, winner)) = old
            && self.clash([(old_rank, winner), (rank, entry)])
        {
            if self.linker == Linker::AppleLld {
                self.slots[name.at()].definition = Some((rank, entry));
            }
            // mold looks no further at a name that the command defines.
            let is_overruled = self.linker == Linker::Mold && self.slot(name).assigned;
            return self.duplicates.extend((!is_overruled).then_some(Duplicate {
                name,
                winner,
                loser: entry,
            }));
        }
        let is_larger =
            |winner: Entry| symbol.binding == Binding::Common && symbol.size > self.index.symbol(winner).size;
        let wins = old.is_none_or(|(old_rank, winner)| rank > old_rank || rank == old_rank && is_larger(winner));
        let slot = &mut self.slots[name.at()];
        // GNU ld searches archives for a real definition of a new common symbol too.
        self.wants += usize::from(
            self.linker != Linker::Gold
                && rank == Rank::Common
                && old.is_none()
                && slot.regular.max(slot.dynamic) == Demand::None,
        );
        slot.in_library |= rank == Rank::Shared;
        slot.hidden |= symbol.hidden && rank != Rank::Shared;
        if wins && !(rank == Rank::Shared && slot.hidden) {
            slot.definition = Some((rank, entry));
        }
    }

    fn clash(&self, pair: [(Rank, Entry); 2]) -> bool {
        let [(a, first), (b, second)] = pair;
        let forms = [first, second].map(|entry| self.index.inputs[entry.unit].form);
        if (a, b) == (Rank::Weak, Rank::Weak) {
            return self.linker.is_microsoft_style() && self.has_own_fallback(first) && self.has_own_fallback(second);
        }
        a.min(b) >= Rank::Merged
            && a.max(b) == Rank::Strong
            && !forms.contains(&Form::Opaque)
            && !(forms == [Form::Import; 2] && self.linker != Linker::MingwBfd)
            && !crate::link::infer::are_equal_constants(self.index, &[first, second])
    }

    /// Two weak externals conflict unless they name the same fallback, as MSVC's destructors do.
    fn has_own_fallback(&self, entry: Entry) -> bool {
        let prefix = [b".weak.", self.index.symbol(entry).name].concat();
        self.index.inputs[entry.unit]
            .symbols
            .iter()
            .any(|symbol| symbol.name.starts_with(&prefix))
    }

    /// Notes a reference, and returns the name that it asks for. None for a definition.
    pub fn refer(&mut self, entry: Entry, name: NameId) -> Option<NameId> {
        let (unit, symbol) = (&self.index.inputs[entry.unit], self.index.symbol(entry));
        let is_dynamic = unit.form == Form::Shared;
        if self.rank(entry).is_some() || is_dynamic && !self.follows_import(entry.unit, symbol) {
            return None;
        }
        // lld applies `--wrap` only after it has loaded everything.
        let is_wrapped = self.linker != Linker::Lld && !(is_dynamic && self.linker == Linker::Mold);
        let name = if is_wrapped { self.redirect(name) } else { name };
        let demand = if symbol.binding == Binding::Weak {
            Demand::Weak
        } else {
            Demand::Strong
        };
        self.update(name, |slot| {
            slot.library_asked_first |= is_dynamic && demand == Demand::Strong && slot.regular == Demand::None;
            let kind = if is_dynamic {
                &mut slot.dynamic
            } else {
                &mut slot.regular
            };
            *kind = demand.max(*kind);
            slot.asker = slot
                .asker
                .or((demand == Demand::Strong || unit.target.format == Format::MachO).then_some(entry.unit));
            slot.hidden |= symbol.hidden && !is_dynamic;
            slot.definition
                .take_if(|(rank, _)| *rank == Rank::Shared && slot.hidden);
        });
        Some(name)
    }

    /// Only ELF resolves a shared library's imports, and an import of one version is another name.
    fn follows_import(&self, library: UnitId, symbol: &Symbol) -> bool {
        let versions = &self.index.inputs[library].image.wanted_versions;
        self.linker.format() == Format::Elf && !versions.iter().any(|(name, _)| std::ptr::eq(*name, symbol.name))
    }

    pub fn leave_unwrapped(&mut self, name: NameId) {
        self.wraps.remove(&name);
    }

    pub fn set_demand(&mut self, name: NameId, demand: Demand, asker: Option<UnitId>) {
        self.update(name, |slot| (slot.regular, slot.asker) = (demand, slot.asker.or(asker)));
    }

    pub fn force(&mut self, name: NameId) {
        self.update(name, |slot| slot.forced = true);
    }

    /// GNU ld makes an alias as hidden as its original.
    pub fn copy_visibility(&mut self, original: NameId, alias: NameId) {
        self.slots[alias.at()].hidden |= self.slot(original).hidden;
    }

    pub fn assign(&mut self, name: NameId) {
        self.slots[name.at()].assigned = true;
    }

    fn update(&mut self, name: NameId, change: impl FnOnce(&mut Slot)) {
        let counted = self.counts_as_wanted(name);
        change(&mut self.slots[name.at()]);
        self.wants += usize::from(!counted && self.counts_as_wanted(name));
    }

    /// gold repeats a group for an object's new reference, weak or not, and never for a library's.
    fn counts_as_wanted(&self, name: NameId) -> bool {
        if self.linker == Linker::Gold {
            self.is_open(name) && self.slot(name).regular > Demand::None
        } else {
            self.is_wanted(name)
        }
    }
}
