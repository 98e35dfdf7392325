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
        let (a, b) = (old.symbol, new.symbol);
        let is_known = |symbol: &Symbol| symbol.kind != Kind::Unknown;
        let is_sized = |symbol: &Symbol| matches!(symbol.kind, Kind::Data | Kind::ThreadLocal) && symbol.size > 0;
        let gives_way = |global: &Global| global.symbol.binding == Binding::Weak || global.is_merged();
        let aspects = [
            (Aspect::Kind, is_known(a) && is_known(b) && a.kind != b.kind),
            (Aspect::Size, is_sized(a) && is_sized(b) && a.size != b.size),
            (Aspect::Visibility, !old.is_merged() && a.hidden != b.hidden),
            (Aspect::Weakness, old.is_chosen() && gives_way(&old) != gives_way(&new)),
        ];
        let aspects: Vec<Aspect> = aspects
            .into_iter()
            .filter(|&(_, differs)| differs)
            .map(|(aspect, _)| aspect)
            .collect();
        (!aspects.is_empty()).then_some(Self { old, new, aspects })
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
