//! Resolves the names of each scope and target: by the recorded links where there are some, and by
//! inference for the rest.

use foldhash::HashSet;
use itertools::Itertools;

use super::Options;
use super::build_links::{self, Judge, JudgedLink};
use super::freshness::Outdated;
use super::links;
use super::scope::Scope;
use super::variants;
use super::workspace::Workspace;
use crate::build::paths::nearby;
use crate::index::Index;
use crate::input::folder::has_extension;
use crate::input::script::Statement;
use crate::link::Resolution;
use crate::link::infer::{self, Recorded, Supply};
use crate::model::{FileId, Result, Target, UnitId};
use crate::toolchain::Runtime;

/// One scope's files for one target.
pub(super) struct Surveyed<'a> {
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub supply: &'a Supply<'a>,
    pub resolution: Resolution<'a>,
    /// Also the leftovers, for hints.
    pub with_leftovers: &'a Index<'a>,
}

pub(super) struct Survey<'a> {
    pub workspace: &'a Workspace<'a>,
    pub options: &'a Options,
    /// For each build, each of its links.
    pub links: Vec<Vec<JudgedLink>>,
    /// The compiled units that no simulated link has the last word on.
    pub inferred_units: HashSet<UnitId>,
    outdated: Outdated,
    wants_findings: bool,
}

impl<'a> Survey<'a> {
    /// For a question, which needs no findings.
    pub fn new(workspace: &'a Workspace<'a>, options: &'a Options) -> Self {
        let links = workspace
            .builds
            .iter()
            .map(|build| build.links.iter().map(build_links::unsimulated).collect());
        Self {
            workspace,
            options,
            links: links.collect(),
            inferred_units: HashSet::default(),
            outdated: Outdated::default(),
            wants_findings: false,
        }
    }

    /// `stale` are the units that are older than what they were made from.
    pub fn with_findings(self, stale: &[UnitId]) -> Self {
        let links = self.workspace.builds.iter().flat_map(|build| build.prepared_links());
        Self {
            outdated: Outdated::find(&self.workspace.inputs, stale, links),
            wants_findings: true,
            ..self
        }
    }

    pub fn run(&mut self, mut then: impl FnMut(Surveyed) -> Result<()>) -> Result<()> {
        let workspace = self.workspace;
        let inputs = &workspace.inputs;
        let own_names = links::own_names(inputs, workspace.builds.iter().flat_map(|build| build.prepared_links()));

        for target in inputs.targets() {
            let scopes = workspace
                .scopes
                .iter()
                .filter(|scope| self.has_target(scope, target))
                .flat_map(|scope| variants::divide(inputs, scope, target))
                .collect_vec();
            let detect = |scope: &Scope| Runtime::detect(inputs, &scope.files, target, &self.options.compiler);
            let (whole, runtimes) = rayon::join(
                || Index::with_names(inputs, target, &own_names),
                || scopes.iter().map(detect).collect::<Result<Vec<Runtime>>>(),
            );
            for (scope, runtime) in scopes.iter().zip(runtimes?) {
                self.run_scope(&whole, scope, runtime, &mut then)?;
            }
        }
        Ok(())
    }

    fn has_target(&self, scope: &Scope, target: Target) -> bool {
        let inputs = &self.workspace.inputs;
        scope
            .own
            .iter()
            .any(|&file| inputs[file].unit_ids().any(|unit| target.accepts(inputs[unit].target)))
    }

    fn run_scope(
        &mut self,
        whole: &Index,
        scope: &Scope,
        runtime: Runtime,
        then: &mut impl FnMut(Surveyed) -> Result<()>,
    ) -> Result<()> {
        let index = whole.narrowed_to(&scope.files);
        let with_leftovers = whole.narrowed_to(&[scope.files.as_slice(), &scope.leftovers].concat());
        let judge = Judge {
            whole,
            build: &with_leftovers,
            outdated: &self.outdated,
            options: self.wants_findings.then_some(self.options),
        };
        for &build in &scope.builds {
            for (position, judged) in judge.judge_all(&self.workspace.builds[build]) {
                self.links[build][position] = judged;
            }
        }

        let runtime = runtime
            .without_copies_in(&index)
            .with_libraries(&self.options.libraries);
        let supply = Supply::new(&index, &runtime, &self.script_of(scope));
        let mut resolution = infer::resolve(&index, &supply);
        if scope.builds.is_empty() {
            self.inferred_units.extend(&resolution.units);
        } else {
            let inferred = self.recorded(scope).overrule(&index, &mut resolution);
            self.inferred_units.extend(inferred);
        }
        then(Surveyed {
            index: &index,
            runtime: &runtime,
            supply: &supply,
            resolution,
            with_leftovers: &with_leftovers,
        })
    }

    /// What a link's scripts assign, the unused members of its archives may use too.
    fn script_of(&self, scope: &Scope) -> Vec<Statement> {
        let links = scope
            .builds
            .iter()
            .flat_map(|&build| self.workspace.builds[build].prepared_links());
        let assignments = links
            .flat_map(|link| &link.opened.script)
            .filter(|statement| matches!(statement, Statement::Assign { .. }));
        self.workspace.script.iter().chain(assignments).cloned().collect()
    }

    fn recorded<'s>(&'s self, scope: &'s Scope) -> Recorded<'s> {
        let inputs = &self.workspace.inputs;
        let builds = scope
            .builds
            .iter()
            .map(|&build| &self.workspace.builds[build])
            .collect_vec();
        let mut unbuilt = builds.iter().flat_map(|build| build.unbuilt.paths());
        let is_product = |file: &FileId| {
            let path = nearby(&inputs[*file].path);
            builds.iter().any(|build| build.plan.products.contains(&path))
        };

        Recorded {
            links: scope
                .builds
                .iter()
                .flat_map(|&build| &self.links[build])
                .map(|link| &link.known)
                .collect(),
            own: &scope.own,
            products: scope.own.iter().copied().filter(is_product).collect(),
            is_unfinished: unbuilt.any(|path| has_extension(path, &["o", "obj", "a", "lib"])),
        }
    }
}
