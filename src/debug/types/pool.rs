//! Items that are stored once, and known by their content.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use foldhash::HashMap;

/// A hash of a pooled item's content, so that units which are read apart agree on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(super) u64);

impl Id {
    pub(in crate::debug) fn of(item: &impl Hash) -> Self {
        Self(foldhash::quality::FixedState::default().hash_one(item))
    }
}

/// Holds each distinct item once: most units repeat the same headers.
pub(crate) struct Pool<T>(HashMap<Id, T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Hash> Pool<T> {
    pub(in crate::debug) fn add(&mut self, item: T) -> Id {
        let id = Id::of(&item);
        self.0.entry(id).or_insert(item);
        id
    }

    pub(in crate::debug) fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl<T> Index<Id> for Pool<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[&id]
    }
}
