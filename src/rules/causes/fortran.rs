//! Fortran compilers write names in lower case, add an underscore, and put a module's name before its members'.

use foldhash::HashMap;

use super::cause::Scene;
use crate::index::Entry;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Name, Unit};

const EXTENSIONS: [&str; 10] = ["f", "for", "ftn", "fpp", "f77", "f90", "f95", "f03", "f08", "f18"];

/// A link name as Fortran source has it.
struct Procedure {
    module: Option<String>,
    name: String,
}

impl Procedure {
    /// For `step` in the module `solver`, GNU writes `__solver_MOD_step`, Flang `_QMsolverPstep` and
    /// Intel `solver_mp_step_`.
    fn of(name: Name) -> Self {
        let stem = text(name.stem());
        let gnu = || stem.strip_prefix("__")?.split_once("_MOD_");
        let flang = || stem.strip_prefix("_QM")?.split_once(['P', 'E']);
        let intel = || stem.strip_suffix('_')?.split_once("_mp_");
        let parts = gnu().or_else(flang).or_else(intel);

        let name = parts.map_or(stem.as_str(), |(_, name)| name);
        Self {
            module: parts.map(|(module, _)| module.to_owned()),
            name: name.trim_end_matches('_').to_ascii_lowercase(),
        }
    }
}

pub(super) fn explain(scene: &Scene, open: &[&Unresolved]) -> Vec<Option<Finding>> {
    let (inputs, index) = (scene.context.inputs, scene.context.index);
    let mut in_fortran: HashMap<String, Entry> = HashMap::default();
    for unit in index.subjects().filter(|&unit| is_fortran(&inputs[unit])) {
        for (entry, name) in index.entries(unit) {
            if index.symbol(entry).defined {
                in_fortran.entry(Procedure::of(index.name(name)).name).or_insert(entry);
            }
        }
    }

    let explain = |missing: &&Unresolved| {
        let name = scene.context.name(missing.name);
        let is_scoped = name.is_mangled() && name.cpp().is_none_or(|cpp| cpp.path.len() > 1);
        if missing.lookalikes.is_some() || is_scoped {
            return None;
        }

        let wanted = Procedure::of(name);
        let is_used_in_fortran = missing.users.iter().any(|&user| is_fortran(&inputs[user]));
        let definition = in_fortran.get(&wanted.name).copied();
        match definition.or_else(|| by_underscore(scene, &wanted, is_used_in_fortran)) {
            Some(definition) => Some(spelled_otherwise(scene, missing, definition, is_used_in_fortran)),
            None if is_used_in_fortran => Some(module_left_out(scene, missing, &wanted.module?)),
            None => None,
        }
    };
    open.iter().map(explain).collect()
}

pub(in crate::rules) fn is_fortran(unit: &Unit) -> bool {
    let source = unit.source.unwrap_or_default();
    let Some(dot) = memchr::memrchr(b'.', source) else {
        return false;
    };
    let mut extensions = EXTENSIONS.iter();
    extensions.any(|extension| source[dot + 1..].eq_ignore_ascii_case(extension.as_bytes()))
}

/// A C function that Fortran calls, or a Fortran one in a unit that names no source, such as a shared library.
fn by_underscore(scene: &Scene, wanted: &Procedure, is_used_in_fortran: bool) -> Option<Entry> {
    let (inputs, index) = (scene.context.inputs, scene.context.index);
    let definitions = |name: &str| index.definitions_of(&index.target.spell(name)).iter().copied();
    let mut with_underscore = definitions(&format!("{}_", wanted.name));
    if is_used_in_fortran && wanted.module.is_none() {
        definitions(&wanted.name).chain(with_underscore).next()
    } else {
        with_underscore.find(|entry| inputs[entry.unit].source.is_none())
    }
}

fn spelled_otherwise(scene: &Scene, missing: &Unresolved, definition: Entry, is_used_in_fortran: bool) -> Finding {
    let context = scene.context;
    let wanted = context.name(missing.name);
    let offered = context.name(context.index.symbol(definition).name);
    let module = Procedure::of(offered).module;
    let is_defined_in_fortran = is_fortran(&context.inputs[definition.unit]);

    let (reason, help) = match (&module, is_used_in_fortran) {
        (Some(module), true) => (
            "it is in a Fortran module",
            format!("write `use {module}` in the caller, and compile both with one compiler"),
        ),
        (Some(_), false) => (
            "it is in a Fortran module",
            format!(
                "give it `bind(C, name=\"{}\")`{}",
                text(wanted.stem()),
                extern_c(wanted)
            ),
        ),
        (None, true) if is_defined_in_fortran => (
            "the two spell Fortran's names differently",
            "compile both with one compiler, and the same -funderscoring and -fsecond-underscore".to_owned(),
        ),
        (None, true) => (
            "Fortran adds an underscore to the names that it calls",
            format!(
                "declare it in an interface with `bind(C, name=\"{}\")`",
                offered.source()
            ),
        ),
        (None, false) if !offered.bare.ends_with(b"_") => (
            "that Fortran has no trailing underscores",
            format!(
                "call it as {offered}{}, or compile the Fortran without -fno-underscoring",
                extern_c(wanted)
            ),
        ),
        (None, false) => (
            "Fortran's names are in lower case, with a trailing underscore",
            format!("call it as {offered}{}", extern_c(wanted)),
        ),
    };

    let (user, definer) = (context.wanted_by(missing), context.inputs.short_name(definition.unit));
    let message = format!("{user} wants {wanted}, but {definer} defines {offered}: {reason}");
    scene
        .undefined(missing, message, help)
        .at([context.definition(definition)])
}

fn extern_c(wanted: Name) -> &'static str {
    if wanted.is_mangled() {
        " and declare it `extern \"C\"`"
    } else {
        ""
    }
}

fn module_left_out(scene: &Scene, missing: &Unresolved, module: &str) -> Finding {
    let before = format!("{} uses ", scene.context.wanted_by(missing));
    let after = format!(" of the Fortran module `{module}`, which nothing defines");
    let message = format!("{before}{}{after}", scene.context.name(missing.name));
    let help =
        format!("link the object or library that was built with {module}.mod; that file only declares its names");
    scene.undefined(missing, message, help).folded(before, after)
}
