//! Finds the references that nothing among the inputs, or in the runtime, resolves.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use crate::format;
use crate::index::{Index, NameId};
use crate::input::script::Statement;
use crate::link::Unresolved;
use crate::link::resolution::assembly_doubt;
use crate::model::words::text;
use crate::model::{Environment, Form, Format, Name, UnitId};
use crate::toolchain::Runtime;

/// The ways in which a name can be supplied without a unit that defines it as spelled.
pub(crate) struct Supply<'r> {
    pub runtime: &'r Runtime,
    /// Names that linker scripts and `/alternatename` give a value, or that an index places in an unreadable member.
    assigned: HashSet<Vec<u8>>,
}

impl<'r> Supply<'r> {
    pub fn new(index: &Index, runtime: &'r Runtime, script: &[Statement]) -> Self {
        let scripted = script.iter().filter_map(|statement| match statement {
            Statement::Assign { name, .. } => Some(name.as_str()),
            _ => None,
        });
        let alternates = index
            .units
            .iter()
            .flat_map(|&unit| index.inputs[unit].directive_values("alternatename"));
        let assigned = scripted
            .chain(alternates.filter_map(|pair| Some(pair.split_once('=')?.0)))
            .map(str::as_bytes);
        let damaged = index
            .inputs
            .files
            .iter()
            .filter(|file| index.inputs.unreadable.iter().any(|problem| problem.path == file.path));
        let lost = damaged
            .filter_map(|file| file.archive.as_ref()?.index.as_ref())
            .flatten()
            .filter(|entry| entry.member.is_none());
        let assigned = assigned
            .chain(lost.map(|entry| entry.name))
            .map(<[u8]>::to_vec)
            .collect();
        Self { runtime, assigned }
    }

    pub fn has(&self, index: &Index, link_name: &[u8]) -> bool {
        let name = Name::new(link_name, index.target);
        let is_defined = |name: &[u8]| !index.definitions_of(name).is_empty();
        let is_in_dll = || {
            let spellings = [name.direct().to_vec(), index.target.spell(&text(name.bare))];
            spellings
                .iter()
                .flat_map(|name| index.definitions_of(name))
                .any(|entry| index.inputs[entry.unit].form == Form::Shared)
        };
        let is_auto_imported =
            || self.runtime.environment == Some(Environment::Mingw) && is_defined(&name.import_pointer());
        let is_wrapped = |real: Vec<u8>| is_defined(&real) || self.runtime.supplies(&real);
        self.runtime.supplies(link_name)
            || self.assigned.contains(link_name)
            || index.target.format == Format::Coff && (is_in_dll() || is_auto_imported())
            || index.target.format == Format::Elf && has_version(index, link_name)
            || wrapped(name, index).is_some_and(is_wrapped)
    }

