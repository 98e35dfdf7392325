//! What the linked images say of the names that no input defines.

use foldhash::{HashMap, HashSet};

use super::images::{Image, Images};
use super::programs::Programs;
use crate::index::Index;
use crate::link::Unresolved;
use crate::model::{Format, Name, Symbol, UnitId};

const LEFT_OPEN: &str = "a shared library here was linked without it, so the program that loads that may supply it";

struct Witnesses<'w, 'a> {
    index: &'w Index<'a>,
    images: &'w Images<'w, 'a>,
    programs: &'w Programs,
    /// For each missing name, the units in which it is static.
    statics: HashMap<&'a [u8], Vec<UnitId>>,
}

pub(super) fn consult<'a>(
    index: &Index<'a>,
    images: &Images<'_, 'a>,
    programs: &Programs,
    unresolved: &mut [Unresolved<'a>],
) {
    if unresolved.is_empty() || images.all().is_empty() {
        return;
    }
    let witnesses = Witnesses {
        index,
        images,
        programs,
        statics: statics_by_name(index, unresolved),
    };

    // By bare name, because a DLL's import table has `Sleep` where an object has `__imp__Sleep@4`.
    let mut positions: HashMap<&[u8], Vec<usize>> = HashMap::default();
    for (at, missing) in unresolved.iter().enumerate() {
        let bare = Name::new(missing.name, index.target).bare;
        positions.entry(bare).or_default().push(at);
    }

    for image in images.all() {
        let mut is_public = vec![false; unresolved.len()];
        let mut left_open = Vec::new();
        for symbol in &index.inputs[image.unit].symbols {
            let bare = Name::new(symbol.name, index.target).bare;
            for &at in positions.get(bare).into_iter().flatten() {
                is_public[at] = true;
                if witnesses.may_leave_open(image, symbol) {
                    left_open.push(at);
                } else if witnesses.found_publicly(image, symbol, &unresolved[at]) {
                    unresolved[at].found_by_a_link = true;
                }
            }
        }

        for (missing, is_public) in unresolved.iter_mut().zip(is_public) {
            if !is_public && !missing.found_by_a_link {
                missing.found_by_a_link = witnesses.found_privately(image, missing);
            }
        }

        if !left_open.is_empty() && !witnesses.is_awaited_by_a_program(image) {
            for at in left_open {
                if !witnesses.is_wanted_by_a_host(image, &unresolved[at]) {
                    unresolved[at].doubt = Some(LEFT_OPEN);
                }
            }
        }
    }
}

fn statics_by_name<'a>(index: &Index<'a>, unresolved: &[Unresolved]) -> HashMap<&'a [u8], Vec<UnitId>> {
    let wanted: HashSet<&[u8]> = unresolved.iter().map(|missing| missing.name).collect();
    let mut statics: HashMap<&[u8], Vec<UnitId>> = HashMap::default();
    for unit in index.subjects() {
        for local in &index.inputs[unit].locals {
            if wanted.contains(local.name) {
                statics.entry(local.name).or_default().push(unit);
            }
        }
    }
    statics
}

impl<'a> Witnesses<'_, 'a> {
    /// Whether the image's link could succeed without finding this symbol.
    fn may_leave_open(&self, image: &Image, symbol: &Symbol) -> bool {
        let libraries_resolve_all_imports = match self.index.target.format {
            Format::Coff => true,
            Format::Elf | Format::MachO => false,
        };
        !symbol.defined && !image.is_program && !libraries_resolve_all_imports
    }

    /// If a linked image has a name, its link found that name somewhere, so it is not missing.
    fn found_publicly(&self, image: &Image<'a>, symbol: &Symbol, missing: &Unresolved) -> bool {
        let mut statics = self.statics.get(missing.name).into_iter().flatten();
        let was_made_static = statics.any(|&unit| self.images.is_older_than(image, unit));
        let is_same_name = !symbol.defined || symbol.name == missing.name;
        is_same_name && !was_made_static && self.can_vouch(image, missing)
    }

    /// A hidden name becomes a local of the image, as does one that a version script leaves out.
    /// A static function looks the same there, and serves no other unit.
    fn found_privately(&self, image: &Image<'a>, missing: &Unresolved) -> bool {
        let is_outside = |&user: &UnitId| self.programs.has_main_for(user) && !self.images.holds(image, user);
        self.images.defined(image).contains(missing.name)
            && !self.statics.contains_key(missing.name)
            && (image.is_program || !missing.users.iter().any(is_outside))
            && self.can_vouch(image, missing)
    }

    fn can_vouch(&self, image: &Image<'a>, missing: &Unresolved) -> bool {
        // If another program's object defines the name, that is where this image got it.
        let came_from_outside = self.index.definitions_of(missing.name).is_empty();
        came_from_outside && self.images.is_current(image)
    }

    /// A plug-in may leave a name to the program that loads it. The program's own objects may not.
    fn is_wanted_by_a_host(&self, library: &Image<'a>, missing: &Unresolved) -> bool {
        missing.users.iter().any(|&user| {
            let is_in_a_program = self.programs.has_main_for(user)
                || self.images.programs().any(|program| self.images.holds(program, user));
            is_in_a_program && !self.images.holds(library, user)
        })
    }

    /// Whether a program calls the library and has not been linked since. That link must find
    /// what the library left open, so the library is no plug-in, and no excuse.
    fn is_awaited_by_a_program(&self, library: &Image<'a>) -> bool {
        let index = self.index;
        let mut awaited: HashSet<&[u8]> = HashSet::default();
        for (name, export) in index.symbols(library.unit).filter(|(_, symbol)| symbol.is_strong()) {
            let mut users = index.references(name).iter();
            if users.any(|&entry| index.symbol(entry).is_needed() && self.programs.has_main_for(entry.unit)) {
                awaited.insert(export.name);
            }
        }

        for program in self.images.programs() {
            if !awaited.is_empty() && self.images.is_current(program) {
                for symbol in &index.inputs[program.unit].symbols {
                    awaited.remove(symbol.name);
                }
            }
        }
        !awaited.is_empty()
    }
}
