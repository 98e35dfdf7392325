//! Who defines a name, who uses it, and what pulled its member in.

use std::collections::VecDeque;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use crate::debug;
use crate::index::{Entry, Index, NameId, close_spellings};
use crate::link::{Cause, Link, Resolution};
use crate::model::spelling;
use crate::model::words::text;
use crate::model::{Binding, Location, Name, Pattern, UnitId};

#[derive(Serialize)]
pub(crate) struct Answer {
    pub symbol: String,
    pub name: String,
    pub target: String,
    pub definitions: Vec<Site>,
    pub references: Vec<Site>,
    /// From where the link starts down to the unit with the winning definition.
    pub chain: Vec<Step>,
}

#[derive(Serialize)]
pub(crate) struct Site {
    #[serde(flatten)]
    pub location: Location,
    pub binding: Binding,
    /// This is the definition that references reach.
    pub wins: bool,
    /// Whether the link loads the unit. None without a link command.
    pub loaded: Option<bool>,
}

#[derive(Serialize)]
pub(crate) struct Step {
    pub unit: String,
    /// The unit that wanted it. None where the command itself did.
    pub by: Option<String>,
    /// The name that it was wanted for. None where it was loaded unasked.
    pub symbol: Option<String>,
    pub name: Option<String>,
    /// Its whole archive was asked for.
    pub whole_archive: bool,
}

pub(crate) struct Inquiry<'a> {
    index: &'a Index<'a>,
    resolution: &'a Resolution<'a>,
    /// Whether `causes` has just the units that a link loads.
    knows_loads: bool,
    /// Why each unit is loaded.
    causes: HashMap<UnitId, Cause>,
}

impl<'a> Inquiry<'a> {
    pub fn in_link(index: &'a Index<'a>, resolution: &'a Resolution<'a>, link: &Link) -> Self {
        // Backwards, so that a unit which is loaded twice keeps its first cause.
        let causes = link.loads.iter().rev().map(|load| (load.unit, load.cause)).collect();
        Self {
            index,
            resolution,
            knows_loads: true,
            causes,
        }
    }

    pub fn inferred(index: &'a Index<'a>, resolution: &'a Resolution<'a>) -> Self {
        let causes = shortest_chains(index, resolution);
        Self {
            index,
            resolution,
            knows_loads: false,
            causes,
        }
    }

    /// One answer for each name that the query matches, by link name, source name or glob.
    pub fn answer(&self, query: &str) -> Vec<Answer> {
        let link_names = self.matching_names(query);
        let static_definers = self
            .statics()
            .filter(|(name, _)| link_names.binary_search(name).is_ok())
            .into_group_map();

        let mut answers = Vec::new();
        for link_name in link_names {
            let statics = static_definers.get(link_name).map_or(&[][..], Vec::as_slice);
            answers.push(self.about(link_name, statics));
        }

        self.add_lines(&mut answers);
        answers
    }

    /// The name of each static function and variable, with its unit.
    fn statics(&self) -> impl Iterator<Item = (&'a [u8], UnitId)> {
        let index = self.index;
        index
            .units
            .iter()
            .flat_map(move |&unit| index.inputs[unit].locals.iter().map(move |symbol| (symbol.name, unit)))
    }

    /// Sorted, each once.
    fn matching_names(&self, query: &str) -> Vec<&'a [u8]> {
        let index = self.index;
        let pattern = Pattern::new(query);
        let names: Vec<&[u8]> = index
            .ids()
            .filter(|&name| !index.definitions(name).is_empty() || !index.references(name).is_empty())
            .map(|name| index.link_name(name))
            .chain(self.statics().map(|(name, _)| name))
            .collect();

