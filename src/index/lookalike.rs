//! Near misses: the definitions that an unresolved name was probably meant to reach.
//!
//! Names meet through keys, first a cheap stem and then the demangled name, never pair by pair.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Index;
use super::difference::{self, Difference, Parsed, shortenings};
use crate::model::{Binding, CppName, Name, Sketch, Symbol, UnitId};

/// Bounds the work for a name with thousands of overloads.
const MOST_COMPARED: usize = 24;

/// The definitions that differ from a wanted name in the likeliest way.
#[derive(Clone, Debug)]
pub(crate) struct Lookalikes<'a> {
    pub difference: Difference,
    /// Never empty.
    pub definitions: Vec<(UnitId, &'a Symbol<'a>)>,
}

/// The outcome for one wanted name.
#[derive(Default)]
pub(crate) struct Search<'a> {
    pub found: Option<Lookalikes<'a>>,
    /// Some candidates were not compared, so a likelier one may exist.
    pub cut_short: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Qualified name, with its parameters or with any.
    Whole(String, Option<String>),
    /// The same, less some of its scopes.
    Shortened(String, Option<String>),
}

/// The wanted names' stems. The sketches rule out most symbols without a look at their names.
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
pub(crate) fn find_lookalikes<'a>(index: &Index<'a>, units: &[UnitId], wanted: &[&[u8]]) -> Vec<Search<'a>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let names = || wanted.iter().map(|name| Name::new(name, index.target));
    let stems = Stems {
        sketched: names().map(|name| Sketch::of(name).stem()).collect(),
        spelled: names().map(|name| name.stem()).collect(),
    };

    let candidates = candidates(index, units, &stems);
    let mut filed: HashMap<Key, Vec<&Candidate>> = HashMap::default();
    for candidate in &candidates {
        for key in filing_keys(&candidate.parsed) {
            filed.entry(key).or_default().push(candidate);
        }
    }

    let offered_stems: HashSet<&[u8]> = candidates
        .iter()
        .map(|candidate| candidate.parsed.name.stem())
        .collect();
    wanted
        .par_iter()
        .map(|name| {
            let name = Name::new(name, index.target);
            if offered_stems.contains(name.stem()) {
                search(&Parsed::new(name), &filed)
            } else {
                Search::default()
            }
        })
        .collect()
}

/// In input order.
fn candidates<'a>(index: &Index<'a>, units: &[UnitId], stems: &Stems) -> Vec<Candidate<'a>> {
    let may_match = |sketch: Sketch| stems.sketched.contains(&sketch.stem());

    // An inline function or template is defined wherever it is used, so it is no one's missing half.
    let mut definitions: Vec<(UnitId, &Symbol)> = Vec::new();
    for entry in index.definitions_sketched(units, may_match) {
        definitions.push((entry.unit, index.symbol(entry)));
    }
    for &unit in units {
        let locals = index.inputs[unit].locals.iter();
        definitions.extend(
            locals
                .filter(|local| may_match(local.sketch))
                .map(|local| (unit, local)),
        );
    }
    definitions.sort_by_key(|&(unit, _)| unit);

    let candidate = |(unit, symbol): (UnitId, &'a Symbol<'a>)| {
        let name = Name::new(symbol.key(), index.target);
        stems.spelled.contains(name.stem()).then(|| Candidate {
            unit,
            symbol,
            parsed: Parsed::new(name),
        })
    };
    definitions.into_par_iter().filter_map(candidate).collect()
}

fn whole_keys(name: &CppName) -> Vec<Key> {
    vec![
        Key::Whole(name.qualified(), Some(name.parameters().to_owned())),
        Key::Whole(name.qualified(), None),
    ]
}

/// The keys under which a definition is filed.
fn filing_keys(parsed: &Parsed) -> Vec<Key> {
    let name = &parsed.neutral;
    let parameters = Some(name.parameters().to_owned());
    let mut keys = whole_keys(name);

    for path in shortenings(&name.path) {
        keys.push(Key::Shortened(path.join("::"), parameters.clone()));
    }
    // C code that calls `area` may mean `geo::area(int)`, whatever its parameters.
    if let [_, .., last] = name.path.as_slice()
        && !name.may_be_member()
    {
        keys.push(Key::Shortened(last.clone(), None));
    }
    keys
}

/// The keys under which a wanted name's near misses are filed.
fn search_keys(parsed: &Parsed) -> Vec<Key> {
    let name = &parsed.neutral;
    let parameters = Some(name.parameters().to_owned());
    let mut keys = whole_keys(name);

    // The definition has fewer scopes than the reference, or more.
    for path in shortenings(&name.path) {
        keys.push(Key::Whole(path.join("::"), parameters.clone()));
    }
    keys.push(Key::Shortened(name.qualified(), parameters));

    // The definition is in the other language. A C name has no scopes and no parameters.
    if parsed.cpp.is_none() {
        keys.push(Key::Shortened(name.qualified(), None));
    } else if let Some(last) = name.path.last() {
        keys.push(Key::Whole(last.clone(), Some(String::new())));
    }
    keys
}

/// How far a candidate is from the wanted name. The least is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    difference: Difference,
    /// An import library has each name twice, with and without `__imp_`. One of them is enough.
    import_differs: bool,
}

fn distance(wanted: &Parsed, candidate: &Candidate) -> Option<Distance> {
    let offered = &candidate.parsed;
    let is_the_name_itself = offered.name.link == wanted.name.link && candidate.symbol.binding != Binding::Local;
    if is_the_name_itself {
        return None;
    }
    Some(Distance {
        difference: difference::between(wanted, offered, candidate.symbol)?,
        import_differs: offered.name.imported != wanted.name.imported,
    })
}

fn search<'a>(wanted: &Parsed, filed: &HashMap<Key, Vec<&Candidate<'a>>>) -> Search<'a> {
    let mut cut_short = false;
    let mut compared = HashSet::default();
    let mut least: Option<Distance> = None;
    let mut definitions = Vec::new();

    for candidates in search_keys(wanted).iter().filter_map(|key| filed.get(key)) {
        cut_short |= candidates.len() > MOST_COMPARED;
        for candidate in candidates.iter().take(MOST_COMPARED) {
            if !compared.insert(std::ptr::from_ref(candidate.symbol)) {
                continue;
            }
            let Some(distance) = distance(wanted, candidate) else {
                continue;
            };

            if least.is_none_or(|least| distance < least) {
                least = Some(distance);
                definitions.clear();
            }
            if least == Some(distance) {
                definitions.push((candidate.unit, candidate.symbol));
            }
        }
    }

    let found = least.map(|least| Lookalikes {
        difference: least.difference,
        definitions,
    });
    Search { found, cut_short }
}
