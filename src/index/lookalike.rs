//! Near misses: the definitions that an unresolved name was probably meant to reach.
//!
//! Names meet through keys, first a cheap stem and then the demangled name, never pair by pair.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::Index;
use super::difference::{self, Difference, Parsed, shortenings};
use crate::model::{Binding, Name, Sketch, Symbol, UnitId};

/// Bounds the work for a name with thousands of overloads.
const MOST_COMPARED: usize = 24;

/// The definitions that differ from a wanted name in the likeliest way.
#[derive(Clone, Debug)]
pub(crate) struct Lookalikes<'a> {
    pub difference: Difference,
    /// Never empty.
    pub definitions: Vec<(UnitId, &'a Symbol<'a>)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Qualified name, with its parameters or with any.
    Whole(String, Option<String>),
    /// The same, less some of its scopes.
    Shortened(String, Option<String>),
}

struct Stems<'a> {
    sketched: HashSet<u32>,
    spelled: HashSet<&'a [u8]>,
}

struct Candidate<'a> {
    unit: UnitId,
    symbol: &'a Symbol<'a>,
    parsed: Parsed<'a>,
}

/// Searches `units` for each of `wanted`.
pub(crate) fn find_lookalikes<'a>(
    index: &Index<'a>,
    units: &[UnitId],
    wanted: &[&[u8]],
) -> Vec<Option<Lookalikes<'a>>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let names = || wanted.iter().map(|name| Name::new(name, index.target));
    let stems = Stems {
        sketched: names().map(|name| Sketch::of(name).stem()).collect(),
        spelled: names().map(|name| name.stem()).collect(),
    };
    let candidates: Vec<Candidate> = units
        .par_iter()
        .flat_map_iter(|&unit| candidates_in(index, unit, &stems))
        .collect();
    let mut filed: HashMap<Key, Vec<&Candidate>> = HashMap::default();
    for candidate in &candidates {
        for key in filing_keys(&candidate.parsed) {
            filed.entry(key).or_default().push(candidate);
        }
    }
    let stems: HashSet<&[u8]> = candidates
        .iter()
        .map(|candidate| candidate.parsed.name.stem())
        .collect();
    let search = |name: &&[u8]| {
        Some(Name::new(name, index.target))
            .filter(|name| stems.contains(name.stem()))
            .and_then(|name| best(&Parsed::new(name), &filed))
    };
    wanted.par_iter().map(search).collect()
}

fn candidates_in<'a>(index: &Index<'a>, id: UnitId, stems: &Stems) -> Vec<Candidate<'a>> {
    let unit = &index.inputs[id];
    // An inline function or template is defined wherever it is used, so it is no one's missing half.
    let definitions = unit
        .symbols
        .iter()
        .filter(|symbol| symbol.defined && !symbol.merged)
        .chain(&unit.locals);
    let named = definitions
        .filter(|symbol| stems.sketched.contains(&symbol.sketch.stem()))
        .map(|symbol| (symbol, Name::new(symbol.key(), index.target)));
    let likely = named.filter(|(_, name)| stems.spelled.contains(name.stem()));
    likely
        .map(|(symbol, name)| Candidate {
            unit: id,
            symbol,
            parsed: Parsed::new(name),
        })
        .collect()
}

fn filing_keys(parsed: &Parsed) -> Vec<Key> {
    let (name, parameters) = (&parsed.neutral, Some(parsed.neutral.parameters().to_owned()));
    let mut keys = vec![
        Key::Whole(name.qualified(), parameters.clone()),
        Key::Whole(name.qualified(), None),
    ];
    keys.extend(shortenings(&name.path).map(|path| Key::Shortened(path.join("::"), parameters.clone())));
    keys.extend(
        name.path
            .last()
            .filter(|_| name.path.len() > 1 && !name.may_be_member())
            .map(|last| Key::Shortened(last.clone(), None)),
    );
    keys
}

fn search_keys(parsed: &Parsed) -> Vec<Key> {
    let (name, parameters) = (&parsed.neutral, Some(parsed.neutral.parameters().to_owned()));
    let mut keys = vec![
        Key::Whole(name.qualified(), parameters.clone()),
        Key::Whole(name.qualified(), None),
    ];
    keys.extend(shortenings(&name.path).map(|path| Key::Whole(path.join("::"), parameters.clone())));
    keys.push(Key::Shortened(name.qualified(), parameters));
    match parsed.cpp {
        Some(_) => keys.extend(
            name.path
                .last()
                .map(|last| Key::Whole(last.clone(), Some(String::new()))),
        ),
        None => keys.push(Key::Shortened(name.qualified(), None)),
    }
    keys
}

fn best<'a>(wanted: &Parsed, filed: &HashMap<Key, Vec<&Candidate<'a>>>) -> Option<Lookalikes<'a>> {
    let keys = search_keys(wanted);
    let candidates = keys
        .iter()
        .filter_map(|key| filed.get(key))
        .flat_map(|found| found.iter().take(MOST_COMPARED));
    let compared = candidates
        .unique_by(|candidate| std::ptr::from_ref(candidate.symbol))
        .filter_map(|candidate| {
            let difference = difference::between(wanted, &candidate.parsed, candidate.symbol).filter(|_| {
                candidate.parsed.name.link != wanted.name.link || candidate.symbol.binding == Binding::Local
            })?;
            // An import library has each name twice, with and without `__imp_`.
            Some((
                (difference, candidate.parsed.name.imported != wanted.name.imported),
                candidate,
            ))
        });
    let closest = compared.min_set_by_key(|&(rank, _)| rank);
    let ((difference, _), _) = *closest.first()?;
    Some(Lookalikes {
        difference,
        definitions: closest
            .iter()
            .map(|(_, candidate)| (candidate.unit, candidate.symbol))
            .collect(),
    })
}
