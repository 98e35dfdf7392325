//! How two definitions of one name compare: one replaces the other, or they are duplicates.

use crate::index::{Entry, Index};
use crate::link::linkers::{Linker, WeakExternals};
use crate::link::sameness::are_equal_constants;
use crate::model::{Binding, Form};

/// A definition replaces those of lower rank. Among equals the first stays, or the largest common symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::link::simulate) enum Rank {
    /// A shared library's.
    Shared,
    /// A common symbol, for the linkers that prefer a weak definition.
    Tentative,
    Weak,
    Common,
    /// One of many copies in COMDAT groups, as an inline function's. Unlike a weak definition, it does not
    /// yield to a plain one: the two are duplicates. Case: `comdat-and-strong`.
    Comdat,
    Strong,
}

impl Rank {
    /// None for a reference.
    #[inline(always)]
    pub fn of(entry: Entry, index: &Index, linker: &Linker) -> Option<Self> {
        let symbol = index.symbol(entry);
        let form = index.inputs[entry.unit].form;

        if symbol.binding == Binding::Weak
            && let Some(coff) = linker.coff()
        {
            match coff.weak_externals {
                WeakExternals::Definitions | WeakExternals::ClashingDefinitions => return Some(Self::Weak),
                WeakExternals::References if form == Form::Object => return None,
                // LTO code has true weak definitions.
                WeakExternals::References => {}
            }
        }
        if !symbol.defined {
            return None;
        }

        Some(match symbol.binding {
            _ if form == Form::Shared => Self::Shared,
            Binding::Weak => Self::Weak,
            Binding::Common if linker.definitions.common_beats_weak => Self::Common,
            Binding::Common => Self::Tentative,
            _ if symbol.merged => Self::Comdat,
            _ => Self::Strong,
        })
    }
}

#[inline]
pub(super) fn are_duplicates(ranks: [Rank; 2], entries: [Entry; 2], index: &Index, linker: &Linker) -> bool {
    match ranks {
        [Rank::Weak, Rank::Weak] => weak_externals_clash(entries, index, linker),
        [Rank::Strong, Rank::Strong | Rank::Comdat] | [Rank::Comdat, Rank::Strong] => {
            let forms = entries.map(|entry| index.inputs[entry.unit].form);
            // The index of an archive does not tell an inline function from another.
            let may_be_inline = forms.contains(&Form::Opaque);
            let are_tolerated_imports =
                forms == [Form::Import; 2] && !linker.coff().is_some_and(|coff| coff.minds_duplicate_imports);
            !may_be_inline && !are_tolerated_imports && !are_equal_constants(index, &entries)
        }
        _ => false,
    }
}

/// Clang writes a weak `f` as a weak external whose fallback is `.weak.f.default...`, which differs
/// from object to object. Those of MSVC's destructors all name one fallback, and so agree.
fn weak_externals_clash(entries: [Entry; 2], index: &Index, linker: &Linker) -> bool {
    let can_clash = linker
        .coff()
        .is_some_and(|coff| matches!(coff.weak_externals, WeakExternals::ClashingDefinitions));
    can_clash && entries.iter().all(|&entry| has_own_fallback(entry, index))
}

fn has_own_fallback(entry: Entry, index: &Index) -> bool {
    let prefix = [b".weak.", index.symbol(entry).name].concat();
    index.inputs[entry.unit]
        .symbols
        .iter()
        .any(|symbol| symbol.name.starts_with(&prefix))
}
