//! What each archive offers to a link.

use super::NameId;
use super::names::Names;
use crate::model::{File, Fingerprint, IndexContents, IndexEntry, Inputs, Target, UnitId};

/// A name, and the archive member that would be extracted for it.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub name: NameId,
    pub member: UnitId,
}

/// What a file's units define, whatever its index says.
pub(super) fn of_members(names: &Names, file: &File) -> Vec<Offer> {
    let mut offers = Vec::new();
    for member in file.unit_ids() {
        add_definitions(names, member, &mut offers);
    }
    offers
}

fn add_definitions(names: &Names, member: UnitId, offers: &mut Vec<Offer>) {
    for slot in &names.slots[member.at()] {
        let is_definition = slot % 2 == 0;
        if is_definition {
            let name = NameId(slot / 2);
            offers.push(Offer { name, member });
        }
    }
}

/// An archive without an index is searched as if it had one, so that the link's only fault is the index.
pub(super) fn of_index(names: &Names, inputs: &Inputs, file: &File, target: Target) -> Vec<Offer> {
    let entries = match file.archive.as_ref().and_then(|archive| archive.index.as_ref()) {
        Some(IndexContents::Entries(entries)) => entries,
        Some(IndexContents::Exact) => return of_exact_index(names, inputs, file),
        None => return of_members(names, file),
    };

    let mut offers = Vec::with_capacity(entries.len());
    for entry in entries {
        if let Some(position) = entry.member
            && let Some(name) = listed_name(names, entry, target)
        {
            offers.push(Offer {
                name,
                member: UnitId(file.units.start + position),
            });
        }
    }
    offers
}

fn of_exact_index(names: &Names, inputs: &Inputs, file: &File) -> Vec<Offer> {
    let mut offers = Vec::new();
    for member in file.unit_ids() {
        if !names.slots[member.at()].is_empty() {
            add_definitions(names, member, &mut offers);
            continue;
        }
        // A member for another target has no slots. A linker finds it all the same, and then refuses it.
        for symbol in inputs[member].symbols.iter().filter(|symbol| symbol.defined) {
            let name = names.ids_by_fingerprint.get(symbol.fingerprint);
            offers.extend(name.map(|name| Offer { name, member }));
        }
    }
    offers
}

fn listed_name(names: &Names, entry: &IndexEntry, target: Target) -> Option<NameId> {
    if let Some(name) = names.ids_by_fingerprint.get(entry.fingerprint) {
        return Some(name);
    }
    if !target.format.has_symbol_versions() {
        return None;
    }
    // An index lists `f@@V2`, which is the definition of plain `f`.
    let version_at = memchr::memmem::find(entry.name, b"@@")?;
    names.ids_by_fingerprint.get(Fingerprint::of(&entry.name[..version_at]))
}
