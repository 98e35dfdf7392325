//! Close spellings of a name that nothing defines.
//!
//! A slip leaves either the start or the end of a word intact. So the word that was meant is a
//! near neighbour when the candidates are sorted from one end or from the other.

use foldhash::HashSet;
use rayon::prelude::*;

use super::Index;
use crate::model::spelling;
use crate::model::{Name, Sketch, Symbol, UnitId};

const NEIGHBOURS: usize = 6;
const MOST_EDITS: usize = 2;
const LONGEST_COMPARED: usize = 200;

type Found<'a> = (UnitId, &'a Symbol<'a>);

/// For each of `wanted`, the closest definition in `units`, if any is close.
pub(crate) fn close_spellings<'a>(index: &Index<'a>, units: &[UnitId], wanted: &[&[u8]]) -> Vec<Option<Found<'a>>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let wanted: Vec<Name> = wanted.iter().map(|name| Name::new(name, index.target)).collect();
    let candidates = candidates(index, units, &wanted);
    let (forwards, backwards) = rayon::join(|| Sorted::new(&candidates, false), || Sorted::new(&candidates, true));

    wanted
        .par_iter()
        .map(|&name| {
            let near = forwards.around(name.stem()).chain(backwards.around(name.stem()));
            closest(index, name, near.map(|at| &candidates[at]))
        })
        .collect()
}

struct Candidate<'a> {
    stem: &'a [u8],
    unit: UnitId,
    symbol: &'a Symbol<'a>,
}

/// The definitions that start or end like one of `wanted`, and have about its length.
fn candidates<'a>(index: &Index<'a>, units: &[UnitId], wanted: &[Name]) -> Vec<Candidate<'a>> {
    let mut ends: HashSet<u32> = HashSet::default();
    for &name in wanted {
        for extra_letters in -(MOST_EDITS as isize)..=MOST_EDITS as isize {
            ends.extend(Sketch::of_slip(name, extra_letters).ends());
        }
    }

    let entries = index.definitions_sketched(units, |sketch| sketch.ends().iter().any(|end| ends.contains(end)));
    entries
        .into_par_iter()
        .map(|entry| Candidate {
            stem: index.name(index.name_of(entry)).stem(),
            unit: entry.unit,
            symbol: index.symbol(entry),
        })
        .collect()
}

fn closest<'a: 'c, 'c>(
    index: &Index,
    wanted: Name,
    near: impl Iterator<Item = &'c Candidate<'a>>,
) -> Option<Found<'a>> {
    let mut closest = None;
    let mut fewest_edits = usize::MAX;
    for candidate in near {
        if let Some(edits) = distance(wanted.stem(), candidate.stem)
            && edits < fewest_edits
            && shares_scope(wanted, Name::new(candidate.symbol.key(), index.target))
        {
            fewest_edits = edits;
            closest = Some((candidate.unit, candidate.symbol));
        }
    }
    closest
}

/// Candidates by their lower-case spelling, with each one's position.
struct Sorted {
    words: Vec<(Vec<u8>, usize)>,
    reversed: bool,
}

impl Sorted {
    fn new(candidates: &[Candidate], reversed: bool) -> Self {
        let mut words: Vec<(Vec<u8>, usize)> = candidates
            .iter()
            .enumerate()
            .map(|(at, candidate)| (sort_key(candidate.stem, reversed), at))
            .collect();
        words.sort_unstable();
        Self { words, reversed }
    }

    fn around(&self, stem: &[u8]) -> impl Iterator<Item = usize> {
        let key = sort_key(stem, self.reversed);
        let at = self.words.partition_point(|(word, _)| *word < key);
        self.words[at.saturating_sub(NEIGHBOURS)..self.words.len().min(at + NEIGHBOURS)]
            .iter()
            .map(|&(_, at)| at)
    }
}

fn sort_key(stem: &[u8], reversed: bool) -> Vec<u8> {
    let mut key = stem.to_ascii_lowercase();
    if reversed {
        key.reverse();
    }
    key
}

/// None where the words are too far apart for one to be a slip for the other.
fn distance(a: &[u8], b: &[u8]) -> Option<usize> {
    let lower = |word: &[u8]| String::from_utf8_lossy(&word[..word.len().min(LONGEST_COMPARED)]).to_lowercase();
    let edits = spelling::edits(&lower(a), &lower(b));
    (edits <= (a.len() / 5).min(MOST_EDITS)).then_some(edits)
}

/// `Socket::close()` is no slip for `File::close()`, but `v1::open(int)` may be one for `v2::open(int)`.
fn shares_scope(wanted: Name, offered: Name) -> bool {
    match (wanted.cpp(), offered.cpp()) {
        (Some(a), Some(b)) => {
            let class = |path: &[String]| path.iter().rev().nth(1).cloned();
            a.qualified() != b.qualified()
                && (class(&a.path) == class(&b.path) || !a.may_be_member() && !b.may_be_member())
        }
        _ => wanted.link != offered.link,
    }
}
