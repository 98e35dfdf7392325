//! Whether two runs of one compiler gave the same object.

use std::ops::Range;

use crate::input::Signature;

/// The objects must have no debug information. Every byte counts but the time of writing, so that
/// nothing is overlooked: neither a symbol's visibility, nor a library that a pragma asks for.
pub(crate) fn is_same_object(first: &[u8], second: &[u8]) -> bool {
    let stamp = time_stamp(first);
    first.get(..stamp.start) == second.get(..stamp.start) && first.get(stamp.end..) == second.get(stamp.end..)
}

/// Only COFF has one: `TimeDateStamp`, in the file's header.
fn time_stamp(object: &[u8]) -> Range<usize> {
    const BIG_OBJECT: &[u8] = b"\0\0\xff\xff";
    match Signature::of(object) {
        Signature::Coff if object.starts_with(BIG_OBJECT) => 8..12,
        Signature::Coff => 4..8,
        _ => 0..0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_time_stamp_of_coff_is_passed_over() {
        for (start, has_stamp) in [(&b"\x64\x86\0\0"[..], true), (b"\x7fELF", false)] {
            let object = [start, &[0; 60]].concat();
            for position in 0..object.len() {
                let mut other = object.clone();
                other[position] ^= 1;
                assert_eq!(is_same_object(&object, &other), has_stamp && (4..8).contains(&position));
            }
        }
    }
}