        let matches_containing = |fragment: &str| -> Vec<&'a [u8]> {
            names
                .par_iter()
                .copied()
                .filter(|name| memchr::memmem::find(name, fragment.as_bytes()).is_some())
                .filter(|name| pattern.matches_name(Name::new(name, index.target)))
                .collect()
        };

        // Demangling every name is slow, and most source names show their last word in the link name.
        let mut found = matches_containing(last_word(query));
        if found.is_empty() {
            found = matches_containing("");
        }

        found.sort_unstable();
        found.dedup();
        found
    }

    fn about(&self, link_name: &[u8], statics: &[UnitId]) -> Answer {
        let index = self.index;
        let mut definitions = Vec::new();
        let mut references = Vec::new();
        let mut chain = Vec::new();

        if let Some(name) = index.find(link_name) {
            let winner = self.winner(name);
            definitions.extend(index.definitions(name).iter().map(|&entry| self.site(entry, winner)));
            references.extend(index.references(name).iter().map(|&entry| self.site(entry, winner)));
            if let Some(winner) = winner {
                chain = self.chain(winner.unit);
            }
        }
        for &unit in statics {
            definitions.push(Site {
                location: Location::definition(index.inputs, unit, link_name),
                binding: Binding::Local,
                wins: false,
                loaded: self.is_loaded(unit),
            });
        }

        // The winner first, and what the link leaves out last.
        for sites in [&mut definitions, &mut references] {
            sites.sort_by_key(|site| (!site.wins, site.loaded == Some(false)));
        }

        Answer {
            symbol: text(link_name),
            name: Name::new(link_name, index.target).source(),
            target: index.target.to_string(),
            definitions,
            references,
            chain,
        }
    }

    /// Separate programs may each have their own. An answer shows that of the first user.
    fn winner(&self, name: NameId) -> Option<Entry> {
        let first_user = self.index.references(name).first().map(|entry| entry.unit);
        self.resolution.winner(self.index, name, first_user)
    }

    fn site(&self, entry: Entry, winner: Option<Entry>) -> Site {
        let symbol = self.index.symbol(entry);
        let location = if symbol.defined {
            Location::definition(self.index.inputs, entry.unit, symbol.name)
        } else {
            Location::reference(self.index.inputs, entry.unit, symbol.name)
        };

        Site {
            location,
            binding: symbol.binding,
            wins: Some(entry) == winner,
            loaded: self.is_loaded(entry.unit),
        }
    }

    fn is_loaded(&self, unit: UnitId) -> Option<bool> {
        self.knows_loads.then(|| self.causes.contains_key(&unit))
    }

    fn chain(&self, last: UnitId) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut next = Some(last);

        // No chain is longer than the list of causes, unless it runs in a circle.
        while let Some(unit) = next
            && let Some(&cause) = self.causes.get(&unit)
            && steps.len() < self.causes.len()
        {
            let (name, user) = match cause {
                Cause::Name(name, user) => (Some(self.index.name(name)), user),
                Cause::Named | Cause::Whole => (None, None),
            };
            steps.push(Step {
                unit: self.index.inputs.describe(unit),
                by: user.map(|user| self.index.inputs.describe(user)),
                symbol: name.map(|name| text(name.link)),
                name: name.map(|name| name.source()),
                whole_archive: matches!(cause, Cause::Whole),
            });
            next = user;
        }

        steps.reverse();
        steps
    }

    fn add_lines(&self, answers: &mut [Answer]) {
        let sites = answers
            .iter_mut()
            .flat_map(|answer| answer.definitions.iter_mut().chain(&mut answer.references));
        debug::locate(self.index.inputs, sites.map(|site| &mut site.location));
    }

    /// Names that the user may have meant.
    pub fn suggestions(&self, query: &str) -> Vec<String> {
        const MOST: usize = 3;
        let index = self.index;
        let unqualified = without_parameters(query).rsplit("::").next().unwrap_or(query);
        let word = unqualified.trim_matches('*');

        let spelled = index.target.spell(word);
        let close = close_spellings(index, &index.units, &[&spelled])
            .into_iter()
            .flatten()
            .map(|(_, symbol)| Name::new(symbol.name, index.target));

        let lower = word.to_lowercase();
        let is_near = |name: &Name| {
            let stem = text(name.stem()).to_lowercase();
            stem.contains(&lower)
                || stem.len().abs_diff(lower.len()) <= 2 && spelling::edits(&stem, &lower) <= 1 + lower.len() / 6
        };
        let near = index
            .ids()
            .map(|name| index.name(name))
            .filter(is_near)
            .k_smallest_by_key(MOST, |name| (name.stem().len().abs_diff(word.len()), name.link.len()));

        close
            .chain(near)
            .map(|name| name.source())
            .unique()
            .take(MOST)
            .collect()
    }
}

/// Without a link line, chains start at the objects with `main`, and then at the objects that those do not reach.
fn shortest_chains(index: &Index, resolution: &Resolution) -> HashMap<UnitId, Cause> {
    let objects = resolution
        .units
        .iter()
        .copied()
        .filter(|&unit| index.inputs[unit].member.is_none());
    let (mains, others): (Vec<UnitId>, Vec<UnitId>) = objects.partition(|&unit| defines_main(index, unit));

    let mut causes: HashMap<UnitId, Cause> = HashMap::default();
    for roots in [mains, others] {
        let mut pending: VecDeque<UnitId> = roots.into_iter().filter(|unit| !causes.contains_key(unit)).collect();
        causes.extend(pending.iter().map(|&unit| (unit, Cause::Named)));

        while let Some(user) = pending.pop_front() {
            for (name, symbol) in index.symbols(user) {
                if symbol.is_needed()
                    && let Some(supplier) = resolution.winner(index, name, Some(user))
                    && !causes.contains_key(&supplier.unit)
                {
                    causes.insert(supplier.unit, Cause::Name(name, Some(user)));
                    pending.push_back(supplier.unit);
                }
            }
        }
    }
    causes
}

fn defines_main(index: &Index, unit: UnitId) -> bool {
    index
        .symbols(unit)
        .any(|(name, symbol)| symbol.is_strong() && index.name(name).is_main())
}

/// `draw` of `ns::Shape::draw(int)`.
fn last_word(query: &str) -> &str {
    let mut words = without_parameters(query).split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.rfind(|word| !word.is_empty()).unwrap_or_default()
}

fn without_parameters(query: &str) -> &str {
    query.split_once('(').map_or(query, |(name, _)| name)
}
