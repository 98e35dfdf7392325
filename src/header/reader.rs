//! Reads every header: outermost first, each in its language, with a compiler that can.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::failure::HeaderError;
use super::flags::{self, Flags};
use super::options::{HeaderOptions, Language};
use super::reading::{Need, Reading};
use super::sources::{Header, Layers, Sources};
use super::{c, cpp};
use crate::index::{Difference, Index, find_lookalikes};
use crate::model::words::list;
use crate::model::{Error, Kind, Name, Result};
use crate::progress::Progress;
use crate::toolchain::{Compiler, CompilerOptions, HeaderCompilers};

/// An umbrella is a header that includes much of the library. One that fails after the widest few
/// is reported as unread.
const UMBRELLAS_TRIED: usize = 3;

pub(super) struct Outcome {
    pub readings: Vec<Reading>,
    pub unread: Vec<(PathBuf, HeaderError)>,
    pub remarks: Vec<String>,
}

struct Compiled<'h> {
    header: &'h Header,
    reading: Reading,
}

struct Failed<'h> {
    header: &'h Header,
    error: HeaderError,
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
    let HeaderCompilers { triple, compilers } = HeaderCompilers::find(compiler_options, index)?;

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
        let better = match best {
            Some(earlier) if earlier.unread.len() <= outcome.unread.len() => earlier,
            _ => outcome,
        };
        if !better.unread.iter().any(|(_, error)| error.lacks_a_file()) {
            return Ok(better);
        }
        best = Some(better);
    }
    best.ok_or_else(|| Error::Usage("--header needs a C compiler: install GCC or Clang, or name one with --cc".into()))
}

impl Outcome {
    fn new(readings: Vec<Reading>, failed: Vec<Failed>) -> Self {
        let mut unread = Vec::new();
        let mut passed_over = Vec::new();
        for Failed { header, error } in failed {
            if readings.iter().any(|reading| reading.files.contains(&header.identity)) {
                continue;
            }

            // A folder may keep an obsolete header only to tell its users so.
            if header.is_from_folder && error.is_only_error_directive() && !readings.is_empty() {
                passed_over.push(header.path.display().to_string());
            } else {
                unread.push((header.path.clone(), error));
            }
        }

        let mut remarks: Vec<String> = readings
            .iter()
            .flat_map(|reading| &reading.remarks)
            .unique()
            .cloned()
            .collect();
        if !passed_over.is_empty() {
            let names = list(passed_over);
            remarks.push(format!(
                "passed over for declaring nothing and stopping at an #error: {names}"
            ));
        }
        Self {
            readings,
            unread,
            remarks,
        }
    }
}

impl Reader<'_> {
    /// A header that another includes is read there, as its users would get it.
    fn read_all(&self) -> Outcome {
        let progress = Progress::start("Reading headers", self.sources.headers.len());
        let mut compiled = Vec::new();
        let mut failed = Vec::new();
        let mut covered: HashSet<PathBuf> = HashSet::default();

        let mut waiting: Vec<&Header> = self.sources.headers.iter().collect();
        while !waiting.is_empty() {
            let Layers { outer, inner } = self.sources.layers(&waiting);
            let results: Vec<_> = outer
                .par_iter()
                .with_max_len(1)
                .map(|header| self.read_after(None, header))
                .inspect(|_| progress.step())
                .collect();
            for (header, result) in outer.into_iter().zip(results) {
                match result {
                    Ok(reading) => {
                        covered.extend(reading.files.iter().cloned());
                        compiled.push(Compiled { header, reading });
                    }
                    Err(error) => failed.push(Failed { header, error }),
                }
            }

            waiting.clear();
            for header in inner {
                if covered.contains(&header.identity) {
                    progress.step();
                } else {
                    waiting.push(header);
                }
            }
        }

        failed.retain(|failed| !covered.contains(&failed.header.identity));
        let retried = self.retry_after_umbrellas(&compiled, &failed);
        let readings = compiled.into_iter().map(|compiled| compiled.reading).chain(retried);
        Outcome::new(readings.collect(), failed)
    }

    /// A header may expect its user to include an umbrella first, though the umbrella does not include it.
    fn retry_after_umbrellas(&self, compiled: &[Compiled], failed: &[Failed]) -> Vec<Reading> {
        let umbrellas: Vec<&Compiled> = compiled
            .iter()
            .sorted_by_key(|compiled| Reverse((compiled.reading.files.len(), compiled.reading.promises.len())))
            .take(UMBRELLAS_TRIED)
            .collect();

        failed
            .par_iter()
            .filter(|failed| !failed.error.lacks_a_file() && !failed.error.is_only_error_directive())
            .filter_map(|failed| {
                umbrellas
                    .iter()
                    .find_map(|umbrella| self.read_after(Some(umbrella.header), failed.header).ok())
            })
            .collect()
    }

    /// Compiles `header`, with `first` included before it.
    fn read_after(&self, first: Option<&Header>, header: &Header) -> std::result::Result<Reading, HeaderError> {
        let paths: Vec<PathBuf> = first
            .into_iter()
            .chain([header])
            .map(|header| self.sources.readable(header))
            .collect();
        let search = self.sources.search_flags(header);

        match self.language {
            Some(Language::C) => self.c.read(&paths, &search),
            Some(Language::Cpp) => self.cpp.read(&paths, &search),
            None if header.is_named_as_cpp() => self.cpp.read(&paths, &search),
            None => self.read_in_either_language(&paths, &search),
        }
    }

    /// A `.h` file is tried as C first.
    fn read_in_either_language(
        &self,
        paths: &[PathBuf],
        search: &[OsString],
    ) -> std::result::Result<Reading, HeaderError> {
        let as_c = match self.c.read(paths, search) {
            Ok(reading) if !self.is_built_as_cpp(&reading) => return Ok(reading),
            result => result,
        };
        let cpp_error = match self.cpp.read(paths, search) {
            Ok(reading) => return Ok(reading),
            Err(error) => error,
        };

        match as_c {
            // It had a fair try as C++, so it is C after all.
            Ok(reading) if cpp::is_installed() && !cpp_error.lacks_a_file() => Ok(reading),
            Err(c_error) if !self.seems_cpp(paths, search) => Err(c_error),
            _ => Err(cpp_error),
        }
    }

    /// Decides whose errors to show for a header that fails in both languages.
    fn seems_cpp(&self, paths: &[PathBuf], search: &[OsString]) -> bool {
        if cpp::is_installed() {
            self.function_languages().contains(&Language::Cpp)
        } else {
            self.cpp.compiler_accepts(paths, search)
        }
    }

    /// Whether the library has none of a header's functions under C names, and looks like C++.
    fn is_built_as_cpp(&self, reading: &Reading) -> bool {
        let index = self.index;
        let needed = reading.promises.iter().filter(|promise| promise.need != Need::Nothing);
        let names: Vec<&[u8]> = needed.map(|promise| promise.link_name.as_slice()).collect();

        let mut definitions = names.iter().flat_map(|name| index.definitions_of(name));
        if definitions.any(|&entry| index.symbol(entry).kind == Kind::Function) {
            return false;
        }
        if self.function_languages().all_equal_value().ok() == Some(Language::Cpp) {
            return true;
        }

        let lookalikes = find_lookalikes(index, &index.units, &names);
        lookalikes
            .into_iter()
            .filter_map(|search| search.found)
            .any(|found| found.difference == Difference::Linkage)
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
