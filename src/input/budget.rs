//! Limits on names, which every format and archive shares.

use super::ReadError;

const LONGEST_NAME: usize = 1 << 20;
/// Names may share their bytes, so a small file could spell gigabytes of them.
const NAME_BYTES_PER_FILE_BYTE: usize = 32;

/// How many more bytes may be read from a file through its offsets.
pub(crate) struct Budget(usize);

impl Budget {
    pub fn of(file: &[u8]) -> Self {
        Self(
            file.len()
                .saturating_mul(NAME_BYTES_PER_FILE_BYTE)
                .saturating_add(LONGEST_NAME),
        )
    }

    /// Passes a name through, unless it is beyond the limits.
    #[inline]
    pub fn admit<'n>(&mut self, name: &'n [u8]) -> Result<&'n [u8], ReadError> {
        if name.len() > LONGEST_NAME {
            let help = "shorten the name, or build the file again";
            return Err(ReadError::new("it has a name longer than the limit of 1 MiB", help));
        }
        self.spend(name.len()).map(|()| name)
    }

    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.0 = self
            .0
            .checked_sub(bytes)
            .ok_or_else(|| ReadError::damaged("its names add up to far more than its size"))?;
        Ok(())
    }
}
