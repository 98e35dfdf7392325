//! A shared library has the name, and does not export it.

use foldhash::HashMap;
use rayon::prelude::*;

use super::cause::Scene;
use crate::format::unexported::{self, Privacy, Unexported};
use crate::input::search;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Form, Format, Location, Name, UnitId};
use crate::rules::static_extern_conflict;

pub(super) fn explain(scene: &Scene, open: &[&Unresolved]) -> Vec<Option<Finding>> {
    let context = scene.context;
    let mut libraries = scene.own_units();
    libraries.retain(|&unit| context.inputs[unit].form == Form::Shared);
    if libraries.is_empty() {
        return Vec::new();
    }

    let mut positions: HashMap<Vec<u8>, usize> = HashMap::default();
    for (at, missing) in open.iter().enumerate() {
        let name = context.name(missing.name);
        positions.insert(name.direct().to_vec(), at);
        positions.extend(spelling_if_static(name).map(|spelling| (spelling, at)));
    }

    let matches: Vec<(usize, UnitId, Unexported)> = libraries
        .par_iter()
        .flat_map_iter(|&library| {
            let positions = &positions;
            let private = unexported::read(&context.inputs[library]).into_iter();
            private.filter_map(move |private| Some((*positions.get(private.name)?, library, private)))
        })
        .collect();

    let mut findings = vec![None; open.len()];
    for (at, library, private) in matches {
        if findings[at].is_none() && !has_likelier_cause(scene, open[at], library, private.privacy) {
            findings[at] = Some(report(scene, open[at], library, private).keeping_own_fix());
        }
    }
    findings
}

/// C++ marks a static function or variable in its name: `_ZL4stepv` for `_Z4stepv`, and `_ZL5count` for `count`.
fn spelling_if_static(name: Name) -> Option<Vec<u8>> {
    let prefix = name.direct().strip_suffix(name.bare)?;
    Some(match name.bare.strip_prefix(b"_Z") {
        Some(rest) => [prefix, b"_ZL", rest].concat(),
        None => [prefix, b"_ZL", name.bare.len().to_string().as_bytes(), name.bare].concat(),
    })
}

/// A library may hide its own copy of zlib, and the program that calls `deflate` still needs `-lz`.
fn has_likelier_cause(scene: &Scene, missing: &Unresolved, library: UnitId, privacy: Privacy) -> bool {
    let (inputs, format) = (scene.context.inputs, scene.context.index.target.format);
    let path = &inputs.file_of(library).path;
    let own_name = search::library_name(path, format).or_else(|| search::versioned_library_name(path));

    let other_library = match missing.elsewhere {
        Some(definition) => search::library_name(&inputs.file_of(definition.unit).path, format),
        None => missing.supplier.as_ref().map(|supplier| supplier.library.as_str()),
    };
    let is_in_another_library = other_library.is_some() && other_library != own_name;
    // Any library may have a static `init` by chance.
    let is_namesake = privacy != Privacy::Hidden && (missing.elsewhere.is_some() || missing.lookalikes.is_some());
    is_in_another_library || is_namesake
}

fn report(scene: &Scene, missing: &Unresolved, library: UnitId, private: Unexported) -> Finding {
    let context = scene.context;
    let name = context.name(missing.name);
    let (owner, user) = (context.inputs.short_name(library), context.wanted_by(missing));
    let mut place = Location::definition(context.inputs, library, private.name);
    place.file = private.source.map(text);

    // The linker would have bound the library's own reference to anything but a static.
    let uses_it_itself = missing.users.contains(&library);
    let is_marked_static = private.name != name.direct();
    if private.privacy == Privacy::Static || uses_it_itself || is_marked_static {
        let message = if uses_it_itself {
            format!("{name} is static in one source file of {owner}, so its other files cannot reach it")
        } else {
            format!("{name} is static in {owner}, so {user} cannot reach it")
        };
        let help = format!("remove `static` from the definition, and build {owner} again");
        let finding = scene.finding(missing, message, help).at([place.labelled("static in")]);
        let finding = finding.folded(format!("{owner} keeps "), " static that other objects need");
        return static_extern_conflict::RULE.sign(finding);
    }

    let mut help = match context.index.target.format {
        Format::Elf => {
            "give it `__attribute__((visibility(\"default\")))`, and list it in the version script if there is one"
        }
        Format::MachO => {
            "give it `__attribute__((visibility(\"default\")))`, and put it in the export list if there is one"
        }
        Format::Coff => "mark it `__declspec(dllexport)`, or list it in the .def file",
    }
    .to_owned();
    if private.privacy == Privacy::Unknown {
        help.insert_str(0, "if it is `static`, remove that; otherwise ");
    }

    let message = format!("{user} uses {name}, which {owner} has but does not export");
    let finding = scene
        .undefined(missing, message, help)
        .at([place.labelled("hidden in")]);
    finding.folded(format!("{owner} has "), " that it does not export")
}
