//! The findings of `undefined-reference` about ELF's symbol versions.

use itertools::Itertools;

use super::context::Context;
use crate::index::Entry;
use crate::link::{Link, MissingVersion};
use crate::model::words::{list, text};
use crate::model::{Finding, Location, UnitId};

pub(super) fn missing(context: &Context, missing: &MissingVersion) -> Finding {
    let (inputs, version) = (context.inputs, &missing.version);
    let name = context.index.name(missing.name);
    let user = inputs.short_name(missing.library);
    let versions_in = |unit: UnitId| {
        let exports = inputs[unit].image.versions.iter();
        exports
            .filter(|(export, _)| *export == name.link)
            .map(|(_, version)| text(version))
            .collect_vec()
    };

    let mut definers = context.index.definitions(missing.name).iter().map(|entry| entry.unit);
    let versioned = context
        .index
        .units
        .iter()
        .copied()
        .find(|&unit| !versions_in(unit).is_empty());
    let definer = versioned.or_else(|| definers.next());
    let supplier = definer.map_or("its supplier".to_owned(), |unit| inputs.short_name(unit));
    let has = match versioned {
        Some(unit) => format!("only {}", list(versions_in(unit))),
        None => "no version of it".to_owned(),
    };

    let message = format!("{user} needs version {version} of {name}, but {supplier} has {has}");
    let help =
        format!("link against the release of the library that has {version}, or build {user} again against this one");
    Finding::new(message, help)
        .about(name)
        .folded(
            format!("{user} needs version {version} of "),
            format!(", which {supplier} lacks"),
        )
        .at([Location::reference(inputs, missing.library, name.link)])
        .at(definer.map(|unit| Location::definition(inputs, unit, name.link)))
}

pub(super) fn undefined(context: &Context, link: &Link, definition: Entry) -> Finding {
    let symbol = context.index.symbol(definition);
    let version = text(symbol.version().unwrap_or_default());
    let name = context.name(symbol.name.split(|&byte| byte == b'@').next().unwrap_or_default());
    let help = if link.command.export_lists.is_empty() {
        let option = context.spell_option("--version-script=FILE");
        format!("add `{option}`, with a node `{version} {{ }};` in that file")
    } else {
        format!("add a node `{version} {{ }};` to the version script")
    };

    let before = format!("{} gives ", context.inputs.short_name(definition.unit));
    let after = format!(" the version {version}, which no version script defines");
    Finding::new(format!("{before}{name}{after}"), help)
        .about(name)
        .folded(before, after)
        .at([context.definition(definition)])
}
