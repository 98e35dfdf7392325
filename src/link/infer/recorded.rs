//! Puts what a build recorded over what was inferred. A simulated link has the last word on the units that
//! it loads, and inference keeps the rest: the unused members of archives, and what no link covers.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::index::Index;
use crate::link::sameness::are_identical;
use crate::link::{Clash, Resolution, Unresolved};
use crate::model::{FileId, UnitId};

/// What is known of one of a build's links.
pub(crate) struct KnownLink {
    /// Its inputs that are there.
    pub files: Vec<FileId>,
    pub standing: Standing,
}

pub(crate) enum Standing {
    Simulated {
        /// Those that it loads.
        units: Vec<UnitId>,
        /// As an ELF shared library does by default.
        leaves_names_to_loader: bool,
        /// It makes an object (`ld -r`), so a later link decides about undefined names.
        is_partial: bool,
    },
    NotBuilt {
        lacks_library: bool,
    },
    /// It cannot be simulated, so inference takes over for its inputs.
    Unknown,
}

pub(crate) struct Recorded<'r> {
    pub links: Vec<&'r KnownLink>,
    /// The files that this build answers for. The others are another build's, and only supply names.
    pub own: &'r HashSet<FileId>,
    /// Those of them that it makes.
    pub products: HashSet<FileId>,
    /// It has objects or archives yet to make.
    pub is_unfinished: bool,
}

/// What the links say of a unit. An object and its copy in an archive share this.
#[derive(Clone, Copy, Default)]
struct Coverage {
    /// A simulated link loads it, and so has found its names or reported them.
    is_resolved: bool,
    is_in_open_library: bool,
    /// Loaded or not.
    is_in_simulated_link: bool,
    is_in_unknown_link: bool,
    is_in_unbuilt_link: bool,
    /// A link of it lacks a library that is yet to be made.
    awaits_library: bool,
}

struct Coverages {
    /// For each unit, the first that has the same bytes.
    firsts: Vec<UnitId>,
    by_first: HashMap<UnitId, Coverage>,
}

