//! Compiles headers in one language: together, and apart only where that fails.
//!
//! Most of a header's cost is in what it includes, and a library's headers include much the same.
//! So one source file that includes them all costs little more than the widest of them alone.

use std::cmp::Reverse;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::failure::HeaderError;
use super::prelude::preludes;
use super::reading::{Frontend, Reading, including};
use super::sources::{Header, Sources};
use crate::progress::Progress;

/// An umbrella is a header that includes much of the library. A header that fails after each of the
/// widest few is reported as unread.
const UMBRELLAS_TRIED: usize = 3;

/// Headers that compiled in one source file.
pub(super) struct Compiled<'h> {
    pub headers: Vec<&'h Header>,
    pub reading: Reading,
}

pub(super) struct Failed<'h> {
    pub header: &'h Header,
    pub error: HeaderError,
}

#[derive(Default)]
pub(super) struct Results<'h> {
    pub compiled: Vec<Compiled<'h>>,
    pub failed: Vec<Failed<'h>>,
}

impl Results<'_> {
    pub fn append(&mut self, other: Self) {
        self.compiled.extend(other.compiled);
        self.failed.extend(other.failed);
    }

    /// Whether the header was read, be it only as a part of another.
    pub fn covers(&self, header: &Header) -> bool {
        let mut readings = self.compiled.iter().map(|compiled| &compiled.reading);
        readings.any(|reading| reading.files.contains(&header.identity))
    }
}

pub(super) struct Batches<'r> {
    pub frontend: &'r dyn Frontend,
    pub sources: &'r Sources,
    pub progress: &'r Progress,
    /// The compiler may lack the system's headers, and another gets its turn if it fails.
    pub may_give_up: bool,
}

impl<'r> Batches<'r> {
    pub fn read(&self, headers: &[&'r Header]) -> Results<'r> {
        // An umbrella goes first, since the others may take it for granted.
        let mut headers = headers.to_vec();
        headers.sort_by_key(|header| Reverse(header.width));
        let mut results = self.read_each(&by_include_guard(&headers));

        let mut failed = std::mem::take(&mut results.failed);
        failed.retain(|failed| !results.covers(failed.header));
        let umbrellas = self.umbrellas(&failed);
        let retried: Vec<Option<Compiled>> = failed
            .par_iter()
            .map(|failed| self.retry_after_preludes(failed, &umbrellas))
            .collect();

        for (failed, retried) in failed.into_iter().zip(retried) {
            match retried {
                Some(compiled) => results.compiled.push(compiled),
                None => results.failed.push(failed),
            }
        }
        results
    }

    fn read_each(&self, batches: &[Vec<&'r Header>]) -> Results<'r> {
        let parts = batches.par_iter().with_max_len(1);
        let parts: Vec<Results> = parts.map(|batch| self.read_together(batch)).collect();

        let mut results = Results::default();
        for part in parts {
            results.append(part);
        }
        results
    }

    fn read_together(&self, batch: &[&'r Header]) -> Results<'r> {
        let mut results = Results::default();
        match self.compile(b"", batch) {
            Ok(compiled) => results.compiled.push(compiled),
            Err(error) if batch.len() == 1 || self.gives_up_on(&error) => {
                for &header in batch {
                    let error = error.clone();
                    results.failed.push(Failed { header, error });
                }
            }
            Err(error) => results = self.read_each(&self.split(batch, &error)),
        }
        results
    }

    /// Errors that all lie outside the library show that the compiler does not fit the system's headers,
    /// as when Clang for an Apple target finds glibc's. Every smaller batch would fail as well.
    fn gives_up_on(&self, error: &HeaderError) -> bool {
        self.may_give_up && error.lies_outside(self.sources)
    }

    /// Smaller batches. The headers that lead to an error are parted from those that do not.
    fn split(&self, batch: &[&'r Header], error: &HeaderError) -> Vec<Vec<&'r Header>> {
        let (suspects, others): (Vec<&Header>, Vec<&Header>) = batch.iter().partition(|header| {
            let reach = self.sources.reach(&header.identity);
            error.files.iter().any(|file| reach.contains(file.as_path()))
        });

        if others.is_empty() {
            batch.iter().map(|&header| vec![header]).collect()
        } else if suspects.is_empty() {
            batch.chunks(batch.len().div_ceil(2)).map(<[_]>::to_vec).collect()
        } else {
            vec![others, suspects]
        }
    }

    fn umbrellas(&self, failed: &[Failed]) -> Vec<&'r Header> {
        let headers = self.sources.headers.iter();
        headers
            .filter(|header| !failed.iter().any(|failed| failed.header.identity == header.identity))
            .sorted_by_key(|header| Reverse((header.width, header.size)))
            .take(UMBRELLAS_TRIED)
            .collect()
    }

    fn retry_after_preludes(&self, failed: &Failed<'r>, umbrellas: &[&Header]) -> Option<Compiled<'r>> {
        let Failed { header, error } = failed;
        if error.lacks_a_file() || error.is_only_error_directive() || self.gives_up_on(error) {
            return None;
        }
        preludes(header, umbrellas, self.sources)
            .iter()
            .find_map(|prelude| self.compile(prelude, &[header]).ok())
    }

    fn compile(&self, prelude: &[u8], headers: &[&'r Header]) -> Result<Compiled<'r>, HeaderError> {
        let paths = headers.iter().map(|header| self.sources.readable(header)).collect_vec();
        let source = [prelude, &including(&paths)].concat();
        let reading = self.frontend.read(&source, &self.sources.search_flags(headers))?;

        for _ in headers {
            self.progress.step();
        }
        Ok(Compiled {
            headers: headers.to_vec(),
            reading,
        })
    }
}

/// As few batches as keep headers with the same include guard apart. In one source file, the second
/// of `v1/api.h` and `v2/api.h` would compile without an error, and declare nothing.
fn by_include_guard<'h>(headers: &[&'h Header]) -> Vec<Vec<&'h Header>> {
    let mut batches: Vec<Vec<&Header>> = Vec::new();
    let mut uses: HashMap<&[u8], usize> = HashMap::default();
    for &header in headers {
        let mut position = 0;
        if let Some(guard) = &header.guard {
            let earlier = uses.entry(guard).or_default();
            position = *earlier;
            *earlier += 1;
        }

        if position == batches.len() {
            batches.push(Vec::new());
        }
        batches[position].push(header);
    }
    batches
}
