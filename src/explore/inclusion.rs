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
use crate::build::records::{Compilation, nearby, tidy};
use crate::input::text::{self, path_from_bytes};
use crate::model::{Error, Result};
use crate::toolchain::list_headers;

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
        let names = |file: &PathBuf| {
            text::read_bytes(file)
                .unwrap_or_default()
                .split(|&byte| byte == b'\n')
                .filter_map(included_name)
                .collect()
        };
        Self(
            files
                .into_par_iter()
                .filter(|file| file.is_file())
                .map(|file| (file.clone(), names(file)))
                .collect(),
        )
    }

    fn spelling(&self, includer: &Path, header: &Path) -> Option<&Path> {
        let fits = |name: &&PathBuf| {
            name.file_name() == header.file_name()
                && (header.ends_with(name)
                    || tidy(&includer.with_file_name("").join(name)) == header
                    || name.starts_with(".."))
        };
        self.0
            .get(includer)?
            .iter()
            .filter(fits)
            .max_by_key(|name| name.as_os_str().len())
            .map(PathBuf::as_path)
    }

    /// One for each of the compilation's files.
    pub fn inclusions(&self, traced: &Traced) -> Vec<Inclusion<'_>> {
        let files = &traced.compilation.files;
        let (mut open, mut inclusions): (Vec<usize>, _) = (vec![0], vec![Inclusion::default()]);
        for (at, header) in files.iter().enumerate().skip(1) {
            let is_includer = |&candidate: &usize| match traced.includers.get(header) {
                Some(includer) => *includer == files[candidate],
                None => self.spelling(&files[candidate], header).is_some(),
            };
            let depth = open.iter().rposition(is_includer);
            let by = depth.map(|depth| open[depth]);
            inclusions.push(Inclusion {
                by,
                spelling: by.and_then(|by| self.spelling(&files[by], header)),
            });
            open.truncate(depth.map_or(open.len(), |depth| depth + 1));
            open.push(at);
        }
        inclusions
    }
}

fn included_name(line: &[u8]) -> Option<PathBuf> {
    let directive = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start();
    let rest = [&b"include_next"[..], b"include", b"import"]
        .iter()
        .find_map(|word| directive.strip_prefix(*word))?
        .trim_ascii_start();
    let name = rest.strip_prefix(b"<").or_else(|| rest.strip_prefix(b"\""))?;
    Some(tidy(&path_from_bytes(&name[..memchr::memchr2(b'>', b'"', name)?])))
}

/// Asks the compiler what a command reads. It only preprocesses, and writes no file.
pub(super) fn trace(command: &CompileCommand) -> Result<Traced> {
    let listing = list_headers(&command.words, &command.directory)?;
    let (targets, files) = depfile::parse(&text::normalise(&listing.rule))
        .ok_or_else(|| Error::file(&command.file, "its compiler listed no headers"))?;
    let compilation = Compilation::new(&command.directory, &targets[0], &files);
    // `-H` writes each header after one dot for each level of nesting.
    let (mut open, mut includers) = (vec![compilation.files[0].clone()], HashMap::default());
    for line in listing.tree.split(|&byte| byte == b'\n') {
        let depth = line.iter().take_while(|&&byte| byte == b'.').count();
        if let Some(name) = line[depth..]
            .strip_prefix(b" ")
            .filter(|_| (1..=open.len()).contains(&depth))
        {
            let header = nearby(&command.directory.join(path_from_bytes(name.trim_ascii_end())));
            open.truncate(depth);
            includers
                .entry(header.clone())
                .or_insert_with(|| open[depth - 1].clone());
            open.push(header);
        }
    }
    Ok(Traced { compilation, includers })
}
