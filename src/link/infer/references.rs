//! Finds the references that nothing among the inputs, or in the runtime, resolves.

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::images::Images;
use crate::format;
use crate::index::{Index, NameId};
use crate::input::script::Statement;
use crate::link::Unresolved;
use crate::link::resolution::assembly_doubt;
use crate::model::words::text;
use crate::model::{Directive, Environment, Form, Name, UnitId};
use crate::toolchain::Runtime;

/// The ways in which a name can be supplied without a unit that defines it as spelled.
pub(crate) struct Supply<'r> {
    pub runtime: &'r Runtime,
    /// Names that linker scripts and `/alternatename` give a value, or that an index places in an unreadable member.
    assigned: HashSet<Vec<u8>>,
}

impl<'r> Supply<'r> {
    pub fn new(index: &Index, runtime: &'r Runtime, script: &[Statement]) -> Self {
        let inputs = index.inputs;
        let mut assigned = HashSet::default();

        for statement in script {
            if let Statement::Assign { name, .. } = statement {
                assigned.insert(name.as_bytes().to_vec());
            }
        }

        // `/alternatename:a=b` makes `a` mean `b`, if nothing defines `a`.
        for &unit in &index.units {
            for directive in &inputs[unit].directives {
                if let Directive::Alternate { name, .. } = directive {
                    assigned.insert(name.as_bytes().to_vec());
                }
            }
        }

        // A member that cannot be read is reported once, and not again for each name that it defines.
        for file in index.files() {
            if inputs.unreadable.iter().any(|unreadable| unreadable.path == file.path)
                && let Some(archive) = &file.archive
                && let Some(entries) = archive.inexact_index()
            {
                let lost = entries.iter().filter(|entry| entry.member.is_none());
                assigned.extend(lost.map(|entry| entry.name.to_vec()));
            }
        }

        Self { runtime, assigned }
    }

    pub fn has(&self, index: &Index, link_name: &[u8]) -> bool {
        let name = Name::new(link_name, index.target);
        let format = index.target.format;
        self.runtime.supplies(link_name)
            || self.assigned.contains(link_name)
            || (format.has_dll_imports() && self.can_import(index, name))
            || (format.has_symbol_versions() && has_version(index, link_name))
            || self.has_wrapped_function(index, name)
    }

    /// Whether a DLL supplies the name, which it spells without `__imp_` and often without `@8`.
    fn can_import(&self, index: &Index, name: Name) -> bool {
        let undecorated = index.target.spell(&text(name.bare));
        for spelling in [name.direct(), &undecorated] {
            let definitions = index.definitions_of(spelling);
            if definitions
                .iter()
                .any(|entry| index.inputs[entry.unit].form == Form::Shared)
            {
                return true;
            }
        }

        // MinGW's linkers resolve a plain `count` through `__imp_count`, which they call auto-import.
        self.runtime.environment == Some(Environment::Mingw) && !index.definitions_of(&name.import_pointer()).is_empty()
    }

    /// Nothing ever defines `__real_malloc`: with `--wrap=malloc`, the linker resolves it to `malloc`.
    fn has_wrapped_function(&self, index: &Index, name: Name) -> bool {
        let Some(function) = name.bare.strip_prefix(b"__real_") else {
            return false;
        };
        let function = index.target.spell(&text(function));
        !index.definitions_of(&function).is_empty() || self.runtime.supplies(&function)
    }

