//! C headers: the compiler preprocesses, the parser finds the names, and a probe gives their link names.

pub(super) mod compile;
mod keywords;
mod parser;
mod probe;
mod tokens;

use std::ffi::OsString;
use std::path::Path;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::failure::HeaderError;
use super::library::Library;
use super::mirror::scratch_folder;
use super::ownership::own_files;
use super::reading::{self, Need, Promise, Reading, undecorated};
use super::sources::Sources;
use crate::model::Target;
use crate::model::words::text;
use crate::toolchain::Compiler;
use parser::{Declaration, Traits};
use probe::Probe;
use tokens::Preprocessed;
pub(crate) use tokens::unquoted;

pub(super) struct Frontend<'r> {
    pub compiler: Compiler,
    pub sources: &'r Sources,
    pub library: &'r Library<'r>,
}

#[cfg(feature = "fuzzing")]
pub(crate) fn count_declarations(preprocessed: &[u8]) -> usize {
    parser::declarations(&Preprocessed::scan(preprocessed, &Path::to_owned).tokens).len()
}

impl reading::Frontend for Frontend<'_> {
    fn read(&self, source: &[u8], search: &[OsString]) -> Result<Reading, HeaderError> {
        let scratch = scratch_folder().map_err(HeaderError::scratch)?;
        let flags = [search, &["-E".into(), "-dI".into(), "-xc".into()]].concat();
        let output = compile::run(&self.compiler, &flags, &scratch.path().join("header.c"), source)?;

        let scanned = Preprocessed::scan(&output.stdout, &|path| self.sources.identity(path));
        let all_declarations = parser::declarations(&scanned.tokens);
        let names_by_file = all_declarations
            .iter()
            .filter(|found| !found.traits.is_internal && !found.traits.has_body)
            .map(|found| (scanned.files[found.name.file].as_path(), found.name.text))
            .into_group_map();
        let is_implemented = |file: &Path| {
            names_by_file
                .get(file)
                .is_some_and(|names| self.library.defines_most_of(names))
        };

        let files = own_files(self.sources, &scanned.inclusions, is_implemented);
        let is_own: Vec<bool> = scanned.files.iter().map(|file| files.contains(file)).collect();
        if !output.status.success() {
            let has_content = scanned.tokens.iter().any(|token| is_own[token.file]);
            return Err(compile::error_of(&self.compiler, &output, self.sources).with_content(has_content));
        }

        let declarations = external(&all_declarations, &is_own);
        let probe = Probe {
            compiler: &self.compiler,
            sources: self.sources,
            scratch: scratch.path(),
            source: &scanned.source,
            declarations: &declarations,
            is_for_linked_library: self.library.is_linked,
        };
        let probed = probe.run()?;

        let mut promises = Vec::new();
        for (declaration, link_name) in declarations.iter().zip(probed.names) {
            let Some(link_name) = link_name else { continue };
            promises.push(Promise {
                need: if link_name.is_needed {
                    need(declaration.traits)
                } else {
                    Need::Nothing
                },
                link_name: link_name.name,
                variants: link_name.variants,
                path: scanned.files[declaration.name.file].clone(),
                line: declaration.name.line,
            });
        }

        let mut reading = Reading {
            files,
            promises,
            remarks: probed.remarks,
        };
        if probed.target != self.library.index.target {
            self.respell(&mut reading, probed.target);
        }
        Ok(reading)
    }
}

impl Frontend<'_> {
    /// A compiler for another target cannot tell how a name is decorated, as in `_f@8`.
    /// So each name takes the decoration that it has in the library.
    fn respell(&self, reading: &mut Reading, compiled_for: Target) {
        let index = self.library.index;
        let target = index.target;
        let defined = index
            .ids()
            .filter(|&id| !index.definitions(id).is_empty())
            .map(|id| index.link_name(id));
        let spellings: HashMap<&[u8], &[u8]> = defined.map(|name| (undecorated(name, target), name)).collect();

        for promise in &mut reading.promises {
            let plain = undecorated(&promise.link_name, compiled_for);
            // The header may give the decorated name itself, with `__asm__("_f")`.
            let known = spellings
                .get(plain)
                .or_else(|| spellings.get(undecorated(plain, target)).filter(|name| **name == plain));
            promise.link_name = match known {
                Some(name) => name.to_vec(),
                None => target.spell(&text(plain)),
            };
            promise.variants.clear();
        }

        reading.remarks.push(format!(
            "{} read the headers for {compiled_for}, not {target}: names are matched in the library's spelling, without calling conventions; name that target's compiler with --cc",
            self.compiler.name()
        ));
    }
}

/// What the library must have for a name that a user's object leaves undefined.
fn need(traits: Traits) -> Need {
    let is_inline_definition = traits.is_inline && traits.has_body;
    if traits.is_optional || (is_inline_definition && traits.is_extern) {
        Need::Nothing
    } else if is_inline_definition {
        Need::ExternalCopy
    } else {
        Need::Definition
    }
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

    let mut merged = Vec::new();
    for first in own.unique_by(|found| found.name.text) {
        let all = &by_name[first.name.text];
        let definition = all.iter().find(|other| other.traits.has_body).unwrap_or(&first);

        let mut traits = definition.traits;
        traits.is_optional = all.iter().any(|other| other.traits.is_optional);
        let label = all.iter().find_map(|other| other.label.clone());
        merged.push(Declaration {
            name: first.name,
            label,
            traits,
        });
    }
    merged
}
