//! Reads every header: outermost first, each in its language, with a compiler that can.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::flags::{self, Flags};
use super::reading::{Need, Reading};
use super::sources::{Header, Sources};
use super::{HeaderError, HeaderOptions, Language, c, cpp};
use crate::index::{Difference, Index, find_lookalikes};
use crate::model::words::list;
use crate::model::{Error, Kind, Name, Result};
use crate::progress::Progress;
use crate::toolchain::{Compiler, CompilerOptions};

const UMBRELLAS_TRIED: usize = 3;

pub(super) struct Outcome {
    pub readings: Vec<Reading>,
    pub unread: Vec<(PathBuf, HeaderError)>,
    pub remarks: Vec<String>,
}

struct Reader<'r> {
    sources: &'r Sources,
    index: &'r Index<'r>,
    language: Option<Language>,
    c: c::Frontend<'r>,
    cpp: cpp::Frontend<'r>,
}

/// A compiler for the library's target may lack that system's headers, so the next best gets its turn.
pub(super) fn read(
    sources: &Sources,
    flags: &Flags,
    options: &HeaderOptions,
    compiler_options: &CompilerOptions,
    index: &Index,
) -> Result<Outcome> {
    let (triple, compilers) = compiler_options.for_headers(index)?;
    let mut best: Option<Outcome> = None;
    for compiler in compilers {
        let for_language = |language: Language| -> Compiler {
            let configured = compiler_options.configure(compiler.clone().with(flags.words_for(&compiler, language)));
            configured.retain(|word| flags::suits(word, language))
        };
        let reader = Reader {
            sources,
            index,
            language: options.language,
            c: c::Frontend {
                compiler: for_language(Language::C),
                sources,
                index,
            },
            cpp: cpp::Frontend::new(for_language(Language::Cpp), &triple, sources, index),
        };
        let outcome = reader.read_all();
        best = best
            .into_iter()
            .chain([outcome])
            .min_by_key(|outcome| outcome.unread.len());
        if !best
            .iter()
            .flat_map(|outcome| &outcome.unread)
            .any(|(_, failure)| failure.lacks_a_file())
        {
            break;
        }
    }
    best.ok_or_else(|| Error::Usage("--header needs a C compiler: install GCC or Clang, or name one with --cc".into()))
}

