//! A limit on the work and memory that a build's files may cost.
//!
//! Forty lines of `a = $a$a` stand for a terabyte, and so do forty files that each include the next twice.

/// What any build may use, however short its files.
const BASIC_BYTES: usize = 128 << 20;
const BYTES_PER_BYTE_READ: usize = 16;
/// About what it takes to keep a string or to look up a name, beyond the text itself.
const BYTES_PER_ITEM: usize = 32;

pub(super) const TOO_LARGE: &str = "it expands to more text than a build could use";

pub(super) struct Budget {
    bytes_left: usize,
}

impl Budget {
    pub fn new() -> Self {
        Self {
            bytes_left: BASIC_BYTES,
        }
    }

    /// A larger build may cost more, in proportion.
    pub fn allow_for(&mut self, text: &[u8]) {
        let allowance = text.len().saturating_mul(BYTES_PER_BYTE_READ);
        self.bytes_left = self.bytes_left.saturating_add(allowance);
    }

    /// Pays for one item of this length.
    pub fn spend(&mut self, length: usize) -> Result<(), String> {
        self.bytes_left = self.bytes_left.checked_sub(length + BYTES_PER_ITEM).ok_or(TOO_LARGE)?;
        Ok(())
    }
}
