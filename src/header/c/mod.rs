//! C headers: the compiler preprocesses, the parser finds the names, and a probe gives their link names.

mod parser;
mod probe;
mod tokens;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Output;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::mirror::scratch_folder;
use super::reading::{self, Need, Promise, Reading};
use super::sources::Sources;
use super::{HeaderError, undecorated};
use crate::index::Index;
use crate::model::Target;
use crate::model::words::text;
use crate::toolchain::{Compiler, Diagnostics};
use parser::Declaration;
use tokens::Preprocessed;

pub(super) struct Frontend<'r> {
    pub compiler: Compiler,
    pub sources: &'r Sources,
    pub index: &'r Index<'r>,
}

#[cfg(feature = "fuzzing")]
pub(crate) fn count_declarations(preprocessed: &[u8]) -> usize {
    parser::declarations(&Preprocessed::scan(preprocessed, &Path::to_owned).tokens).len()
}

impl Frontend<'_> {
    pub fn read(&self, headers: &[PathBuf], search: &[OsString]) -> Result<Reading, HeaderError> {
        let scratch = scratch_folder().map_err(HeaderError::scratch)?;
        let flags = [search, &["-E".into(), "-dI".into(), "-xc".into()]].concat();
        let output = run(
            &self.compiler,
            &flags,
            &scratch.path().join("header.c"),
            &reading::including(headers),
        )?;
        let scanned = Preprocessed::scan(&output.stdout, &|path| self.sources.identity(path));
        let files = reading::own_files(self.sources, &scanned.inclusions);
        let is_own: Vec<bool> = scanned.files.iter().map(|file| files.contains(file)).collect();
        if !output.status.success() {
            return Err(self
                .failure(&output)
                .with_content(scanned.tokens.iter().any(|token| is_own[token.file])));
        }
        let everywhere = parser::declarations(&scanned.tokens);
        let declarations = external(&everywhere, &is_own);
        let probed = probe::link_names(self, scratch.path(), &scanned.source, &declarations)?;
        let promise = |(declaration, linked): (&Declaration, Option<probe::Linked>)| {
            let linked = linked?;
            let traits = declaration.traits;
            let need = match traits.is_inline && traits.has_body {
                _ if !linked.is_needed || traits.is_optional => Need::Nothing,
                true if traits.is_extern => Need::Nothing,
                true => Need::ExternalCopy,
                false => Need::Definition,
            };
            let (path, line) = (scanned.files[declaration.name.file].clone(), declaration.name.line);
            Some(Promise {
                link_name: linked.name,
                variants: linked.variants,
                need,
                path,
                line,
            })
        };
        let promises = declarations.iter().zip(probed.names).filter_map(promise).collect();
        let mut reading = Reading {
            files,
            promises,
            remarks: probed.remarks,
        };
        if probed.target != self.index.target {
            self.respell(&mut reading, probed.target);
        }
        Ok(reading)
    }

    fn failure(&self, output: &Output) -> HeaderError {
        HeaderError::of_compiler(&self.compiler.name(), &Diagnostics::new(&output.stderr), self.sources)
    }

    /// Another target's compiler cannot tell the decoration, so whichever the library has is taken.
    fn respell(&self, reading: &mut Reading, compiled_for: Target) {
        let (index, target) = (self.index, self.index.target);
        let defined = index
            .ids()
            .filter(|&id| !index.definitions(id).is_empty())
            .map(|id| index.link_name(id));
        let spellings: HashMap<&[u8], &[u8]> = defined.map(|name| (undecorated(name, target), name)).collect();
        for promise in &mut reading.promises {
            let plain = undecorated(&promise.link_name, compiled_for);
            let known = spellings
                .get(plain)
                .or_else(|| spellings.get(undecorated(plain, target)).filter(|name| **name == plain));
            promise.variants.clear();
            promise.link_name = known.map_or_else(|| target.spell(&text(plain)), |name| name.to_vec());
        }
        reading.remarks.push(format!(
            "{} read the headers for {compiled_for}, not {target}: names are matched in the library's spelling, without calling conventions; name that target's compiler with --cc",
            self.compiler.name()
        ));
    }
}

/// Writes `source` to `path` and gives that to the compiler.
pub(super) fn run(compiler: &Compiler, flags: &[OsString], path: &Path, source: &[u8]) -> Result<Output, HeaderError> {
    std::fs::write(path, source).map_err(HeaderError::scratch)?;
    let words = flags
        .iter()
        .cloned()
        .chain(["-w".into(), "-fdiagnostics-color=never".into(), path.into()]);
    compiler
        .run(words)
        .map_err(|error| HeaderError::new(error, "name a working compiler with --cc"))
}

/// Each name with external linkage that the library's own files declare, with all that is said of it.
fn external<'t>(declarations: &[Declaration<'t>], is_own: &[bool]) -> Vec<Declaration<'t>> {
    let internal: HashSet<&[u8]> = declarations
        .iter()
        .filter(|found| found.traits.is_internal)
        .map(|found| found.name.text)
        .collect();
    let by_name = declarations.iter().into_group_map_by(|found| found.name.text);
    let own = declarations
        .iter()
        .filter(|found| is_own[found.name.file] && !internal.contains(found.name.text));
    let merged = |first: &Declaration<'t>| {
        let all = &by_name[first.name.text];
        let mut traits = all
            .iter()
            .find(|other| other.traits.has_body)
            .map_or(first.traits, |body| body.traits);
        traits.is_optional = all.iter().any(|other| other.traits.is_optional);
        Declaration {
            name: first.name,
            label: all.iter().find_map(|other| other.label.clone()),
            traits,
        }
    };
    own.unique_by(|found| found.name.text).map(merged).collect()
}
