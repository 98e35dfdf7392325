//! Finds the smallest change that mends each failing link, and proves it by simulating the new command.
//!
//! The work goes in rounds, since a library that is added may need another. Once a link succeeds, each
//! change is left out in turn, and stays out if the link still succeeds: `g++` makes `-lm` needless.
//! All the links of a round are simulated together, and a file is read once for all the rounds.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::Options;
use super::links::{self, Prepared, Simulated};
use crate::index::Index;
use crate::input::folder;
use crate::link::command::{LinkCommand, Permission, Unbuilt};
use crate::link::mend::{FailedLink, Line, Proposal, Remedy, Wording, files_near};
use crate::load::{Files, Request};
use crate::model::words::text;
use crate::model::{FileId, Finding, Origin, Result, Verdict};
use crate::rules;

/// For adding changes, and as many again for taking them back.
const MOST_ROUNDS: usize = 24;

/// A link with its verdict and findings, which are to tell of the change.
pub(super) struct Broken<'a> {
    /// As the user or the build wrote them.
    pub words: &'a [OsString],
    pub command: &'a LinkCommand,
    pub verdict: &'a mut Verdict,
    pub findings: &'a mut [Finding],
}

pub(super) struct Mender<'a> {
    pub options: &'a Options,
    pub unbuilt: &'a Unbuilt,
    /// None where the user gave the commands. Their sources are not compiled again.
    pub permission: Option<&'a Permission<'a>>,
    /// Files that any of the links may be given.
    pub spare: Vec<PathBuf>,
    /// Whether to look for more around each link. A `check` has seen them all.
    pub looks_nearby: bool,
    /// Files that a build no longer makes, or has yet to make again. They mend nothing.
    pub obsolete: Vec<PathBuf>,
}

/// The search for one link's changes.
struct Search<'a> {
    link: Broken<'a>,
    line: Line,
    spare: Vec<FileId>,
    proposals: Vec<Proposal>,
    stage: Stage,
    rounds_left: usize,
    /// The changes that have been seen to help, for a link that cannot be mended in full.
    helpful: Vec<Proposal>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Adding,
    /// The link succeeds, and is tried without the change at this position.
    TakingBack(usize),
    Mended,
    GivenUp,
}

/// What the simulation says of a changed command.
#[derive(Default)]
struct Trial {
    succeeds: bool,
    /// The names that are still undefined. None where the change has done harm, or its effect cannot be seen.
    undefined: Option<HashSet<String>>,
    proposals: Vec<Proposal>,
}

/// Whether a verdict is one that a change to the command may turn.
pub(super) fn is_worth_mending(verdict: &Verdict, command: &LinkCommand) -> bool {
    let has_only_duplicates = !verdict.duplicates.is_empty() && verdict.undefined.is_empty();
    verdict.succeeds == Some(false) && (!has_only_duplicates || command.mode_left_on().whole)
}

impl Mender<'_> {
    /// `files` may have read the links' inputs already.
    pub fn mend(&self, links: Vec<Broken>, files: &mut Files) {
        let mut searches: Vec<Search> = links.into_iter().filter_map(Search::new).collect();
        for search in &mut searches {
            search.spare = self.open_spare_files(search.link.command, files);
        }
        let obsolete: HashSet<PathBuf> = self.obsolete.iter().map(|path| folder::identity(path)).collect();

        loop {
            let open: Vec<&mut Search> = searches.iter_mut().filter(|search| search.is_open()).collect();
            if open.is_empty() {
                break;
            }
            let parsed = open.par_iter().map(|search| self.parse(search)).collect();
            let trials = links::simulate_all(
                parsed,
                files,
                self.unbuilt,
                self.options,
                |at, prepared, whole, simulated| self.judge(open[at], prepared, whole, simulated, &obsolete),
            );
            for (search, trial) in open.into_iter().zip(trials) {
                search.advance(trial.unwrap_or_default());
            }
        }
        for search in searches {
            search.report();
        }
    }

    fn open_spare_files(&self, command: &LinkCommand, files: &mut Files) -> Vec<FileId> {
        let mut paths = self.spare.clone();
        if self.looks_nearby {
            paths.extend(files_near(command));
        }
        let requests: Vec<Request> = paths
            .into_iter()
            .map(|path| Request::new(path, Origin::Supplier))
            .collect();
        let mut spare: Vec<FileId> = files.open_all(&requests).into_iter().flat_map(|it| it.slices).collect();

        // The last build of a library has every name that this one has lost.
        if let Some(output) = files.known(&command.output) {
            spare.retain(|file| !output.slices.contains(file));
        }
        spare.into_iter().sorted_by_key(|file| file.0).dedup().collect()
    }

    fn parse(&self, search: &Search) -> Result<LinkCommand> {
        let command = search.link.command;
        if search.proposals.is_empty() {
            return Ok(command.clone());
        }
        let words = search.line_to_try().map(|line| line.words()).unwrap_or_default();
        let words: Vec<OsString> = words.into_iter().map(OsString::from).collect();
        let objects: Vec<PathBuf> = command.compiled.iter().map(|(object, _)| object.clone()).collect();
        let reuse = Permission::Reuse { objects: &objects };
        LinkCommand::parse(&words, &command.folder, self.permission.unwrap_or(&reuse))
    }

    fn judge(
        &self,
        search: &Search,
        prepared: &Prepared,
        whole: &Index,
        mut simulated: Simulated,
        obsolete: &HashSet<PathBuf>,
    ) -> Trial {
        let index = simulated.index;
        let is_obsolete = |path: &Path| !obsolete.is_empty() && obsolete.contains(&folder::identity(path));
        let old_duplicates = &search.link.verdict.duplicates;
        let mut duplicates = simulated.link.duplicates().map(|name| text(index.link_name(name)));
        let has_new_duplicate = duplicates.any(|name| !old_duplicates.contains(&name));
        drop(duplicates);
        if has_new_duplicate || !simulated.link.unknowns.is_empty() || index.files().any(|file| is_obsolete(&file.path))
        {
            return Trial::default();
        }

        let mut trial = Trial {
            succeeds: simulated.link.succeeds() == Some(true),
            ..Trial::default()
        };
        let (Stage::Adding, false, Some(line)) = (search.stage, trial.succeeds, search.line_to_try()) else {
            return trial;
        };
        // A file that is missing hides every undefined name.
        if simulated.link.missing_files().next().is_none() {
            let unresolved = &simulated.resolution.unresolved;
            trial.undefined = Some(unresolved.iter().map(|missing| text(missing.name)).collect());
        }

        let mut spare = search.spare.clone();
        spare.retain(|file| !prepared.opened.files.contains(file));
        let spare = whole.narrowed_to(&spare);
        simulated.diagnose(&spare, self.options);
        let failure = FailedLink {
            line: &line,
            link: &simulated.link,
            opened: &prepared.opened,
            unresolved: &simulated.resolution.unresolved,
            runtime: simulated.runtime,
            index,
            spare: &spare,
        };
        trial.proposals = failure.proposals();
        trial
    }
}