impl Recorded<'_> {
    /// Returns the units that are left to inference.
    pub fn overrule(&self, index: &Index, resolution: &mut Resolution) -> Vec<UnitId> {
        let coverages = self.coverages(index, resolution);
        self.replace_programs(resolution, &coverages);
        resolution
            .unresolved
            .retain_mut(|missing| self.keep_unresolved(index, missing, &coverages));
        resolution
            .clashes
            .retain_mut(|clash| self.keep_clash(index, clash, &coverages));

        let is_inferred = |&unit: &UnitId| {
            let coverage = coverages.of(unit);
            let is_covered = coverage.is_in_simulated_link || coverage.is_in_unbuilt_link;
            self.own.contains(&index.inputs[unit].file) && (coverage.is_in_unknown_link || !is_covered)
        };
        resolution.units.iter().copied().filter(is_inferred).collect()
    }

    fn coverages(&self, index: &Index, resolution: &Resolution) -> Coverages {
        let inputs = index.inputs;
        let mut coverages = Coverages {
            firsts: first_identical_units(index, resolution),
            by_first: HashMap::default(),
        };

        // Many links share an archive, whose members are then marked once.
        let mut by_file: HashMap<FileId, Coverage> = HashMap::default();
        for link in &self.links {
            for &file in &link.files {
                by_file.entry(file).or_default().note_input_of(&link.standing);
            }
        }
        for (file, of_file) in by_file {
            for unit in inputs[file].unit_ids() {
                coverages.of_mut(unit).add(of_file);
            }
        }

        for link in &self.links {
            if let Standing::Simulated {
                units,
                leaves_names_to_loader,
                is_partial: false,
            } = &link.standing
            {
                for &unit in units {
                    let coverage = coverages.of_mut(unit);
                    coverage.is_in_open_library |= leaves_names_to_loader;
                    coverage.is_resolved |= !leaves_names_to_loader;
                }
            }
        }
        coverages
    }

    /// Each simulated link is a program, in place of the one that was inferred from its `main`.
    fn replace_programs(&self, resolution: &mut Resolution, coverages: &Coverages) {
        let mut replaced: HashSet<u32> = HashSet::default();
        for &main in &resolution.mains {
            let coverage = coverages.of(main);
            if (coverage.is_in_simulated_link || coverage.is_in_unbuilt_link) && !coverage.is_in_unknown_link {
                replaced.extend(&resolution.programs[main.at()]);
            }
        }
        let mut next = resolution.programs.iter().flatten().max().map_or(0, |last| last + 1);
        for programs in &mut resolution.programs {
            programs.retain(|program| !replaced.contains(program));
        }

        for link in &self.links {
            let Standing::Simulated { units, .. } = &link.standing else {
                continue;
            };
            for &unit in units {
                for member in [unit, coverages.firsts[unit.at()]] {
                    let programs = &mut resolution.programs[member.at()];
                    if programs.last() != Some(&next) {
                        programs.push(next);
                    }
                }
            }
            resolution.load_orders.push(units.clone());
            next += 1;
        }
    }

    fn keep_unresolved(&self, index: &Index, missing: &mut Unresolved, coverages: &Coverages) -> bool {
        missing
            .users
            .retain(|&user| self.may_be_blamed(index, user, coverages.of(user)));
        let doubts: Option<Vec<&'static str>> = missing
            .users
            .iter()
            .map(|&user| self.doubt(index, user, coverages.of(user)))
            .collect();
        if let Some(doubts) = doubts {
            missing.doubt = missing.doubt.or(doubts.first().copied());
        }
        !missing.users.is_empty()
    }

    fn may_be_blamed(&self, index: &Index, user: UnitId, coverage: Coverage) -> bool {
        let unit = &index.inputs[user];
        if !self.own.contains(&unit.file) {
            return false;
        }
        if coverage.is_resolved {
            return false;
        }
        if coverage.is_in_unknown_link || coverage.is_in_simulated_link {
            return true;
        }

        // What it needs may be in a file that is yet to be made.
        let is_half_built_target = unit.member.is_none() && self.is_unfinished && self.products.contains(&unit.file);
        !is_half_built_target && !coverage.awaits_library
    }

    fn doubt(&self, index: &Index, user: UnitId, coverage: Coverage) -> Option<&'static str> {
        let is_unlinked =
            !coverage.is_in_simulated_link && !coverage.is_in_unknown_link && !coverage.is_in_unbuilt_link;
        if coverage.is_in_open_library {
            Some("a shared library here is linked without it, so the program that loads that may supply it")
        } else if is_unlinked && self.is_unfinished && self.products.contains(&index.inputs[user].file) {
            Some("the build is not finished, so a file that it has yet to make may define it")
        } else {
            None
        }
    }

    /// Where the links are known, they tell which definitions meet. Only those in one archive always do.
    fn keep_clash(&self, index: &Index, clash: &mut Clash, coverages: &Coverages) -> bool {
        let file_of = |unit: UnitId| index.inputs[unit].file;
        if let Ok(archive) = clash
            .definitions
            .iter()
            .map(|entry| file_of(entry.unit))
            .all_equal_value()
        {
            return self.own.contains(&archive);
        }

        clash.definitions.retain(|entry| {
            let coverage = coverages.of(entry.unit);
            let is_placed_by_records = coverage.is_in_simulated_link || self.products.contains(&file_of(entry.unit));
            self.own.contains(&file_of(entry.unit)) && (coverage.is_in_unknown_link || !is_placed_by_records)
        });
        clash.definitions.len() > 1
    }
}

impl Coverage {
    fn note_input_of(&mut self, standing: &Standing) {
        match standing {
            Standing::Simulated { .. } => self.is_in_simulated_link = true,
            Standing::Unknown => self.is_in_unknown_link = true,
            Standing::NotBuilt { lacks_library } => {
                self.is_in_unbuilt_link = true;
                self.awaits_library |= lacks_library;
            }
        }
    }

    fn add(&mut self, of_file: Self) {
        self.is_in_simulated_link |= of_file.is_in_simulated_link;
        self.is_in_unknown_link |= of_file.is_in_unknown_link;
        self.is_in_unbuilt_link |= of_file.is_in_unbuilt_link;
        self.awaits_library |= of_file.awaits_library;
    }
}

impl Coverages {
    fn of(&self, unit: UnitId) -> Coverage {
        self.by_first.get(&self.firsts[unit.at()]).copied().unwrap_or_default()
    }

    fn of_mut(&mut self, unit: UnitId) -> &mut Coverage {
        self.by_first.entry(self.firsts[unit.at()]).or_default()
    }
}

/// The copies of a unit may be other builds of its source. A link's word holds only for the same bytes.
fn first_identical_units(index: &Index, resolution: &Resolution) -> Vec<UnitId> {
    let mut firsts: Vec<UnitId> = index.inputs.unit_ids().collect();
    let mut builds: HashMap<UnitId, Vec<UnitId>> = HashMap::default();
    for &unit in &resolution.units {
        let known = builds.entry(resolution.original(unit)).or_default();
        match known.iter().find(|&&other| are_identical(index.inputs, unit, other)) {
            Some(&first) => firsts[unit.at()] = first,
            None => known.push(unit),
        }
    }
    firsts
}
