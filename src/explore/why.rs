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
    link: Option<&'a Link>,
    causes: HashMap<UnitId, Cause>,
}

impl<'a> Inquiry<'a> {
    pub fn new(index: &'a Index<'a>, resolution: &'a Resolution<'a>, link: Option<&'a Link>) -> Self {
        let mut inquiry = Self {
            index,
            resolution,
            link,
            causes: HashMap::default(),
        };
        inquiry.causes = match link {
            Some(link) => link.loads.iter().rev().map(|load| (load.unit, load.cause)).collect(),
            None => inquiry.shortest_chains(resolution),
        };
        inquiry
    }

    /// Without a link line, chains start at the loose objects that no other unit needs, `main` first.
    fn shortest_chains(&self, resolution: &Resolution) -> HashMap<UnitId, Cause> {
        let index = self.index;
        let loose = resolution
            .units
            .iter()
            .copied()
            .filter(|&unit| index.inputs[unit].member.is_none());
        let has_main = |&unit: &UnitId| {
            index
                .symbols(unit)
                .any(|(name, symbol)| symbol.is_strong() && index.name(name).is_main())
        };
        let (mains, others): (Vec<UnitId>, Vec<UnitId>) = loose.partition(has_main);
        let mut causes: HashMap<UnitId, Cause> = HashMap::default();
        for roots in [mains, others] {
            let mut pending: VecDeque<UnitId> = roots.into_iter().filter(|unit| !causes.contains_key(unit)).collect();
            causes.extend(pending.iter().map(|&unit| (unit, Cause::Named)));
            while let Some(user) = pending.pop_front() {
                for (name, _) in index.symbols(user).filter(|(_, symbol)| symbol.is_needed()) {
                    if let Some(supplier) = self
                        .winner(name)
                        .map(|entry| entry.unit)
                        .filter(|unit| !causes.contains_key(unit))
                    {
                        causes.insert(supplier, Cause::Name(name, Some(user)));
                        pending.push_back(supplier);
                    }
                }
            }
        }
        causes
    }

    /// Without a link line: an object before a library, and else the first that was named.
    fn winner(&self, name: NameId) -> Option<Entry> {
        self.resolution.winner(self.index, name, None)
    }

    /// One answer for each name that the query matches, by link name, source name or glob.
    pub fn answer(&self, query: &str) -> Vec<Answer> {
        let (index, pattern) = (self.index, Pattern::new(query));
        let statics = index
            .units
            .iter()
            .flat_map(|&unit| &index.inputs[unit].locals)
            .map(|symbol| symbol.name);
        let known = index
            .ids()
            .filter(|&name| !index.definitions(name).is_empty() || !index.references(name).is_empty());
        let names: Vec<&[u8]> = known.map(|name| index.link_name(name)).chain(statics).collect();
        let matching = |fragment: &[u8]| -> Vec<&[u8]> {
            let likely = names
                .par_iter()
                .filter(|name| memchr::memmem::find(name, fragment).is_some());
            likely
                .filter(|name| pattern.matches_name(Name::new(name, index.target)))
                .copied()
                .collect()
        };
        // Demangling every name is slow, and most source names show their last word in the link name.
        let last_word = query.split('(').next().and_then(|name| {
            name.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .rfind(|word| !word.is_empty())
        });
        let found = Some(matching(last_word.unwrap_or_default().as_bytes()))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| matching(b""));
        let found: Vec<&[u8]> = found.into_iter().sorted().dedup().collect();
        let statics = index
            .units
            .iter()
            .flat_map(|&unit| index.inputs[unit].locals.iter().map(move |symbol| (symbol.name, unit)));
        let statics = statics
            .filter(|(name, _)| found.binary_search(name).is_ok())
            .into_group_map();
        let mut answers: Vec<Answer> = found
            .iter()
            .map(|name| self.about(name, statics.get(name).map_or(&[], Vec::as_slice)))
            .collect();
        self.add_lines(&mut answers);
        answers
    }

    fn about(&self, link_name: &[u8], statics: &[UnitId]) -> Answer {
        let (index, inputs) = (self.index, self.index.inputs);
        let id = index.find(link_name);
        let winner = id.and_then(|name| self.winner(name));
        let loaded = |unit: UnitId| self.link.map(|_| self.causes.contains_key(&unit));
        let site = |&entry: &Entry| {
            let symbol = index.symbol(entry);
            let location = if symbol.defined {
                Location::definition(inputs, entry.unit, symbol.name)
            } else {
                Location::reference(inputs, entry.unit, symbol.name)
            };
            Site {
                location,
                binding: symbol.binding,
                wins: Some(entry) == winner,
                loaded: loaded(entry.unit),
            }
        };
        let statics = statics.iter().map(|&unit| Site {
            location: Location::definition(inputs, unit, link_name),
            binding: Binding::Local,
            wins: false,
            loaded: loaded(unit),
        });
        let in_order = |site: &Site| (!site.wins, site.loaded == Some(false));
        Answer {
            symbol: text(link_name),
            name: Name::new(link_name, index.target).source(),
            target: index.target.to_string(),
            definitions: id
                .iter()
                .flat_map(|&name| index.definitions(name))
                .map(site)
                .chain(statics)
                .sorted_by_key(in_order)
                .collect(),
            references: id
                .iter()
                .flat_map(|&name| index.references(name))
                .map(site)
                .sorted_by_key(in_order)
                .collect(),
            chain: winner.map(|entry| self.chain(entry.unit)).unwrap_or_default(),
        }
    }

    fn chain(&self, unit: UnitId) -> Vec<Step> {
        let (index, inputs) = (self.index, self.index.inputs);
        let asker = |unit: &UnitId| match self.causes.get(unit)? {
            Cause::Name(_, user) => *user,
            Cause::Named | Cause::Whole => None,
        };
        let step = |unit: UnitId| {
            let cause = *self.causes.get(&unit)?;
            let name = if let Cause::Name(name, _) = cause {
                Some(index.name(name))
            } else {
                None
            };
            Some(Step {
                unit: inputs.describe(unit),
                by: asker(&unit).map(|user| inputs.describe(user)),
                symbol: name.map(|name| text(name.link)),
                name: name.map(|name| name.source()),
                whole_archive: matches!(cause, Cause::Whole),
            })
        };
        let upwards: Vec<Step> = std::iter::successors(Some(unit), asker)
            .take(self.causes.len())
            .filter_map(step)
            .collect();
        upwards.into_iter().rev().collect()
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
        let word = query
            .split('(')
            .next()
            .unwrap_or(query)
            .rsplit("::")
            .next()
            .unwrap_or(query)
            .trim_matches('*');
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
