//! Which of the files in a compilation are the library's own, so that their declarations count.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::sources::Sources;

/// One `#include`, between files as `Sources::identity` gives them.
pub(super) struct Inclusion {
    pub includer: PathBuf,
    pub included: PathBuf,
    /// What stands between the quotes, or None for angle brackets.
    pub quoted: Option<PathBuf>,
    /// The compiler found it in a system folder.
    pub system: bool,
}

impl Inclusion {
    /// A quoted `#include` leads to another of the library's own headers. The exception is one like
    /// `#include "stdio.h"`, found in a system folder that the includer is not itself installed in.
    fn stays_in_library(&self) -> bool {
        let Some(written) = &self.quoted else { return false };
        let searched = self.included.ancestors().nth(written.components().count());
        !self.system || searched.is_some_and(|folder| self.includer.starts_with(folder))
    }
}

/// The files that the user named, those that the library implements, and what they include with quotes.
///
/// Angle brackets do not tell whose a header is: `<X11/Intrinsic.h>` includes its own `<X11/Core.h>`
/// just as it does another library's `<X11/Xlib.h>`. So `is_implemented` is asked whether the library
/// defines what a file declares.
pub(super) fn own_files(
    sources: &Sources,
    inclusions: &[Inclusion],
    mut is_implemented: impl FnMut(&Path) -> bool,
) -> HashSet<PathBuf> {
    let mut quoted_by: HashMap<&Path, Vec<&Path>> = HashMap::default();
    for inclusion in inclusions.iter().filter(|inclusion| inclusion.stays_in_library()) {
        let quoted = quoted_by.entry(&inclusion.includer).or_default();
        quoted.push(&inclusion.included);
    }

    let mut own = HashSet::default();
    for inclusion in inclusions.iter().unique_by(|inclusion| &inclusion.included) {
        let file = inclusion.included.as_path();
        if own.contains(file) {
            continue;
        }

        // A library that replaces `malloc` does not make `<stdlib.h>` its own.
        let may_be_own = !inclusion.system || sources.is_near_a_named_header(file);
        if sources.is_named(file) || sources.is_part_of_an_umbrella(file) || (may_be_own && is_implemented(file)) {
            let mut pending = vec![file];
            while let Some(file) = pending.pop() {
                if own.insert(file.to_owned()) {
                    pending.extend(quoted_by.get(file).into_iter().flatten());
                }
            }
        }
    }
    own
}