impl Reader<'_> {
    /// A header that another includes is read there, as its users would get it.
    fn read_all(&self) -> Outcome {
        let progress = Progress::start("Reading headers", self.sources.headers.len());
        let mut read: Vec<(&Header, Reading)> = Vec::new();
        let mut failed: Vec<(&Header, HeaderError)> = Vec::new();
        let mut covered: HashSet<PathBuf> = HashSet::default();
        let mut waiting: Vec<&Header> = self.sources.headers.iter().collect();
        while !waiting.is_empty() {
            let (wave, inner) = self.sources.outermost(waiting);
            let results = wave
                .par_iter()
                .with_max_len(1)
                .map(|&header| (header, self.read_after(None, header)));
            for (header, result) in results.inspect(|_| progress.step()).collect::<Vec<_>>() {
                match result {
                    Ok(reading) => {
                        covered.extend(reading.files.iter().cloned());
                        read.push((header, reading));
                    }
                    Err(failure) => failed.push((header, failure)),
                }
            }
            let done: Vec<&Header>;
            (done, waiting) = inner.into_iter().partition(|header| covered.contains(&header.identity));
            done.iter().for_each(|_| progress.step());
        }
        failed.retain(|(header, _)| !covered.contains(&header.identity));
        self.conclude(read, failed)
    }

    /// A header may count on an umbrella coming first, without being included by it.
    fn conclude(&self, read: Vec<(&Header, Reading)>, failed: Vec<(&Header, HeaderError)>) -> Outcome {
        let widest = read
            .iter()
            .sorted_by_key(|(_, reading)| Reverse((reading.files.len(), reading.promises.len())));
        let umbrellas: Vec<&Header> = widest.take(UMBRELLAS_TRIED).map(|&(header, _)| header).collect();
        let retry = |(header, failure): &(&Header, HeaderError)| {
            let mut umbrellas = umbrellas
                .iter()
                .filter(|_| !failure.lacks_a_file() && !failure.is_only_error_directive());
            umbrellas.find_map(|umbrella| self.read_after(Some(umbrella), header).ok())
        };
        let retried: Vec<Option<Reading>> = failed.par_iter().map(retry).collect();
        let readings: Vec<Reading> = read
            .into_iter()
            .map(|(_, reading)| reading)
            .chain(retried.into_iter().flatten())
            .collect();
        let unread = failed
            .into_iter()
            .filter(|(header, _)| !readings.iter().any(|reading| reading.files.contains(&header.identity)));
        let (tombstones, unread): (Vec<_>, Vec<_>) = unread
            .partition(|(header, failure)| header.found && failure.is_only_error_directive() && !readings.is_empty());
        let mut remarks: Vec<String> = readings
            .iter()
            .flat_map(|reading| &reading.remarks)
            .unique()
            .cloned()
            .collect();
        if !tombstones.is_empty() {
            let names = list(tombstones.iter().map(|(header, _)| header.path.display().to_string()));
            remarks.push(format!(
                "passed over for declaring nothing and stopping at an #error: {names}"
            ));
        }
        let unread = unread
            .into_iter()
            .map(|(header, failure)| (header.path.clone(), failure))
            .collect();
        Outcome {
            readings,
            unread,
            remarks,
        }
    }

    fn read_after(&self, first: Option<&Header>, header: &Header) -> std::result::Result<Reading, HeaderError> {
        let paths: Vec<PathBuf> = first
            .into_iter()
            .chain([header])
            .map(|header| self.sources.readable(header))
            .collect();
        let search = self.sources.search_flags(header);
        let (as_c, as_cpp) = (|| self.c.read(&paths, &search), || self.cpp.read(&paths, &search));

        match self.language {
            Some(Language::C) => as_c(),
            None if !header.is_named_as_cpp() => match as_c() {
                Ok(reading) if self.is_kept_as_cpp(&reading) => as_cpp().or_else(|failure| {
                    if cpp::is_installed() && !failure.lacks_a_file() {
                        Ok(reading)
                    } else {
                        Err(failure)
                    }
                }),
                Err(failure) => as_cpp().map_err(|other| self.likelier(failure, other, &paths, &search)),
                result => result,
            },
            _ => as_cpp(),
        }
    }

    /// Of the failures in both languages, the one in the language that the header is written in.
    fn likelier(&self, in_c: HeaderError, in_cpp: HeaderError, paths: &[PathBuf], search: &[OsString]) -> HeaderError {
        let is_cpp = match cpp::is_installed() {
            true => self.function_languages().contains(&Language::Cpp),
            false => self.cpp.compiler_accepts(paths, search),
        };
        if is_cpp { in_cpp } else { in_c }
    }

    /// Whether the library has none of a header's functions under C names, and looks like C++.
    fn is_kept_as_cpp(&self, reading: &Reading) -> bool {
        let index = self.index;
        let needed = reading.promises.iter().filter(|promise| promise.need != Need::Nothing);
        let names: Vec<&[u8]> = needed.map(|promise| promise.link_name.as_slice()).collect();
        let is_c_function = |name: &&[u8]| {
            index
                .definitions_of(name)
                .iter()
                .any(|&entry| index.symbol(entry).kind == Kind::Function)
        };
        let has_cpp_namesake = || {
            let lookalikes = find_lookalikes(index, &index.units, &names);
            lookalikes
                .into_iter()
                .filter_map(|search| search.found)
                .any(|found| found.difference == Difference::Linkage)
        };
        !names.iter().any(is_c_function)
            && (self.function_languages().all_equal_value().ok() == Some(Language::Cpp) || has_cpp_namesake())
    }

    /// The linkage of each function that the library defines.
    fn function_languages(&self) -> impl Iterator<Item = Language> {
        let inputs = self.index.inputs;
        let units = self
            .index
            .units
            .iter()
            .filter(|&&unit| inputs.file_of(unit).is_subject());
        let symbols = units.flat_map(|&unit| &inputs[unit].symbols);
        let functions = symbols.filter(|symbol| symbol.is_strong() && symbol.kind == Kind::Function);
        let names = functions.map(|symbol| Name::new(symbol.name, self.index.target));
        let written = names.filter(|name| !name.is_main() && !name.is_compiler_made());
        written.map(|name| if name.is_mangled() { Language::Cpp } else { Language::C })
    }
}
