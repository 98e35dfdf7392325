//! A command's words, which need not be UTF-8 where they are paths.

use std::ffi::{OsStr, OsString};

use crate::input::text::word_from_bytes;

pub(super) struct Words<'a>(std::slice::Iter<'a, OsString>);

impl<'a> Words<'a> {
    pub fn new(words: &'a [OsString]) -> Self {
        Self(words.iter())
    }

    pub fn skip_if(&mut self, is_skipped: impl FnOnce(&OsStr) -> bool) {
        if self.0.as_slice().first().is_some_and(|word| is_skipped(word)) {
            self.0.next();
        }
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a OsString;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

pub(super) fn text(word: &OsStr) -> String {
    word.to_string_lossy().into_owned()
}

/// What follows the first `bytes` of a word.
pub(super) fn tail(word: &OsStr, bytes: usize) -> OsString {
    word_from_bytes(word.as_encoded_bytes().get(bytes..).unwrap_or_default())
}
