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

/// One way in which the build compiles a source.
#[derive(PartialEq)]
pub(super) struct Recipe {
    /// A source may be linked into several folders, and find other headers beside it in each.
    pub source: PathBuf,
    pub compiler: TrialCompiler,
}

/// The source under one of its recipes.
struct Variant<'r> {
    compiler: &'r TrialCompiler,
    workspace: Workspace,
    graph: IncludeGraph,
    original: Compiled,
    /// The headers that declare what the source defines. They let the compiler check those definitions.
    own_headers: Files,
    /// What is still read without the lines that have passed.
    headers: Files,
    /// Whether some trial gave the same object, and whether some trial gave another.
    gave_same: bool,
    gave_other: bool,
}

pub(super) fn run(source: &Path, recipes: &[Recipe]) -> Result<Outcome> {
    let text = SourceText::read(source)?;
    let whole = text.without(&BTreeSet::new());

    let mut variants = Vec::new();
    for recipe in recipes {
        variants.push(Variant::new(recipe, &whole)?);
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
        if let Some(bytes) = try_text(&mut variants, &text.without(&removed))? {
            removals.push(Removal { line, header, bytes });
        } else {
            removed.remove(&line);
        }
    }

    for variant in &mut variants {
        variant.check_repeatable(&whole)?;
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

/// The bytes that this text saves, if it saves any and passes under every command. It is then the one to beat.
fn try_text(variants: &mut [Variant], text: &[u8]) -> Result<Option<u64>> {
    let mut results = Vec::new();
    let mut saved = 0;
    for variant in variants.iter_mut() {
        let Some(headers) = variant.headers_if_same(text)? else {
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

impl<'r> Variant<'r> {
    fn new(recipe: &'r Recipe, text: &[u8]) -> Result<Self> {
        let compiler = &recipe.compiler;
        let workspace = Workspace::new(&recipe.source)?;
        workspace.write(text)?;

        let (copy, scratch) = (workspace.copy(), workspace.scratch());
        let for_user = |error: Error| workspace.with_real_paths(error);
        let original = compiler.compile(copy, scratch).map_err(for_user)?;
        let listing = compiler.preprocess(copy, scratch).map_err(for_user)?;

        Ok(Self {
            compiler,
            graph: IncludeGraph::new(&listing, copy),
            own_headers: declaring_files(&listing, &original.object)
                .map_err(|cause| Error::Usage(format!("its object cannot be read: {cause}")))?,
            headers: headers_read(&original, &workspace)?,
            original,
            workspace,
            gave_same: false,
            gave_other: false,
        })
    }

    /// What the source reads with this text. None unless it does all that the original does.
    fn headers_if_same(&mut self, text: &[u8]) -> Result<Option<Files>> {
        self.workspace.write(text)?;
        let Ok(trial) = self.compiler.compile(self.workspace.copy(), self.workspace.scratch()) else {
            return Ok(None);
        };
        if !is_same_object(&self.original.object, &trial.object) {
            self.gave_other = true;
            return Ok(None);
        }
        self.gave_same = true;

        let headers = headers_read(&trial, &self.workspace)?;
        let loses_own_header = self
            .headers
            .difference(&headers)
            .any(|file| self.own_headers.contains(file));
        if loses_own_header || trial.diagnostics.has_warning_beyond(&self.original.diagnostics) {
            return Ok(None);
        }
        Ok(Some(headers))
    }

    /// A compiler that never gives one object twice would make every line look needed.
    fn check_repeatable(&mut self, whole: &[u8]) -> Result<()> {
        if self.gave_other && !self.gave_same && !interrupt::is_pending() {
            self.headers_if_same(whole)?;
            if !self.gave_same {
                return Err(Error::Usage("it compiles to another object each time".into()));
            }
        }
        Ok(())
    }
}

fn headers_read(compiled: &Compiled, workspace: &Workspace) -> Result<Files> {
    let Some(rule) = depfile::parse(&text::normalise(&compiled.dependencies)) else {
        return Err(Error::Usage("its compiler listed no headers".into()));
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
