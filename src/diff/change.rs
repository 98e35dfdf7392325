//! How one name differs between two releases.

use crate::contract::Global;
use crate::model::{Binding, Kind, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Kind,
    Size,
    Weakness,
    Visibility,
    Convention,
    Signature,
    /// `extern "C"` was added or taken away.
    Linkage,
}

pub(crate) struct Change<'a> {
    pub old: Global<'a>,
    pub new: Global<'a>,
    /// At least one, the gravest first.
    pub aspects: Vec<Aspect>,
}

impl<'a> Change<'a> {
    /// None where a user could not tell the two definitions of one link name apart.
    pub(super) fn of_definition(old: Global<'a>, new: Global<'a>) -> Option<Self> {
        let (before, after) = (old.symbol, new.symbol);
        let mut aspects = Vec::new();

        let kinds_are_known = before.kind != Kind::Unknown && after.kind != Kind::Unknown;
        if kinds_are_known && before.kind != after.kind {
            aspects.push(Aspect::Kind);
        }
        if is_sized_variable(before) && is_sized_variable(after) && before.size != after.size {
            aspects.push(Aspect::Size);
        }
        if !old.is_merged() && before.hidden != after.hidden {
            aspects.push(Aspect::Visibility);
        }
        if old.is_chosen() && !new.is_opaque() && is_replaceable(&old) != is_replaceable(&new) {
            aspects.push(Aspect::Weakness);
        }

        if aspects.is_empty() {
            return None;
        }
        Some(Self { old, new, aspects })
    }

    /// For one source name whose link name changed.
    pub(super) fn of_spelling(old: Global<'a>, new: Global<'a>) -> Self {
        let (a, b) = (old.name, new.name);
        let aspect = if a.is_mangled() != b.is_mangled() {
            Aspect::Linkage
        } else if a.source() == b.source() && (a.convention() != b.convention() || !a.is_mangled()) {
            Aspect::Convention
        } else {
            Aspect::Signature
        };
        Self {
            old,
            new,
            aspects: vec![aspect],
        }
    }
}

fn is_sized_variable(symbol: &Symbol) -> bool {
    matches!(symbol.kind, Kind::Data | Kind::ThreadLocal) && symbol.size > 0
}

/// Whether a user's own definition takes its place, without an error.
fn is_replaceable(global: &Global) -> bool {
    global.symbol.binding == Binding::Weak || global.is_merged()
}
