//! Which file included which, and under what name.
//!
//! A dependency file lists headers in the order in which they were first read, and no more. The
//! includer is then the innermost open file with an `#include` that fits.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use crate::build::compile_commands::CompileCommand;
use crate::build::depfile;
use crate::build::paths::{nearby, tidy};
use crate::build::records::Compilation;
use crate::header::included_names;
use crate::input::text::{self, path_from_bytes};
use crate::model::{Error, Result};
use crate::toolchain::Replay;

/// A compilation, with each header's includer where the compiler was asked.
pub(super) struct Traced {
    pub compilation: Compilation,
    pub includers: HashMap<PathBuf, PathBuf>,
}

/// How one of a compilation's files came in.
#[derive(Clone, Copy, Default)]
pub(super) struct Inclusion<'a> {
    /// A position in the compilation's files. None for the source, and for `-include`.
    pub by: Option<usize>,
    /// Between the quotes or angle brackets.
    pub spelling: Option<&'a Path>,
}

/// The names in each file's `#include` lines.
pub(super) struct Directives(HashMap<PathBuf, Vec<PathBuf>>);

impl Directives {
    pub fn read<'p>(files: impl Iterator<Item = &'p PathBuf>) -> Self {
        let files: Vec<&PathBuf> = files.unique().collect();
        let names = files.into_par_iter().filter(|file| file.is_file()).map(|file| {
            let source = text::read_bytes(file).unwrap_or_default();
            (file.clone(), included_names(&source).map(|name| tidy(&name)).collect())
        });
        Self(names.collect())
    }

    /// The longest name in `includer` that could lead to `header`.
    fn spelling(&self, includer: &Path, header: &Path) -> Option<&Path> {
        let names = self.0.get(includer)?.iter().map(PathBuf::as_path);
        names
            .filter(|name| could_lead_to(name, includer, header))
            .max_by_key(|name| name.as_os_str().len())
    }

    /// One for each of the compilation's files.
    pub fn inclusions(&self, traced: &Traced) -> Vec<Inclusion<'_>> {
        let files = &traced.compilation.files;
        let mut inclusions = vec![Inclusion::default()];
        // The positions of the files that the preprocessor is in, outermost first.
        let mut stack = vec![0];

        for (position, header) in files.iter().enumerate().skip(1) {
            let depth = stack.iter().rposition(|&candidate| match traced.includers.get(header) {
                Some(includer) => *includer == files[candidate],
                None => self.spelling(&files[candidate], header).is_some(),
            });

            let mut inclusion = Inclusion::default();
            if let Some(depth) = depth {
                let includer = stack[depth];
                inclusion = Inclusion {
                    by: Some(includer),
                    spelling: self.spelling(&files[includer], header),
                };
                stack.truncate(depth + 1);
            }
            inclusions.push(inclusion);
            stack.push(position);
        }
        inclusions
    }
}

/// The search path is not known, so a name that starts with `..` could lead anywhere.
fn could_lead_to(name: &Path, includer: &Path, header: &Path) -> bool {
    if name.file_name() != header.file_name() {
        return false;
    }
    header.ends_with(name) || name.starts_with("..") || tidy(&includer.with_file_name("").join(name)) == header
}

/// Asks the compiler what a command reads. It only preprocesses, and writes no file.
pub(super) fn trace(command: &CompileCommand) -> Result<Traced> {
    let listing = Replay::of_command(&command.words, &command.directory)?.list_headers(&command.file)?;
    let Some(rule) = depfile::parse(&text::normalise(&listing.rule)) else {
        return Err(Error::file(&command.file, "its compiler listed no headers"));
    };

    let compilation = Compilation::new(&command.directory, &rule.targets[0], &rule.prerequisites);
    let includers = includers(&listing.tree, &compilation.files[0], &command.directory);
    Ok(Traced { compilation, includers })
}

/// Each header's first includer, from the lines of `-H`, such as `.. include/b.h`.
pub(crate) fn includers(tree: &[u8], source: &Path, directory: &Path) -> HashMap<PathBuf, PathBuf> {
    let mut includers = HashMap::default();
    let mut stack = vec![source.to_owned()];

    for line in tree.split(|&byte| byte == b'\n') {
        let depth = line.iter().take_while(|&&byte| byte == b'.').count();
        if (1..=stack.len()).contains(&depth)
            && let Some(name) = line[depth..].strip_prefix(b" ")
        {
            let header = nearby(&directory.join(path_from_bytes(name.trim_ascii_end())));
            stack.truncate(depth);
            includers
                .entry(header.clone())
                .or_insert_with(|| stack[depth - 1].clone());
            stack.push(header);
        }
    }
    includers
}
