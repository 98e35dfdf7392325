//! Reads each header in its language. The name `x.h` does not tell whether that is C or C++.

use std::path::Path;

use foldhash::HashMap;
use itertools::Itertools;

use super::batch::{Batches, Compiled, Failed, Results};
use super::library::Library;
use super::options::Language;
use super::reading::{Need, including};
use super::sources::{Header, Sources};
use super::{c, cpp};
use crate::index::{Difference, find_lookalikes};
use crate::model::Kind;
use crate::progress::Progress;

/// One compiler's frontends.
pub(super) struct Languages<'r> {
    pub c: c::Frontend<'r>,
    pub cpp: cpp::Frontend<'r>,
    /// From `--language`.
    pub chosen: Option<Language>,
    pub sources: &'r Sources,
    pub library: &'r Library<'r>,
    pub progress: Progress,
    pub may_give_up: bool,
}

impl Languages<'_> {
    /// A `.h` file is tried as C first.
    pub fn read<'s>(&'s self, headers: &[&'s Header]) -> Results<'s> {
        if let Some(language) = self.chosen {
            return self.read_as(language, headers);
        }

        let (mut for_cpp, plain): (Vec<&Header>, Vec<&Header>) =
            headers.iter().partition(|header| header.is_named_as_cpp());
        let Results { compiled, failed } = self.read_as(Language::C, &plain);

        // An obsolete header of a C library is not worth loading libclang for.
        let (obsolete, not_c): (Vec<Failed>, Vec<Failed>) = failed
            .into_iter()
            .partition(|failed| failed.error.is_only_error_directive() && !self.library.has_cpp_functions);
        let mut built_as_cpp = compiled.iter().flat_map(|batch| self.built_as_cpp(batch)).collect_vec();
        for_cpp.extend(not_c.iter().map(|failed| failed.header));
        for_cpp.extend(&built_as_cpp);

        let mut results = self.read_as(Language::Cpp, &for_cpp);
        for Failed { header, mut error } in std::mem::replace(&mut results.failed, obsolete) {
            // If it compiles as C and had a fair try as C++, it is C after all.
            let had_fair_try = cpp::is_installed() && !error.lacks_a_file();
            if had_fair_try && built_as_cpp.contains(&header) {
                built_as_cpp.retain(|&other| other != header);
                continue;
            }

            if let Some(as_c) = not_c.iter().find(|failed| failed.header == header)
                && !self.seems_cpp(header)
            {
                error = as_c.error.clone();
            }
            results.failed.push(Failed { header, error });
        }

        for batch in compiled {
            results.append(self.without(batch, &built_as_cpp));
        }
        results
    }

    fn read_as<'s>(&'s self, language: Language, headers: &[&'s Header]) -> Results<'s> {
        let batches = Batches {
            frontend: match language {
                Language::C => &self.c,
                Language::Cpp => &self.cpp,
            },
            sources: self.sources,
            progress: &self.progress,
            may_give_up: self.may_give_up,
        };
        batches.read(headers)
    }

    /// A batch that was read as C, without the headers that turned out to be C++.
    fn without<'s>(&'s self, batch: Compiled<'s>, unwanted: &[&Header]) -> Results<'s> {
        let mut kept = batch.headers.clone();
        kept.retain(|header| !unwanted.contains(header));
        if kept.len() < batch.headers.len() {
            return self.read_as(Language::C, &kept);
        }
        Results {
            compiled: vec![batch],
            failed: Vec::new(),
        }
    }

    /// Decides whose errors to show for a header that fails in both languages.
    fn seems_cpp(&self, header: &Header) -> bool {
        if cpp::is_installed() {
            return self.library.has_cpp_functions;
        }
        let source = including(&[self.sources.readable(header)]);
        self.cpp
            .compiler_accepts(&source, &self.sources.search_flags(&[header]))
    }

    /// The headers that compile as C, though the library was built with them as C++.
    fn built_as_cpp<'h>(&self, batch: &Compiled<'h>) -> Vec<&'h Header> {
        if !self.library.has_cpp_functions {
            return Vec::new();
        }

        let mut names_by_file: HashMap<&Path, Vec<&[u8]>> = HashMap::default();
        for promise in &batch.reading.promises {
            if promise.need != Need::Nothing {
                names_by_file.entry(&promise.path).or_default().push(&promise.link_name);
            }
        }

        let mut headers = batch.headers.clone();
        headers.retain(|header| {
            let files = self.sources.reach(&header.identity).into_iter().sorted();
            let names = files.filter_map(|file| names_by_file.get(file)).flatten();
            self.has_only_as_cpp(&names.copied().collect_vec())
        });
        headers
    }

    /// Whether the library has none of these functions under its C name, and looks like C++.
    fn has_only_as_cpp(&self, c_names: &[&[u8]]) -> bool {
        let index = self.library.index;
        let mut definitions = c_names.iter().flat_map(|name| index.definitions_of(name));
        if definitions.any(|&entry| index.symbol(entry).kind == Kind::Function) {
            return false;
        }
        if !self.library.has_c_functions {
            return true;
        }

        find_lookalikes(index, &index.units, c_names)
            .into_iter()
            .filter_map(|search| search.found)
            .any(|found| found.difference == Difference::Linkage)
    }
}
