//! The names that a set of units offers to the outside, and takes from it.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;

use crate::index::Index;
use crate::link::Resolution;
use crate::model::{Binding, Form, Inputs, Location, Name, Origin, Symbol, UnitId};

/// One unit's definition of a name, or its reference to one.
#[derive(Clone, Copy)]
pub(crate) struct Global<'a> {
    pub unit: UnitId,
    pub symbol: &'a Symbol<'a>,
    /// Without an import library's `__imp_` or a default version.
    pub name: Name<'a>,
    inputs: &'a Inputs<'a>,
}

impl Global<'_> {
    pub fn location(&self) -> Location {
        let at = if self.symbol.defined {
            Location::definition
        } else {
            Location::reference
        };
        at(self.inputs, self.unit, self.symbol.name)
    }

    /// Whether it is an inline function or a template, of which every user has its own copy.
    pub fn is_merged(&self) -> bool {
        // A linked library keeps no mark of that, but weakness on ELF and the namespace elsewhere.
        let is_linked = !self.inputs[self.unit].form.is_compiled();
        let is_standard = || {
            ["_ZNSt", "_ZNKSt", "_ZSt", "_ZN9__gnu_cxx"]
                .iter()
                .any(|scope| self.name.bare.starts_with(scope.as_bytes()))
        };
        self.symbol.merged
            || is_linked && self.name.is_mangled() && (self.symbol.binding == Binding::Weak || is_standard())
    }

    pub fn is_tool_made(&self) -> bool {
        self.name.is_compiler_made() || !self.inputs[self.unit].form.is_compiled() && self.name.is_linker_made()
    }

    /// Whether the source chose the name. A class's tables and thunks merely follow from the class.
    pub fn is_chosen(&self) -> bool {
        let is_entry_point = self.name.is_main() || self.name.bare == b"DllMain";
        let follows_class = self.name.bare.starts_with(b"_ZT") || self.name.bare.starts_with(b"??_7");
        !(self.is_merged() || self.is_tool_made() || is_entry_point || follows_class)
    }
}

pub(crate) struct Surface<'a> {
    index: &'a Index<'a>,
    pub units: Vec<UnitId>,
}

impl<'a> Surface<'a> {
    /// The audited units, one for all copies.
    pub fn compiled(index: &'a Index<'a>, resolution: &Resolution) -> Self {
        let inputs = index.inputs;
        // Of a unit's copies, the one in a library is the one that ships.
        let compiled = resolution
            .units
            .iter()
            .copied()
            .sorted_by_key(|&unit| inputs[unit].member.is_none());
        let compiled = compiled
            .filter(|&unit| inputs.is_subject(unit))
            .unique_by(|&unit| resolution.original(unit));
        Self {
            index,
            units: compiled.sorted().collect(),
        }
    }

    /// With the linked files that were named. Those in a build folder only repeat its objects,
    /// or are other projects', so they count only where there is nothing else.
    pub fn with_images(mut self) -> Self {
        let (inputs, target) = (self.index.inputs, self.index.target);
        let images = inputs
            .unit_ids()
            .filter(|&unit| !inputs[unit].form.is_compiled() && inputs[unit].target == target);
        let (named, found): (Vec<_>, Vec<_>) = images
            .filter(|&unit| inputs.file_of(unit).is_subject())
            .partition(|&unit| inputs.file_of(unit).origin == Origin::Named);
        self.units.extend(if self.units.is_empty() && named.is_empty() {
            found
        } else {
            named
        });
        self
    }

    /// Every unit that the user asked about.
    pub fn whole(index: &'a Index<'a>) -> Self {
        Self {
            index,
            units: index
                .units
                .iter()
                .copied()
                .filter(|&unit| index.inputs.file_of(unit).is_subject())
                .collect(),
        }
    }

    /// Without programs, and without a folder's loose objects where it has archives: those are its tools and tests.
    pub fn libraries(mut self) -> Self {
        let inputs = self.index.inputs;
        let is_loose = |unit: UnitId| {
            inputs[unit].member.is_none() && inputs.is_subject(unit) && inputs.file_of(unit).origin == Origin::Found
        };
        let has_archives = self
            .units
            .iter()
            .any(|&unit| inputs[unit].member.is_some() && inputs.is_subject(unit));
        self.units
            .retain(|&unit| inputs[unit].form != Form::Program && !(has_archives && is_loose(unit)));
        self
    }

    pub fn definitions(&self) -> BTreeMap<&'a [u8], Vec<Global<'a>>> {
        self.by_name(true)
    }

    pub fn references(&self) -> BTreeMap<&'a [u8], Vec<Global<'a>>> {
        self.by_name(false)
    }

    /// The references that none of these units defines.
    pub fn needs(&self) -> BTreeMap<&'a [u8], Vec<Global<'a>>> {
        let defined: HashSet<&[u8]> = self.globals(true).map(|global| global.name.link).collect();
        self.references()
            .into_iter()
            .filter(|(name, _)| !defined.contains(name))
            .collect()
    }

    fn by_name(&self, defined: bool) -> BTreeMap<&'a [u8], Vec<Global<'a>>> {
        let mut names: BTreeMap<&[u8], Vec<Global>> = BTreeMap::new();
        for global in self.globals(defined) {
            let same = names.entry(global.name.link).or_default();
            // An import library has each function twice, with and without `__imp_`.
            if same.last().is_none_or(|last| last.unit != global.unit) {
                same.push(global);
            }
        }
        names
    }

    fn globals(&self, defined: bool) -> impl Iterator<Item = Global<'a>> {
        let (inputs, target) = (self.index.inputs, self.index.target);
        self.units.iter().flat_map(move |&unit| {
            inputs[unit]
                .symbols
                .iter()
                .filter(move |symbol| symbol.defined == defined)
                .map(move |symbol| Global {
                    unit,
                    symbol,
                    name: Name::new(Name::new(symbol.key(), target).direct(), target),
                    inputs,
                })
        })
    }
}
