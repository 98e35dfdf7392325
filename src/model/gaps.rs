//! The checks that were cut short, so that none passes for clean in silence.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// Any stage may add to it, from any thread. Each gap becomes one remark in the summary.
#[derive(Debug, Default)]
pub(crate) struct Gaps(Mutex<BTreeSet<String>>);

impl Gaps {
    /// `remark` says what was not checked, and why. The same remark given twice counts once.
    pub fn add(&self, remark: impl Into<String>) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(remark.into());
    }

    /// In alphabetical order, so that threads do not change the output.
    pub fn remarks(&self) -> Vec<String> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .cloned()
            .collect()
    }
}
