//! Fingerprints to ids.
//!
//! Filling this is most of the work of indexing, and nearly all of that is waiting for memory. A
//! general hash map cannot be asked to fetch a key's place ahead of time, and this one can.

use super::NameId;
use crate::model::Fingerprint;

/// Open addressing: a name lies at the place that its hash gives, or at the next free one.
pub(super) struct FingerprintMap {
    places: Vec<Place>,
    taken: usize,
}

#[derive(Clone, Copy, Default)]
struct Place {
    name: Fingerprint,
    /// Zero in an empty place.
    id_plus_one: u32,
}

impl FingerprintMap {
    pub fn with_capacity(names: usize) -> Self {
        Self {
            places: vec![Place::default(); names + names / 2 + 2],
            taken: 0,
        }
    }

    fn home(&self, name: Fingerprint) -> usize {
        ((u128::from(name.hash()) * self.places.len() as u128) >> 64) as usize
    }

    /// Nothing here waits on what it reads, so the processor fetches many places at once.
    pub fn prefetch(&self, names: impl Iterator<Item = Fingerprint>) {
        std::hint::black_box(names.fold(0, |all, name| all ^ self.places[self.home(name)].id_plus_one));
    }

    /// The name's place, or the empty one that it would take.
    fn place(&self, name: Fingerprint) -> usize {
        let mut at = self.home(name);
        while self.places[at].id_plus_one != 0 && self.places[at].name != name {
            at = if at + 1 == self.places.len() { 0 } else { at + 1 };
        }
        at
    }

    pub fn get(&self, name: Fingerprint) -> Option<NameId> {
        self.places[self.place(name)].id_plus_one.checked_sub(1).map(NameId)
    }

    /// The name's id, which is `next` if it had none.
    #[inline]
    pub fn get_or_insert(&mut self, name: Fingerprint, next: NameId) -> NameId {
        let at = self.place(name);
        if let Some(id) = self.places[at].id_plus_one.checked_sub(1) {
            return NameId(id);
        }

        self.places[at] = Place {
            name,
            id_plus_one: next.0 + 1,
        };
        self.taken += 1;
        // Searches get long as the last places fill.
        if self.taken * 3 > self.places.len() * 2 {
            self.grow();
        }
        next
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Place::default(); self.places.len() * 2];
        for place in std::mem::replace(&mut self.places, larger) {
            if place.id_plus_one != 0 {
                let at = self.place(place.name);
                self.places[at] = place;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_table_keeps_every_name_apart() {
        let name = |number: u32| Fingerprint::of(&number.to_le_bytes());
        let mut table = FingerprintMap::with_capacity(0);
        for number in (0..1000).chain(0..1000) {
            assert_eq!(table.get_or_insert(name(number), NameId(number)), NameId(number));
        }
        assert_eq!((table.get(name(999)), table.get(name(1000))), (Some(NameId(999)), None));
    }
}
