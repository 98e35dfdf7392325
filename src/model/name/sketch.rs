//! Four bytes that say enough about a name to rule it out of most searches.
//!
//! A name's own bytes lie in a mapped file, and fetching them costs more than all else in a search.

use super::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sketch {
    pub is_mangled: bool,
    length: u8,
    /// Hashes of the first and of the last letters of the stem, in lower case.
    head: u8,
    tail: u8,
}

impl Sketch {
    #[inline]
    pub fn of(name: Name) -> Self {
        Self::of_slip(name, 0)
    }

    /// For a name like this one that is longer by `letters`. A slip leaves one of its ends as it was.
    #[inline(always)]
    pub fn of_slip(name: Name, letters: isize) -> Self {
        let stem = name.stem();
        let length = stem.len().saturating_add_signed(letters);
        let outer = (length.saturating_sub(2) / 2).clamp(1, 6).min(stem.len());
        let hash = |letters: &[u8]| {
            letters
                .iter()
                .fold(0_u8, |hash, letter| hash.wrapping_mul(37).wrapping_add(letter | 0x20))
        };
        Self {
            is_mangled: name.is_mangled(),
            length: length as u8,
            head: hash(&stem[..outer]),
            tail: hash(&stem[stem.len() - outer..]),
        }
    }

    /// Equal for names with one stem.
    pub fn stem(self) -> u32 {
        u32::from_le_bytes([self.length, self.head, self.tail, 0])
    }

    pub fn ends(self) -> [u32; 2] {
        [(0, self.head), (1, self.tail)]
            .map(|(end, letters)| u32::from_le_bytes([self.is_mangled.into(), self.length, end, letters]))
    }
}
