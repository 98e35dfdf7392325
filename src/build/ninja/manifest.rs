//! A Ninja file with all that it includes: its variables, its rules and its edges.
//!
//! An edge is one `build` statement. Variables are expanded as they are read, except those of a rule,
//! which wait until an edge uses it. See "Evaluation and scoping" in Ninja's manual.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::syntax::{Build, Parser, Piece, Statement, Template};
use crate::build::budget::{Budget, TOO_LARGE};
use crate::build::kinds::{is_linker_input, is_object};
use crate::build::paths::{LONGEST_PATH, nearby};
use crate::input::Store;
use crate::input::folder::identity;
use crate::input::text::path_from_bytes;
use crate::model::words::text;
use crate::model::{Error, Result};

const DEEPEST_NESTING: usize = 32;
const LONGEST_VALUE: usize = 16 << 20;

pub(super) type Variables<'t> = HashMap<&'t [u8], Vec<u8>>;
pub(super) type Templates<'t> = HashMap<&'t [u8], Template<'t>>;
/// Gives the text of a file.
pub(super) type Open<'o> = &'o dyn Fn(&Path) -> Result<Vec<u8>>;

/// Most edges only compile, and their variables take long to expand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    LinkCommands,
    AllCommands,
}

pub(super) struct Manifest<'t> {
    /// Where Ninja runs. Every path starts from here, also in an included file.
    pub folder: PathBuf,
    /// The first is the one that includes the rest.
    pub files: Vec<PathBuf>,
    /// Without the `phony` ones, which run nothing.
    pub edges: Vec<Edge<'t>>,
    pub rules: Vec<Templates<'t>>,
    /// The first is the outermost. Each `subninja` adds one.
    scopes: Vec<Scope<'t>>,
}

#[derive(Default)]
struct Scope<'t> {
    parent: Option<usize>,
    variables: Variables<'t>,
    rules: HashMap<&'t [u8], usize>,
}

pub(super) struct Edge<'t> {
    pub rule: usize,
    pub scope: usize,
    pub outputs: Vec<PathBuf>,
    pub implicit_outputs: Vec<PathBuf>,
    pub inputs: Vec<PathBuf>,
    /// Left empty where it [only compiles](Self::only_compiles), unless [`Wanted::AllCommands`].
    pub variables: Variables<'t>,
}

impl Edge<'_> {
    /// An object that is made of other objects comes from a partial link.
    pub fn only_compiles(&self) -> bool {
        self.outputs.first().is_some_and(|output| is_object(output))
            && !self.inputs.iter().any(|input| is_linker_input(input))
    }
}

impl<'t> Manifest<'t> {
    pub fn read(path: &Path, wanted: Wanted, store: &'t Store, open: Open, budget: &mut Budget) -> Result<Self> {
        let mut reader = Reader {
            manifest: Self {
                folder: path.parent().unwrap_or(path).to_owned(),
                files: Vec::new(),
                edges: Vec::new(),
                rules: Vec::new(),
                scopes: vec![Scope::default()],
            },
            wanted,
            store,
            open,
            budget,
            seen: HashSet::default(),
        };
        reader.read_file(path, 0, 0)?;
        Ok(reader.manifest)
    }

    /// Where Ninja keeps `.ninja_log` and `.ninja_deps`.
    pub fn records_folder(&self) -> PathBuf {
        self.locate(&path_from_bytes(self.variable(0, b"builddir")))
    }

    pub fn locate(&self, path: &Path) -> PathBuf {
        nearby(&self.folder.join(path))
    }

    /// One that was never set is empty.
    pub fn variable(&self, scope: usize, name: &[u8]) -> &[u8] {
        self.outwards_from(scope)
            .find_map(|scope| scope.variables.get(name))
            .map_or(&[], Vec::as_slice)
    }

    fn outwards_from(&self, scope: usize) -> impl Iterator<Item = &Scope<'t>> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| Some(&self.scopes[scope.parent?]))
    }

    fn expand_in(&self, scope: usize, template: Template, budget: &mut Budget) -> Expansion {
        expand(template, budget, &|name, _| Ok(self.variable(scope, name).to_vec()))
    }
}

/// The text, or why there is none.
pub(super) type Expansion = std::result::Result<Vec<u8>, String>;

pub(super) fn expand(
    template: Template,
    budget: &mut Budget,
    value_of: &dyn Fn(&[u8], &mut Budget) -> Expansion,
) -> Expansion {
    let mut expanded = Vec::new();
    for piece in template {
        let start = expanded.len();
        match piece {
            Piece::Text(text) => expanded.extend(text),
            Piece::Variable(name) => {
                budget.spend(name.len())?;
                expanded.extend(value_of(name, budget)?);
            }
        }

        budget.spend(expanded.len() - start)?;
        if expanded.len() > LONGEST_VALUE {
            return Err(TOO_LARGE.into());
        }
    }
    Ok(expanded)
}

