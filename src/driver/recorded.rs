//! The links that a build recorded, opened for a `check`.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Options;
use super::links::{self, Prepared};
use crate::build::plan::{Plan, Step};
use crate::input::folder;
use crate::link::command::{Permission, Source, Unbuilt, is_link_command};
use crate::load::Files;
use crate::model::{FileId, Origin, Result};

pub(super) struct RecordedBuild {
    pub plan: Plan,
    pub unbuilt: Unbuilt,
    pub links: Vec<RecordedLink>,
    /// The audited folders, and the compiler in them that may be run all the same.
    folders: Vec<PathBuf>,
    trusted: Option<PathBuf>,
}

pub(super) struct RecordedLink {
    pub step: Step,
    /// An error says why it cannot be simulated.
    pub prepared: Result<Prepared>,
    /// Its inputs that are there.
    pub files: Vec<FileId>,
    /// Its inputs that the build has yet to make.
    pub unbuilt: Vec<PathBuf>,
}

impl RecordedBuild {
    /// `folders` are the audited ones.
    pub fn open_all(plans: Vec<Plan>, folders: &[PathBuf], files: &mut Files, options: &Options) -> Result<Vec<Self>> {
        if plans.is_empty() {
            return Ok(Vec::new());
        }
        let folders: Vec<PathBuf> = folders.iter().map(|folder| folder::identity(folder)).collect();
        // `CC` is not the user's word about this folder, as `--cc` and `ldlint.toml` are.
        let named_compiler = if options.compiler.cc.is_some() {
            options.compiler.chosen()?
        } else {
            None
        };
        let trusted = named_compiler.map(|compiler| folder::identity(compiler.path()));

        let mut builds = Vec::new();
        for mut plan in plans {
            let steps: Vec<Step> = plan
                .steps
                .drain(..)
                .filter(|step| is_link_command(&step.command.words))
                .collect();
            let commands = steps.iter().map(|step| &step.command).collect_vec();
            let parsed = links::parse(
                &commands,
                &Permission::OnlyAsk {
                    folders: &folders,
                    trusted: trusted.as_deref(),
                },
            );
            let prepared = links::prepare(parsed, files, Origin::Supplier, options);

            let unbuilt = Unbuilt::among(&plan.products);
            let links = steps
                .into_iter()
                .zip(prepared)
                .map(|(step, prepared)| RecordedLink::new(step, prepared, &unbuilt, files));
            builds.push(Self {
                links: links.collect(),
                plan,
                unbuilt,
                folders: folders.clone(),
                trusted: trusted.clone(),
            });
        }
        Ok(builds)
    }

    pub fn permission(&self) -> Permission<'_> {
        Permission::OnlyAsk {
            folders: &self.folders,
            trusted: self.trusted.as_deref(),
        }
    }

    pub fn prepared_links(&self) -> impl Iterator<Item = &Prepared> {
        self.links.iter().filter_map(|link| link.prepared.as_ref().ok())
    }

    pub fn linked_files(&self) -> impl Iterator<Item = FileId> {
        self.links.iter().flat_map(|link| link.files.iter().copied())
    }
}

impl RecordedLink {
    fn new(step: Step, prepared: Result<Prepared>, unbuilt: &Unbuilt, files: &Files) -> Self {
        let mut link = Self {
            step,
            prepared,
            files: Vec::new(),
            unbuilt: Vec::new(),
        };
        match &link.prepared {
            Ok(Prepared { command, opened, .. }) => {
                link.files.clone_from(&opened.files);
                for input in opened.missing.iter().filter(|input| unbuilt.has(input, command)) {
                    link.unbuilt.push(match &input.source {
                        Source::Path(path) | Source::Sought(path) => path.clone(),
                        Source::Library(_) | Source::Framework(_) => PathBuf::from(&input.spelling),
                    });
                }
            }
            Err(_) => link.guess_inputs(unbuilt, files),
        }
        link
    }

    /// Without knowing its options, any word that is a file's name is taken for an input.
    fn guess_inputs(&mut self, unbuilt: &Unbuilt, files: &Files) {
        let command = &self.step.command;
        let outputs = command.products();
        for word in &command.words[1..] {
            let path = command.folder.join(Path::new(word));
            if word.as_encoded_bytes().starts_with(b"-") || outputs.contains(&path) {
                continue;
            }
            if let Some(content) = files.known(&path) {
                self.files.extend(&content.slices);
            } else if unbuilt.has_path(&path) {
                self.unbuilt.push(path);
            }
        }
    }
}
