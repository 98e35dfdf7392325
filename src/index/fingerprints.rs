//! Fingerprints to ids.
//!
//! Filling this is most of the work of indexing, and nearly all of that is waiting for memory. A
//! general hash map cannot be asked to fetch a key's place ahead of time, and this one can.

use super::NameId;
use crate::model::Fingerprint;

/// Open addressing: a name lies at the place that its hash gives, or at the next free one.
pub(super) struct FingerprintMap(Vec<Place>);

#[derive(Clone, Copy, Default)]
struct Place {
    name: Fingerprint,
    /// Zero in an empty place.
    id_plus_one: u32,
}

impl FingerprintMap {
    /// It never grows, so it always keeps some room beyond `most` names.
    pub fn new(most: usize) -> Self {
        Self(vec![Place::default(); most + most / 4 + 1])
    }

    fn home(&self, name: Fingerprint) -> usize {
        ((u128::from(name.hash()) * self.0.len() as u128) >> 64) as usize
    }

    /// Nothing here waits on what it reads, so the processor fetches many places at once.
    pub fn prefetch(&self, names: impl Iterator<Item = Fingerprint>) {
        std::hint::black_box(names.fold(0, |all, name| all ^ self.0[self.home(name)].id_plus_one));
    }

    /// The name's place, or the empty one that it would take.
    fn place(&self, name: Fingerprint) -> usize {
        let mut at = self.home(name);
        while self.0[at].id_plus_one != 0 && self.0[at].name != name {
            at = if at + 1 == self.0.len() { 0 } else { at + 1 };
        }
        at
    }

    pub fn get(&self, name: Fingerprint) -> Option<NameId> {
        self.0[self.place(name)].id_plus_one.checked_sub(1).map(NameId)
    }

    /// The name's id, which is `next` if it had none.
    pub fn get_or_insert(&mut self, name: Fingerprint, next: NameId) -> NameId {
        let at = self.place(name);
        if self.0[at].id_plus_one == 0 {
            self.0[at] = Place {
                name,
                id_plus_one: next.0 + 1,
            };
        }
        NameId(self.0[at].id_plus_one - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_keeps_every_name_apart() {
        let name = |number: u32| Fingerprint::of(&number.to_le_bytes());
        let mut table = FingerprintMap::new(1000);
        for number in (0..1000).chain(0..1000) {
            assert_eq!(table.get_or_insert(name(number), NameId(number)), NameId(number));
        }
        assert_eq!((table.get(name(999)), table.get(name(1000))), (Some(NameId(999)), None));
    }
}
