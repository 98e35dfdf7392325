//! Which files each `#include` line of a source brings in, so that a line that saves nothing needs no trial.
//!
//! This is a forecast: a header may include other files once a macro has gone. The trial has the last word.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::listing::{Directive, Event, Listing};
use crate::input::folder::identity;
use crate::input::text::path_from_bytes;
use crate::model::words::text;

/// The position of the source among the files.
const SOURCE: usize = 0;

pub(super) struct IncludeGraph {
    files: Vec<File>,
    /// The source's own directives.
    lines: Vec<Line>,
}

struct File {
    identity: PathBuf,
    /// As the compiler first named it.
    path: PathBuf,
    /// For the source, only what no line of it asks for, as with `-include`.
    includes: Vec<usize>,
}

struct Line {
    number: usize,
    header: String,
    file: usize,
}

impl IncludeGraph {
    pub fn new(listing: &[u8], source: &Path) -> Self {
        let mut builder = Builder {
            graph: Self {
                files: Vec::new(),
                lines: Vec::new(),
            },
            positions: HashMap::default(),
            found: HashMap::default(),
            stack: Vec::new(),
            pending: None,
        };
        builder.add_file(source.to_owned());

        for event in Listing::new(listing) {
            match event {
                Event::Enter(path) => builder.enter(path),
                Event::Leave => {
                    builder.add_skipped();
                    builder.stack.pop();
                }
                Event::Include(directive) => {
                    builder.add_skipped();
                    builder.pending = Some(directive);
                }
                Event::Token(_) => {}
            }
        }
        builder.add_skipped();
        builder.graph
    }

    /// The number and the header of each line that the preprocessor obeyed.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.lines.iter().map(|line| (line.number, line.header.as_str()))
    }

    /// The files that would go with `line`, once the lines in `removed` have gone.
    pub fn brought_only_by(&self, line: usize, removed: &BTreeSet<usize>) -> Vec<&Path> {
        let mut is_reached = vec![false; self.files.len()];
        let others = self.files_of(|number| number != line && !removed.contains(&number));
        self.reach([vec![SOURCE], others].concat(), &mut is_reached);
        self.reach(self.files_of(|number| number == line), &mut is_reached)
    }

    fn files_of(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let lines = self.lines.iter().filter(|line| is_wanted(line.number));
        lines.map(|line| line.file).collect()
    }

    /// Returns the files that had not been reached before.
    fn reach(&self, mut waiting: Vec<usize>, is_reached: &mut [bool]) -> Vec<&Path> {
        let mut reached = Vec::new();
        while let Some(position) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[position], true) {
                reached.push(self.files[position].identity.as_path());
                waiting.extend(&self.files[position].includes);
            }
        }
        reached
    }
}

struct Builder<'l> {
    graph: IncludeGraph,
    /// By identity.
    positions: HashMap<PathBuf, usize>,
    /// Where a header's name last led, for `#include` and for `#include_next`.
    found: HashMap<(&'l [u8], bool), usize>,
    /// The headers that the preprocessor is in, outermost first.
    stack: Vec<usize>,
    /// The last directive, unless its file has been entered.
    pending: Option<Directive<'l>>,
}

impl Builder<'_> {
    fn current(&self) -> usize {
        self.stack.last().copied().unwrap_or(SOURCE)
    }

    fn add_file(&mut self, path: PathBuf) -> usize {
        let files = &mut self.graph.files;
        *self.positions.entry(identity(&path)).or_insert_with_key(|identity| {
            files.push(File {
                identity: identity.clone(),
                path,
                includes: Vec::new(),
            });
            files.len() - 1
        })
    }

    fn enter(&mut self, path: PathBuf) {
        let file = self.add_file(path);
        let directive = self.pending.take();
        if let Some(directive) = directive {
            self.found.insert((directive.header, directive.is_next), file);
        }
        self.add_edge(directive, file);
        self.stack.push(file);
    }

    /// A guarded header is not entered again, so the listing does not say which file the directive meant.
    fn add_skipped(&mut self) {
        if let Some(directive) = self.pending.take()
            && let Some(file) = self.known_file(directive)
        {
            self.add_edge(Some(directive), file);
        }
    }

    fn known_file(&self, directive: Directive) -> Option<usize> {
        let Directive { header, is_next, .. } = directive;
        let name = path_from_bytes(&header[1..header.len() - 1]);
        let files = &self.graph.files;

        if header.starts_with(b"\"")
            && !is_next
            && let Some(&beside) = self
                .positions
                .get(&identity(&files[self.current()].path.with_file_name(&name)))
        {
            return Some(beside);
        }
        if let Some(&file) = self.found.get(&(header, is_next)) {
            return Some(file);
        }

        // `<time.h>` is more likely `/usr/include/time.h` than `/usr/include/sys/time.h`.
        let fitting = (0..files.len()).filter(|&file| file != self.current() && files[file].path.ends_with(&name));
        fitting.min_by_key(|&file| files[file].identity.components().count())
    }

    fn add_edge(&mut self, directive: Option<Directive>, file: usize) {
        let includer = self.current();
        match directive {
            Some(directive) if includer == SOURCE => self.graph.lines.push(Line {
                number: directive.line,
                header: text(directive.header),
                file,
            }),
            _ => self.graph.files[includer].includes.push(file),
        }
    }
}
