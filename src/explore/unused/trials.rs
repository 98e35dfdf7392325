//! The trials of one source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::declarations::declaring_files;
use super::graph::IncludeGraph;
use super::text::SourceText;
use super::workspace::Workspace;
use crate::build::depfile;
use crate::format::is_same_object;
use crate::input::folder::identity;
use crate::input::text;
use crate::model::{Error, Result};
use crate::toolchain::{Compiled, TrialCompiler};
use crate::watch::interrupt;

/// Files, by their identities.
type Files = HashSet<PathBuf>;

pub(super) struct Outcome {
    pub removals: Vec<Removal>,
    /// All that the source includes as it stands.
    pub headers: Files,
}

pub(super) struct Removal {
    pub line: usize,
    pub header: String,
    /// What it saves beyond the lines that passed before it. With several commands, the most in any.
    pub bytes: u64,
}

/// The source under one of its commands.
struct Variant<'c> {
    compiler: &'c TrialCompiler,
    graph: IncludeGraph,
    original: Compiled,
    /// The headers that declare what the source defines. They let the compiler check those definitions.
    own_headers: Files,
    /// What is still read without the lines that have passed.
    headers: Files,
}

pub(super) fn run(source: &Path, compilers: &[TrialCompiler]) -> Result<Outcome> {
    let text = SourceText::read(source)?;
    let workspace = Workspace::new(source)?;
    workspace.write(&text.without(&BTreeSet::new()))?;

    let mut variants = Vec::new();
    for compiler in compilers {
        variants.push(Variant::new(compiler, &workspace).map_err(|error| workspace.with_real_paths(error))?);
    }
    let headers = variants.iter().flat_map(|variant| &variant.headers).cloned().collect();

    let mut untried: BTreeMap<usize, String> = BTreeMap::new();
    for (line, header) in variants.iter().flat_map(|variant| variant.graph.lines()) {
        if text.is_whole_include(line, header) {
            untried.insert(line, header.to_owned());
        }
    }

    let mut removed = BTreeSet::new();
    let mut removals = Vec::new();
    // From the bottom up, since a header may need those above it. A line that saves nothing may do so later.
    while !interrupt::is_pending()
        && let Some(&line) = untried
            .keys()
            .rfind(|&&line| is_worth_a_trial(&variants, &removed, line))
        && let Some(header) = untried.remove(&line)
    {
        removed.insert(line);
        workspace.write(&text.without(&removed))?;
        if let Some(bytes) = try_copy(&mut variants, &workspace)? {
            removals.push(Removal { line, header, bytes });
        } else {
            removed.remove(&line);
        }
    }
    Ok(Outcome { removals, headers })
}

fn is_worth_a_trial(variants: &[Variant], removed: &BTreeSet<usize>, line: usize) -> bool {
    let mut saves_something = false;
    for variant in variants {
        let lost = variant.graph.brought_only_by(line, removed);
        if lost.iter().any(|&file| variant.own_headers.contains(file)) {
            return false;
        }
        saves_something |= !lost.is_empty();
    }
    saves_something
}

/// The bytes that the copy saves, if it saves any and passes under every command. It is then the one to beat.
fn try_copy(variants: &mut [Variant], workspace: &Workspace) -> Result<Option<u64>> {
    let mut results = Vec::new();
    let mut saved = 0;
    for variant in variants.iter() {
        let Some(headers) = variant.headers_if_same(workspace)? else {
            return Ok(None);
        };
        saved = saved.max(size(&variant.headers).saturating_sub(size(&headers)));
        results.push(headers);
    }
    if saved == 0 {
        return Ok(None);
    }

    for (variant, headers) in variants.iter_mut().zip(results) {
        variant.headers = headers;
    }
    Ok(Some(saved))
}

impl<'c> Variant<'c> {
    fn new(compiler: &'c TrialCompiler, workspace: &Workspace) -> Result<Self> {
        let original = compiler.compile(workspace.copy(), workspace.scratch())?;
        let listing = compiler.preprocess(workspace.copy(), workspace.scratch())?;

        let own_headers = declaring_files(&listing, &original.object)
            .map_err(|cause| Error::file(workspace.copy(), format!("its object cannot be read: {cause}")))?;
        Ok(Self {
            compiler,
            graph: IncludeGraph::new(&listing, workspace.copy()),
            own_headers,
            headers: headers_read(&original, workspace)?,
            original,
        })
    }

    /// What the copy reads. None unless it does all that the original does.
    fn headers_if_same(&self, workspace: &Workspace) -> Result<Option<Files>> {
        let Ok(trial) = self.compiler.compile(workspace.copy(), workspace.scratch()) else {
            return Ok(None);
        };
        let headers = headers_read(&trial, workspace)?;

        let mut lost = self.headers.difference(&headers);
        let is_same = is_same_object(&self.original.object, &trial.object)
            && !trial.diagnostics.has_warning_beyond(&self.original.diagnostics)
            && !lost.any(|file| self.own_headers.contains(file));
        Ok(is_same.then_some(headers))
    }
}

fn headers_read(compiled: &Compiled, workspace: &Workspace) -> Result<Files> {
    let Some(rule) = depfile::parse(&text::normalise(&compiled.dependencies)) else {
        return Err(Error::file(workspace.copy(), "its compiler listed no headers"));
    };
    let files = rule.prerequisites.iter();
    let mut headers: Files = files.map(|file| identity(&workspace.scratch().join(file))).collect();
    headers.remove(workspace.copy());
    Ok(headers)
}

fn size(files: &Files) -> u64 {
    let known = files.iter().filter_map(|file| file.metadata().ok());
    known.map(|metadata| metadata.len()).sum()
}
