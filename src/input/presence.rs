//! Remembers which paths lead to a file. The links of a build all try the same few hundred.

use std::ffi::OsString;
use std::fs::FileType;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

/// Its clones share what it knows.
#[derive(Clone, Default)]
pub(crate) struct Presence(Arc<Mutex<HashMap<OsString, Option<FileType>>>>);

impl Presence {
    pub fn exists(&self, path: &Path) -> bool {
        self.file_type(path).is_some()
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.file_type(path).is_some_and(|kind| kind.is_file())
    }

    fn file_type(&self, path: &Path) -> Option<FileType> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&kind) = known.get(path.as_os_str()) {
            return kind;
        }
        let kind = path.metadata().ok().map(|metadata| metadata.file_type());
        known.insert(path.into(), kind);
        kind
    }
}
