//! Reads every header: outermost first, with a compiler that can.

use std::path::PathBuf;

use itertools::Itertools;

use super::batch::{Failed, Results};
use super::failure::HeaderError;
use super::flags::{self, Flags};
use super::languages::Languages;
use super::library::Library;
use super::options::{HeaderOptions, Language};
use super::reading::Reading;
use super::sources::{Header, Layers, Sources};
use super::{c, cpp};
use crate::index::Index;
use crate::model::words::list;
use crate::model::{Error, Result};
use crate::progress::Progress;
use crate::toolchain::{Compiler, CompilerOptions, HeaderCompilers};

pub(super) struct Outcome {
    pub readings: Vec<Reading>,
    pub unread: Vec<(PathBuf, HeaderError)>,
    pub remarks: Vec<String>,
}

/// A compiler may lack the library's target, or that system's headers. Then the next best gets its turn.
pub(super) fn read(
    sources: &Sources,
    flags: &Flags,
    options: &HeaderOptions,
    compiler_options: &CompilerOptions,
    index: &Index,
) -> Result<Outcome> {
    let HeaderCompilers { triple, compilers } = HeaderCompilers::find(compiler_options, index)?;
    let library = &Library::new(index);

    let mut outcomes = Vec::new();
    for (position, compiler) in compilers.iter().enumerate() {
        let for_language = |language: Language| -> Compiler {
            let configured = compiler_options.configure(compiler.clone().with(flags.words_for(compiler, language)));
            configured.retain(|word| flags::suits(word, language))
        };
        let languages = Languages {
            c: c::Frontend {
                compiler: for_language(Language::C),
                sources,
                library,
            },
            cpp: cpp::Frontend::new(for_language(Language::Cpp), &triple, sources, library),
            chosen: options.language,
            sources,
            library,
            progress: Progress::start("Reading headers", sources.headers.len()),
            // A GCC comes with the headers of its target, and Clang does not.
            may_give_up: position + 1 < compilers.len() && compiler.is_clang(),
        };

        let outcome = Outcome::new(read_in_layers(&languages), sources);
        if outcome.unread.is_empty() {
            return Ok(outcome);
        }
        outcomes.push(outcome);
    }

    let best = outcomes.into_iter().min_by_key(|outcome| outcome.unread.len());
    best.ok_or_else(|| Error::Usage("--header needs a C compiler: install GCC or Clang, or name one with --cc".into()))
}

/// A header that another includes is read there, as its users would get it.
fn read_in_layers<'r>(languages: &'r Languages) -> Results<'r> {
    let mut results = Results::default();
    let mut waiting: Vec<&Header> = languages.sources.headers.iter().collect();
    while !waiting.is_empty() {
        let Layers { outer, inner } = languages.sources.layers(&waiting);
        results.append(languages.read(&outer));

        waiting.clear();
        for header in inner {
            if results.covers(header) {
                languages.progress.step();
            } else {
                waiting.push(header);
            }
        }
    }
    results
}

impl Outcome {
    fn new(mut results: Results, sources: &Sources) -> Self {
        let mut failed = std::mem::take(&mut results.failed);
        failed.retain(|failed| !results.covers(failed.header));
        failed.sort_by_key(|failed| &failed.header.path);
        let readings = results.compiled.into_iter().map(|batch| batch.reading).collect_vec();

        let mut unread = Vec::new();
        let mut obsolete = Vec::new();
        let mut switched_off = Vec::new();
        for Failed { header, error } in failed {
            let may_pass_over = header.is_from_folder && !readings.is_empty();
            if may_pass_over && error.is_only_error_directive() {
                // A folder may keep an obsolete header only to tell its users so.
                obsolete.push(header.path.display().to_string());
            } else if may_pass_over && error.may_be_for_another_system() && is_switched_off(header, &readings, sources)
            {
                switched_off.push(header.path.display().to_string());
            } else {
                unread.push((header.path.clone(), error));
            }
        }

        let of_readings = readings.iter().flat_map(|reading| &reading.remarks);
        let mut remarks = of_readings.unique().cloned().collect_vec();
        for (reason, headers) in [
            ("declaring nothing and stopping at an #error", obsolete),
            ("being included only under an #if that is false here", switched_off),
        ] {
            if !headers.is_empty() {
                remarks.push(format!("passed over for {reason}: {}", list(headers)));
            }
        }
        Self {
            readings,
            unread,
            remarks,
        }
    }
}

/// Whether a file that was read has an `#include` of this unread header. Then an `#if` left it out,
/// as `#ifdef _WIN32` does with `uv/win.h` in `uv.h`.
fn is_switched_off(header: &Header, readings: &[Reading], sources: &Sources) -> bool {
    let mut files = readings.iter().flat_map(|reading| &reading.files);
    files.any(|file| sources.includes_directly(file, &header.identity))
}
