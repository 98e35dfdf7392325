//! windows.h has a macro for each function that takes text, which turns `GetObject` into `GetObjectA` or
//! `GetObjectW`. It renames a method of that name too, in the files that include it.

use super::cause::Scene;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Format, Name};

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let context = scene.context;
    match context.index.target.format {
        Format::Coff => {}
        Format::Elf | Format::MachO => return None,
    }

    let wanted = context.name(missing.name);
    let stem = text(wanted.stem());
    let plain = stem.strip_suffix(['A', 'W']).unwrap_or(&stem);
    if !plain.starts_with(|letter: char| letter.is_ascii_uppercase()) {
        return None;
    }

    let definition = ["", "A", "W"].iter().find_map(|suffix| {
        let other = respelled(wanted, &stem, &format!("{plain}{suffix}"));
        let mut definitions = context.index.definitions_of(other.as_bytes()).iter();
        definitions.find(|entry| context.inputs.is_subject(entry.unit)).copied()
    })?;

    let message = format!(
        "{} wants {wanted}, but {} defines {}: a macro of windows.h renames `{plain}`",
        context.wanted_by(missing),
        context.inputs.short_name(definition.unit),
        context.name(context.index.symbol(definition).name)
    );
    let help = format!("write `#undef {plain}` after including windows.h, or give the function another name");
    Some(
        scene
            .undefined(missing, message, help)
            .at([context.definition(definition)]),
    )
}

/// The link name with another identifier. Itanium's names, which MinGW uses, put its length before it.
fn respelled(name: Name, stem: &str, other: &str) -> String {
    let link_name = text(name.direct());
    if name.bare.starts_with(b"_Z") {
        link_name.replacen(&format!("{}{stem}", stem.len()), &format!("{}{other}", other.len()), 1)
    } else {
        link_name.replacen(stem, other, 1)
    }
}
