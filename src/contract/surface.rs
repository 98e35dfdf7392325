//! The names that a set of units offers to the outside, and takes from it.

use std::collections::BTreeMap;

use foldhash::HashSet;
use itertools::Itertools;

use crate::index::Index;
use crate::link::Resolution;
use crate::model::{Binding, Form, Inputs, Location, Name, Origin, Symbol, UnitId};

/// How the mangled names of `std::` and `__gnu_cxx::` start.
const STANDARD_LIBRARY: [&[u8]; 4] = [b"_ZNSt", b"_ZNKSt", b"_ZSt", b"_ZN9__gnu_cxx"];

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
        if self.symbol.merged {
            return true;
        }
        if !self.is_in_image() || !self.name.is_mangled() {
            return false;
        }

        // A linked library has no COMDAT groups left. On ELF such a name stays weak; elsewhere only its namespace tells.
        let is_standard = STANDARD_LIBRARY.iter().any(|scope| self.name.bare.starts_with(scope));
        self.symbol.binding == Binding::Weak || is_standard
    }

    /// Whether only an archive's index tells of it, as with MSVC's `/GL`. That gives its name and no more.
    pub fn is_opaque(&self) -> bool {
        self.inputs[self.unit].form == Form::Opaque
    }

    fn is_import_pointer(&self) -> bool {
        Name::new(self.symbol.name, self.inputs[self.unit].target).imported
    }

    pub fn is_in_image(&self) -> bool {
        !self.inputs[self.unit].form.is_compiled()
    }

    pub fn is_tool_made(&self) -> bool {
        self.name.is_compiler_made() || (self.is_in_image() && self.name.is_linker_made())
    }

    /// Whether the source chose the name. A class's tables and thunks merely follow from the class.
    pub fn is_chosen(&self) -> bool {
        let is_entry_point = self.name.is_main() || self.name.bare == b"DllMain";
        !(self.is_merged() || self.is_tool_made() || is_entry_point || self.name.is_cpp_support())
    }
}

pub(crate) struct Surface<'a> {
    index: &'a Index<'a>,
    pub units: Vec<UnitId>,
}

impl<'a> Surface<'a> {
    /// The examined units, one for all copies.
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
        let images = self
            .index
            .all_units()
            .filter(|&unit| !inputs[unit].form.is_compiled() && inputs[unit].target == target);
        let (named, found): (Vec<_>, Vec<_>) = images
            .filter(|&unit| inputs.file_of(unit).is_subject())
            .partition(|&unit| inputs.file_of(unit).origin == Origin::Named);

        self.units.extend(named);
        if self.units.is_empty() {
            self.units = found;
        }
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
        let has_archives = self
            .units
            .iter()
            .any(|&unit| inputs[unit].member.is_some() && inputs.is_subject(unit));

        self.units.retain(|&unit| {
            let is_object_file = inputs[unit].member.is_none() && inputs.is_subject(unit);
            let is_tool_or_test = has_archives && is_object_file && inputs.file_of(unit).origin == Origin::Found;
            inputs[unit].form != Form::Program && !is_tool_or_test
        });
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
            // An import library has each function twice. `__imp_f` is only a pointer, so `f` stands for both.
            match same.last_mut().filter(|last| last.unit == global.unit) {
                Some(last) if defined && last.is_import_pointer() => *last = global,
                Some(_) => {}
                None => same.push(global),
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
