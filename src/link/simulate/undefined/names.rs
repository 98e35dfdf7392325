//! The undefined names that a linker speaks of.

use std::collections::BTreeMap;

use crate::index::NameId;
use crate::model::UnitId;

/// The worst comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::link::simulate) enum Fate {
    /// The linker warns, and takes a near miss in its place.
    Patched,
    /// Only LTO code uses it, and that may be optimised away.
    Uncertain,
    Fails,
}

pub(in crate::link::simulate) struct UndefinedName {
    pub fate: Fate,
    /// Empty where only the command asks for it.
    pub users: Vec<UnitId>,
}

/// A shared library imports `name@version`, and the link has the name only in other versions.
#[derive(Clone, Debug)]
pub(crate) struct MissingVersion {
    pub library: UnitId,
    pub name: NameId,
    pub version: String,
}

#[derive(Default)]
pub(in crate::link::simulate) struct UndefinedNames(pub BTreeMap<NameId, UndefinedName>);

impl UndefinedNames {
    pub(super) fn add(&mut self, name: NameId, fate: Fate, user: Option<UnitId>) {
        let known = self.0.entry(name).or_insert(UndefinedName {
            fate,
            users: Vec::new(),
        });
        known.fate = known.fate.max(fate);
        // Users come unit by unit, and then the first may come once more.
        if let Some(user) = user
            && known.users.first() != Some(&user)
            && known.users.last() != Some(&user)
        {
            known.users.push(user);
        }
    }

    /// One that only the command asks for gets no warning: an export list may leave out a decoration.
    pub(super) fn patch(&mut self, is_patched: impl Fn(NameId) -> bool) {
        self.0.retain(|&name, undefined| {
            if !is_patched(name) {
                return true;
            }
            undefined.fate = Fate::Patched;
            !undefined.users.is_empty()
        });
    }
}