impl<'a> Search<'a> {
    fn new(link: Broken<'a>) -> Option<Self> {
        // With the compiler's libraries linked whole, any finding may be a mere consequence.
        let has_own_fix = link.findings.iter().any(|finding| finding.keeps_own_fix);
        if has_own_fix && !link.command.mode_left_on().whole {
            return None;
        }
        Some(Self {
            line: Line::read(link.words, link.command)?,
            link,
            spare: Vec::new(),
            proposals: Vec::new(),
            stage: Stage::Adding,
            rounds_left: MOST_ROUNDS,
            helpful: Vec::new(),
        })
    }

    fn is_open(&self) -> bool {
        matches!(self.stage, Stage::Adding | Stage::TakingBack(_))
    }

    fn line_to_try(&self) -> Option<Line> {
        let all = self.proposals.iter().enumerate();
        let tried = all.filter(|&(at, _)| self.stage != Stage::TakingBack(at));
        self.line.with(tried.map(|(_, proposal)| &proposal.change))
    }

    fn advance(&mut self, trial: Trial) {
        self.rounds_left -= 1;
        self.stage = match self.stage {
            Stage::Adding if trial.succeeds && self.proposals.is_empty() => Stage::GivenUp,
            Stage::Adding if trial.succeeds => {
                self.rounds_left = MOST_ROUNDS;
                self.take_back_from(0)
            }
            Stage::Adding => self.add(trial),
            Stage::TakingBack(at) if trial.succeeds => {
                self.proposals.remove(at);
                self.take_back_from(at)
            }
            Stage::TakingBack(at) => self.take_back_from(at + 1),
            finished @ (Stage::Mended | Stage::GivenUp) => finished,
        };
    }

    fn take_back_from(&self, at: usize) -> Stage {
        if at < self.proposals.len() && self.proposals.len() > 1 && self.rounds_left > 0 {
            Stage::TakingBack(at)
        } else {
            Stage::Mended
        }
    }

    fn add(&mut self, mut trial: Trial) -> Stage {
        if let Some(undefined) = &trial.undefined {
            self.helpful.clone_from(&self.proposals);
            for proposal in &mut self.helpful {
                proposal.mends.retain(|name| !undefined.contains(name));
            }
        }

        let is_new = |new: &Proposal| !self.proposals.iter().any(|earlier| new.repeats(earlier));
        trial.proposals.retain(is_new);
        if trial.proposals.is_empty() || self.rounds_left == 0 {
            return Stage::GivenUp;
        }
        self.proposals.extend(trial.proposals);
        Stage::Adding
    }

    fn report(self) {
        let is_mended = self.stage == Stage::Mended;
        let proposals = if is_mended { &self.proposals } else { &self.helpful };
        if proposals.is_empty() {
            return;
        }

        let wording = Wording::new(&self.line, self.link.command);
        let worded: Vec<Remedy> = proposals.iter().map(|proposal| wording.remedy(proposal)).collect();
        let mut remedies: HashMap<String, Remedy> = HashMap::default();
        for (proposal, remedy) in proposals.iter().zip(&worded) {
            remedies.extend(proposal.mends.iter().map(|name| (name.clone(), remedy.clone())));
        }

        let mended = self.line_to_try().filter(|_| is_mended);
        let verdict = self.link.verdict;
        if let Some(line) = mended {
            verdict.mended = Some(line.words());
            verdict.changes = worded.iter().map(|remedy| remedy.help.clone()).unique().collect();

            // The change that was proposed for these was taken back, since another mends them too.
            let of_all = match worded.as_slice() {
                [only] => only.clone(),
                _ => Remedy {
                    help: verdict.changes.join("; "),
                    lacking: None,
                },
            };
            for name in &verdict.undefined {
                remedies.entry(name.clone()).or_insert_with(|| of_all.clone());
            }
        }
        rules::apply_remedies(self.link.findings, &remedies);
    }
}