struct Reader<'t, 'r> {
    manifest: Manifest<'t>,
    wanted: Wanted,
    store: &'t Store,
    open: Open<'r>,
    budget: &'r mut Budget,
    /// The identities of the manifest's files.
    seen: HashSet<PathBuf>,
}

/// A file to read before the next statement.
struct Inclusion {
    path: PathBuf,
    scope: usize,
}

impl<'t> Reader<'t, '_> {
    fn read_file(&mut self, path: &Path, scope: usize, depth: usize) -> Result<()> {
        if depth > DEEPEST_NESTING {
            let cause = format!("it is included more than {DEEPEST_NESTING} deep; does it include itself?");
            return Err(Error::file(path, cause));
        }

        let text = self.store.keep((self.open)(path)?);
        if self.seen.insert(identity(path)) {
            self.manifest.files.push(path.to_owned());
            self.budget.allow_for(text);
        }
        // Opening even an empty file takes time.
        let cost = text.len() + LONGEST_PATH;
        self.budget.spend(cost).map_err(|cause| Error::file(path, cause))?;

        let mut parser = Parser::new(text);
        loop {
            let outcome = match parser.next_statement() {
                Ok(None) => return Ok(()),
                Ok(Some(statement)) => self.add(statement, scope),
                Err(cause) => Err(cause.into()),
            };
            match outcome {
                Ok(None) => {}
                Ok(Some(inclusion)) => self.read_file(&inclusion.path, inclusion.scope, depth + 1)?,
                Err(cause) => return Err(Error::file(path, format!("line {}: {cause}", parser.line()))),
            }
        }
    }

    fn add(&mut self, statement: Statement<'t>, scope: usize) -> std::result::Result<Option<Inclusion>, String> {
        let manifest = &mut self.manifest;
        match statement {
            Statement::Variable((name, template)) => {
                let value = manifest.expand_in(scope, template, self.budget)?;
                manifest.scopes[scope].variables.insert(name, value);
            }
            Statement::Rule { name, bindings } => {
                manifest.scopes[scope].rules.insert(name, manifest.rules.len());
                manifest.rules.push(bindings.into_iter().collect());
            }
            Statement::Build(build) if build.rule == b"phony" => {}
            Statement::Build(build) => self.add_edge(build, scope)?,
            Statement::Include(name) => {
                let path = self.path(name, scope, &Templates::default())?;
                let path = self.manifest.locate(&path);
                return Ok(Some(Inclusion { path, scope }));
            }
            Statement::Subninja(name) => {
                let path = self.path(name, scope, &Templates::default())?;
                self.manifest.scopes.push(Scope {
                    parent: Some(scope),
                    ..Scope::default()
                });
                return Ok(Some(Inclusion {
                    path: self.manifest.locate(&path),
                    scope: self.manifest.scopes.len() - 1,
                }));
            }
            Statement::Other => {}
        }
        Ok(None)
    }

    fn add_edge(&mut self, build: Build<'t>, scope: usize) -> std::result::Result<(), String> {
        let rule = self
            .manifest
            .outwards_from(scope)
            .find_map(|scope| scope.rules.get(build.rule));
        let rule = *rule.ok_or_else(|| format!("there is no rule called {}", text(build.rule)))?;
        let bindings: Templates = build.bindings.into_iter().collect();

        let mut paths = |templates: Vec<Template>| -> std::result::Result<Vec<PathBuf>, String> {
            templates
                .into_iter()
                .map(|path| self.path(path, scope, &bindings))
                .collect()
        };
        let mut edge = Edge {
            rule,
            scope,
            outputs: paths(build.outputs)?,
            implicit_outputs: paths(build.implicit_outputs)?,
            inputs: paths(build.inputs)?,
            variables: Variables::default(),
        };

        if self.wanted == Wanted::AllCommands || !edge.only_compiles() {
            for (name, template) in bindings {
                edge.variables
                    .insert(name, self.manifest.expand_in(scope, template, self.budget)?);
            }
        }
        self.budget.spend(size_of::<Edge>())?;
        self.manifest.edges.push(edge);
        Ok(())
    }

    /// An edge's paths can use its `bindings`, but those cannot use each other.
    fn path(&mut self, template: Template, scope: usize, bindings: &Templates) -> std::result::Result<PathBuf, String> {
        let path = expand(template, self.budget, &|name, budget| match bindings.get(name) {
            Some(&value) => self.manifest.expand_in(scope, value, budget),
            None => Ok(self.manifest.variable(scope, name).to_vec()),
        })?;
        if path.len() > LONGEST_PATH {
            return Err(format!("a path is longer than {LONGEST_PATH} bytes"));
        }
        Ok(path_from_bytes(&path))
    }
}
