//! Judges the links that builds recorded, and says what is left to inference.

use rayon::prelude::*;

use super::Options;
use super::freshness::{self, Outdated};
use super::judge::{self, Evidence};
use super::links::{self, Prepared, Simulated};
use super::mend::{Broken, Mender, is_worth_mending};
use super::recorded::{RecordedBuild, RecordedLink};
use crate::index::{Entry, Index};
use crate::input::Store;
use crate::input::folder::has_extension;
use crate::link::infer::{KnownLink, Standing};
use crate::load::Files;
use crate::model::words::list;
use crate::model::{Finding, Origin, Verdict};
use crate::progress::Progress;
use crate::rules::Occasion;

pub(super) struct JudgedLink {
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    pub known: KnownLink,
}

pub(super) struct Judge<'a> {
    /// Of every file, for one target.
    pub whole: &'a Index<'a>,
    /// Of the build's files and leftovers, in which a name that a link lacks may be found.
    pub build: &'a Index<'a>,
    pub outdated: &'a Outdated,
    /// None where only the links' units are wanted, and no findings.
    pub options: Option<&'a Options>,
}

impl Judge<'_> {
    /// Each of the build's links that is for this target, with its position.
    pub fn judge_all(&self, build: &RecordedBuild) -> Vec<(usize, JudgedLink)> {
        let progress = Progress::start("linking", build.links.len());
        let judge = |(position, link): (usize, &RecordedLink)| {
            let prepared = link.prepared.as_ref().ok().filter(|_| link.unbuilt.is_empty())?;
            if prepared.opened.target != self.whole.target {
                return None;
            }
            let judged = prepared.simulate(self.whole, &build.unbuilt, |simulated| {
                self.judge(build, link, prepared, simulated)
            });
            Some((position, judged))
        };
        let mut judged: Vec<(usize, JudgedLink)> = build
            .links
            .par_iter()
            .enumerate()
            .map(judge)
            .inspect(|_| progress.step())
            .flatten()
            .collect();
        drop(progress);

        if let Some(options) = self.options {
            self.mend(build, &mut judged, options);
        }
        judged
    }

    fn mend(&self, build: &RecordedBuild, judged: &mut [(usize, JudgedLink)], options: &Options) {
        let mut broken = Vec::new();
        for (position, judged) in judged {
            let link = &build.links[*position];
            if let Ok(prepared) = &link.prepared
                && is_worth_mending(&judged.verdict, &prepared.command)
            {
                broken.push(Broken {
                    words: &link.step.command.words,
                    command: &prepared.command,
                    verdict: &mut judged.verdict,
                    findings: &mut judged.findings,
                });
            }
        }
        if broken.is_empty() {
            return;
        }

        let inputs = self.build.inputs;
        let (mut spare, mut obsolete) = (Vec::new(), Vec::new());
        for &file in self.build.file_ids() {
            if inputs[file].origin == Origin::Leftover || self.outdated.first_among(&[file]).is_some() {
                obsolete.push(inputs[file].path.clone());
            } else if inputs[file].is_subject() {
                spare.push(inputs[file].path.clone());
            }
        }
        let mender = Mender {
            options,
            unbuilt: &build.unbuilt,
            permission: Some(&build.permission()),
            spare,
            looks_nearby: false,
            obsolete,
        };
        // The audit still borrows its own files, and the mender has to add to them.
        mender.mend(broken, &mut Files::new(&Store::default(), &options.arches));
    }

    fn judge(
        &self,
        build: &RecordedBuild,
        link: &RecordedLink,
        prepared: &Prepared,
        mut simulated: Simulated,
    ) -> JudgedLink {
        let inputs = self.whole.inputs;
        if simulated.link.succeeds() == Some(false) {
            simulated
                .link
                .unknowns
                .extend(self.reason_to_distrust(build, link, prepared, &simulated));
        }
        if simulated.link.succeeds().is_none() {
            return JudgedLink {
                verdict: simulated.verdict(),
                findings: Vec::new(),
                known: KnownLink {
                    files: link.files.clone(),
                    standing: Standing::Unknown,
                },
            };
        }

        if !simulated.link.faults.is_empty()
            && let Some(file) = self.outdated.first_among(&link.files)
        {
            simulated
                .link
                .unknowns
                .push(format!("{} is out of date", inputs[file].path.display()));
        }
        let mut findings = Vec::new();
        if let Some(options) = self.options {
            simulated.diagnose(self.build, options);
            // An old build of a source may still have the name that the source has lost.
            for missing in &mut simulated.resolution.unresolved {
                let is_outdated = |entry: &mut Entry| self.outdated.first_among(&[inputs[entry.unit].file]).is_some();
                missing.elsewhere.take_if(is_outdated);
            }
            let evidence = Evidence {
                index: simulated.index,
                runtime: simulated.runtime,
                resolution: &simulated.resolution,
                promises: None,
                occasion: Occasion::RecordedLink(&simulated.link),
            };
            findings = judge::judge(&evidence, options);
        }

        let standing = Standing::Simulated {
            units: simulated.link.loads.iter().map(|load| load.unit).collect(),
            leaves_names_to_loader: !prepared.command.minds_undefined(),
            is_partial: !prepared.command.makes_an_image(),
        };
        JudgedLink {
            verdict: simulated.verdict(),
            findings,
            known: KnownLink {
                files: link.files.clone(),
                standing,
            },
        }
    }

    /// Why a failure may be one of this machine or of the simulation, and not of the build.
    fn reason_to_distrust(
        &self,
        build: &RecordedBuild,
        link: &RecordedLink,
        prepared: &Prepared,
        simulated: &Simulated,
    ) -> Option<String> {
        let missing: Vec<String> = simulated
            .link
            .missing_files()
            .map(|input| input.spelling.clone())
            .collect();
        let has_succeeded = freshness::has_succeeded(self.whole.inputs, link, prepared);

        if !missing.is_empty() && (has_succeeded || build.plan.was_moved) {
            Some(format!(
                "it was made in another place, and {} cannot be found from here",
                list(missing)
            ))
        } else if has_succeeded {
            Some("its output is up to date, so the linker has accepted what the simulation does not".to_owned())
        } else {
            None
        }
    }
}

/// For a link that no target's index has simulated.
pub(super) fn unsimulated(link: &RecordedLink) -> JudgedLink {
    let (reason, standing) = match &link.prepared {
        _ if !link.unbuilt.is_empty() => {
            let names = list(link.unbuilt.iter().map(|path| path.display().to_string()));
            let lacks_library = link.unbuilt.iter().any(|path| !has_extension(path, &["o", "obj"]));
            (
                format!("the build has yet to make {names}"),
                Standing::NotBuilt { lacks_library },
            )
        }
        Err(error) => (error.to_string(), Standing::Unknown),
        Ok(_) => (
            "none of its inputs is among the audited files".to_owned(),
            Standing::Unknown,
        ),
    };
    JudgedLink {
        verdict: links::unknown_verdict(&link.step.command, reason),
        findings: Vec::new(),
        known: KnownLink {
            files: link.files.clone(),
            standing,
        },
    }
}