    pub(super) fn unresolved<'a>(&self, index: &Index<'a>, mains: &HashSet<UnitId>) -> Vec<Unresolved<'a>> {
        let missing = |id: NameId| {
            let definitions = index.definitions(id);
            // One program cannot use what only another program's own object defines.
            let only_in_mains = !definitions.is_empty()
                && !mains.is_empty()
                && definitions.iter().all(|entry| mains.contains(&entry.unit));
            let lacks_it = |unit: UnitId| definitions.is_empty() || mains.contains(&unit);
            // A library may call `main`, which its user's program will have.
            if !definitions.is_empty() && !only_in_mains
                || index.name(id).is_main()
                || self.has(index, index.link_name(id))
            {
                return None;
            }
            let users = index
                .references(id)
                .iter()
                .filter(|&&entry| index.symbol(entry).is_needed())
                .map(|entry| entry.unit);
            let users: Vec<UnitId> = users
                .filter(|&unit| index.inputs.is_subject(unit) && lacks_it(unit))
                .dedup()
                .collect();
            (!users.is_empty()).then(|| Unresolved {
                name: index.link_name(id),
                users,
                ..Unresolved::default()
            })
        };
        let mut unresolved: Vec<Unresolved> = index.ids().filter_map(missing).collect();
        drop_section_bounds(index, &mut unresolved);
        self.weigh_evidence(index, &mut unresolved);
        unresolved
    }

    fn weigh_evidence(&self, index: &Index, unresolved: &mut [Unresolved]) {
        let inputs = index.inputs;
        let general_doubt = if !self.runtime.is_installed() {
            Some("this target's libraries are not installed here, so one of them may supply it")
        } else if index
            .subjects()
            .any(|unit| inputs[unit].form == Form::Opaque && inputs[unit].symbols.is_empty())
        {
            Some("an object whose symbols cannot be read may define it")
        } else {
            None
        };
        // Import tables keep neither prefix nor decoration.
        let bare = |name| Name::new(name, index.target).bare;
        let positions: HashMap<&[u8], Vec<usize>> = unresolved
            .iter()
            .enumerate()
            .map(|(at, missing)| (bare(missing.name), at))
            .into_group_map()
            .into_iter()
            .collect();
        let in_assembly = assembly_doubt(index);
        unresolved
            .iter_mut()
            .for_each(|missing| missing.doubt = general_doubt.or_else(|| in_assembly(missing.name)));
        let images = inputs
            .units
            .iter()
            .filter(|unit| unit.target == index.target && inputs[unit.file].is_subject() && !positions.is_empty());
        for image in images.filter(|unit| matches!(unit.form, Form::Program | Form::Shared)) {
            for symbol in image.symbols.iter().chain(&image.locals) {
                for &at in positions.get(bare(symbol.name)).into_iter().flatten() {
                    let missing = &mut unresolved[at];
                    // A DLL is not linked until all its imports are found.
                    if image.form == Form::Program || index.target.format == Format::Coff && !symbol.defined {
                        missing.vouched |= index.definitions_of(missing.name).is_empty()
                            && (!symbol.defined || symbol.name == missing.name);
                    } else if !symbol.defined {
                        missing.doubt = Some(
                            "a shared library here was linked without it, so the program that loads that may supply it",
                        );
                    }
                }
            }
        }
    }
}

/// `--wrap=f` turns `__real_f` into `f`.
fn wrapped(name: Name, index: &Index) -> Option<Vec<u8>> {
    name.bare
        .strip_prefix(b"__real_")
        .map(|real| index.target.spell(&text(real)))
}

/// Whether `name@VERSION` is among the versions of a definition.
fn has_version(index: &Index, link_name: &[u8]) -> bool {
    let Some((name, version)) = link_name.split(|&byte| byte == b'@').collect_tuple() else {
        return false;
    };
    let default = [name, b"@@", version].concat();
    index
        .definitions_of(name)
        .iter()
        .any(|&entry| index.symbol(entry).name == default)
        || index
            .units
            .iter()
            .any(|&unit| index.inputs[unit].image.versions.contains(&(name, version)))
}

/// The linker defines `__start_S` and `__stop_S` for each section `S`. A library may leave
/// the section to its users, so only a program is held to having one.
fn drop_section_bounds(index: &Index, unresolved: &mut Vec<Unresolved>) {
    let section = |missing: &Unresolved<'_>| {
        let bare = Name::new(missing.name, index.target).bare;
        bare.strip_prefix(b"__start_")
            .or_else(|| bare.strip_prefix(b"__stop_"))
            .map(<[u8]>::to_vec)
    };
    if !unresolved.iter().any(|missing| section(missing).is_some()) {
        return;
    }
    let layouts = index
        .units
        .par_iter()
        .filter_map(|&unit| format::layout(&index.inputs[unit]));
    let sections: HashSet<&[u8]> = layouts
        .flat_map_iter(|layout| layout.sections.into_iter().map(|section| section.name))
        .collect();
    let has_ir = index.subjects().any(|unit| index.inputs[unit].form != Form::Object);
    let in_libraries = |missing: &Unresolved| missing.users.iter().all(|&unit| index.inputs[unit].member.is_some());
    unresolved.retain(|missing| {
        section(missing).is_none_or(|name| !(has_ir || sections.contains(name.as_slice()) || in_libraries(missing)))
    });
}