    pub(super) fn unresolved<'a>(
        &self,
        index: &Index<'a>,
        images: &Images<'_, 'a>,
        mains: &HashSet<UnitId>,
    ) -> Vec<Unresolved<'a>> {
        let outdated = outdated_libraries(index, images);
        let mut unresolved = Vec::new();
        for id in index.ids() {
            let users = self.users_that_lack(index, mains, &outdated, id);
            if !users.is_empty() {
                unresolved.push(Unresolved {
                    name: index.link_name(id),
                    users,
                    ..Unresolved::default()
                });
            }
        }

        drop_section_bounds(index, &mut unresolved);
        self.add_doubts(index, &mut unresolved);
        unresolved
    }

    /// The examined units that need the name and have nowhere to get it.
    fn users_that_lack(
        &self,
        index: &Index,
        mains: &HashSet<UnitId>,
        outdated: &HashSet<UnitId>,
        id: NameId,
    ) -> Vec<UnitId> {
        let definitions = index
            .definitions(id)
            .iter()
            .filter(|entry| !outdated.contains(&entry.unit));
        // An object that has a `main` cannot be linked into another program, so it supplies nothing to one.
        let has_usable_definition = definitions.clone().any(|entry| !mains.contains(&entry.unit));
        // A library may call `main`, which its user's program will have.
        if has_usable_definition || index.name(id).is_main() || self.has(index, index.link_name(id)) {
            return Vec::new();
        }

        let is_defined_by_a_main = definitions.count() > 0;
        index
            .references(id)
            .iter()
            .filter(|&&entry| index.symbol(entry).is_needed())
            .map(|entry| entry.unit)
            .filter(|&unit| index.inputs.is_subject(unit) && (!is_defined_by_a_main || mains.contains(&unit)))
            .dedup()
            .collect()
    }

    /// Notes on each name why something that we cannot read may define it.
    fn add_doubts(&self, index: &Index, unresolved: &mut [Unresolved]) {
        let inputs = index.inputs;
        let has_unknown_symbols = index
            .subjects()
            .any(|unit| inputs[unit].form == Form::Opaque && inputs[unit].symbols.is_empty());
        let general_doubt = if !self.runtime.is_installed() {
            Some("this target's libraries are not installed here, so one of them may supply it")
        } else if has_unknown_symbols {
            Some("an object whose symbols cannot be read may define it")
        } else {
            None
        };

        let in_assembly = assembly_doubt(index);
        for missing in unresolved {
            missing.doubt = general_doubt.or_else(|| in_assembly(missing.name));
        }
    }
}

/// The shared libraries that were linked from objects here, of which some have been rebuilt since.
/// They still export what those objects have dropped.
fn outdated_libraries<'a>(index: &Index<'a>, images: &Images<'_, 'a>) -> HashSet<UnitId> {
    let mut outdated = HashSet::default();
    for library in images.all().iter().filter(|image| !image.is_program) {
        let exports = index.symbols(library.unit).filter(|(_, symbol)| symbol.is_strong());
        let built_here = exports.clone().filter(|&(name, _)| {
            let mut definitions = index.definitions(name).iter();
            definitions.any(|entry| index.inputs.is_subject(entry.unit))
        });
        if built_here.count() * 2 >= exports.count().max(1) && images.has_a_rebuilt_part(library) {
            outdated.insert(library.unit);
        }
    }
    outdated
}

/// Whether `name@VERSION` is among the versions of a definition.
fn has_version(index: &Index, link_name: &[u8]) -> bool {
    let Some((name, version)) = link_name.split(|&byte| byte == b'@').collect_tuple() else {
        return false;
    };

    let default = [name, b"@@", version].concat();
    let is_default_version = index
        .definitions_of(name)
        .iter()
        .any(|&entry| index.symbol(entry).name == default);
    is_default_version
        || index
            .units
            .iter()
            .any(|&unit| index.inputs[unit].image.versions.contains(&(name, version)))
}

/// The linker defines `__start_hooks` and `__stop_hooks` if any object has a section `hooks`.
/// A library may leave that section to its users, so only a program must have one.
fn drop_section_bounds(index: &Index, unresolved: &mut Vec<Unresolved>) {
    if !unresolved
        .iter()
        .any(|missing| Name::new(missing.name, index.target).bounded_section().is_some())
    {
        return;
    }

    let sections: HashSet<&[u8]> = index
        .units
        .par_iter()
        .filter_map(|&unit| format::layout(&index.inputs[unit]))
        .flat_map_iter(|layout| layout.sections.into_iter().map(|section| section.name))
        .collect();
    // An LTO object has no sections until the link compiles it.
    let has_unknown_sections = index.subjects().any(|unit| index.inputs[unit].form != Form::Object);

    unresolved.retain(|missing| {
        let Some(section) = Name::new(missing.name, index.target).bounded_section() else {
            return true;
        };
        let only_libraries_use_it = missing.users.iter().all(|&unit| index.inputs[unit].member.is_some());
        !(has_unknown_sections || sections.contains(section) || only_libraries_use_it)
    });
}
