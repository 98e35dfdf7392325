//! The source line of each definition and reference that a finding names.

use std::cell::LazyCell;
use std::path::PathBuf;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::dwarf::{Dwarf, Symbols, Tree};
use super::lines::Lines;
use super::source::Source;
use super::{codeview, excerpt};
use crate::format;
use crate::format::debug_sections::{self, DebugSections};
use crate::model::{Content, Inputs, Layout, Location, Name, Role, Unit};

/// Fills in the file and line of each location that lacks them, where its unit records them,
/// and the text of each definition's line.
pub(crate) fn locate<'l>(inputs: &Inputs, locations: impl Iterator<Item = &'l mut Location>) {
    let mut locations = locations.collect_vec();
    find_lines(inputs, locations.iter_mut().map(|location| &mut **location));
    excerpt::quote(inputs, locations.into_iter());
}

/// As [`locate`], without the text.
pub(crate) fn find_lines<'l>(inputs: &Inputs, locations: impl Iterator<Item = &'l mut Location>) {
    let wanted = locations.filter(|location| location.file.is_none() && location.symbol.is_some());
    let by_unit = wanted
        .filter_map(|location| Some((location.unit?, location)))
        .into_group_map();
    by_unit.into_par_iter().for_each(|(unit, locations)| {
        locate_in(&inputs[unit], locations);
    });
}

/// Where the unit's source was when it was compiled, if its DWARF says.
pub(crate) fn source_path(unit: &Unit) -> Option<PathBuf> {
    if !unit.has_dwarf {
        return None;
    }
    let sections = DebugSections::read(unit)?;
    let source = Dwarf::read(&sections).ok()?.compiled_file()?;
    Some(PathBuf::from(&source.path))
}

fn locate_in(unit: &Unit, locations: Vec<&mut Location>) -> Option<()> {
    let has_dwarf = unit.has_dwarf;
    if !has_dwarf && !debug_sections::has_codeview(unit) {
        return None;
    }

    let sections = DebugSections::read(unit)?;
    let layout = format::layout(unit)?;
    let dwarf = Dwarf::read(&sections).ok()?;
    let lines = if has_dwarf {
        dwarf.lines()
    } else {
        codeview::lines(&sections)
    };
    let code = Code::new(&layout, &sections, lines.unwrap_or_default());

    // Most locations are calls, for which the line table is enough.
    let tree = LazyCell::new(|| Tree::read(&dwarf).ok());
    let symbols = LazyCell::new(|| tree.as_ref().map(Tree::symbols));
    let entry = |name: &[u8]| Symbols::get(symbols.as_ref()?, Name::new(name, unit.target));
    let definition = |name: &[u8]| {
        let described = entry(name)
            .filter(|node| !node.is_declaration)
            .and_then(|node| node.source());
        described.or_else(|| code.start_of(name))
    };

    for location in locations {
        let name = location.symbol.as_ref()?.as_bytes();
        let source = match location.role {
            Role::Reference => code
                .line_that_uses(name)
                .or_else(|| code.variables_that_hold(name).find_map(definition))
                .or_else(|| entry(name)?.source()),
            _ => definition(name),
        };
        *location = location.clone().written_at(source.as_ref());
    }
    Some(())
}

/// Where an object defines and uses its names.
struct Code<'a> {
    sections: &'a DebugSections<'a>,
    lines: Lines,
    starts: HashMap<&'a [u8], u64>,
    /// The named places and the end of each section, in order of address.
    labels: Vec<Label<'a>>,
    uses: HashMap<&'a [u8], Vec<Use>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Label<'a> {
    address: u64,
    /// Empty for the end of a section.
    name: &'a [u8],
}

/// A relocation against a name.
struct Use {
    /// What the section that has the relocation holds.
    content: Content,
    address: u64,
}

impl<'a> Code<'a> {
    fn new(layout: &Layout<'a>, sections: &'a DebugSections<'a>, lines: Lines) -> Self {
        let mut labels = Vec::new();
        for place in &layout.places {
            if let Some(section) = place.section
                && !place.name.is_empty()
            {
                let address = sections.address(section, place.offset);
                labels.push(Label {
                    address,
                    name: place.name,
                });
            }
        }
        for (number, section) in (0..).zip(&layout.sections) {
            let address = sections.address(number, section.size);
            labels.push(Label { address, name: b"" });
        }
        labels.sort();

        let starts = labels.iter().map(|label| (label.name, label.address)).collect();
        let mut code = Self {
            sections,
            lines,
            starts,
            labels,
            uses: HashMap::default(),
        };
        code.add_uses(layout);
        code
    }

    fn add_uses(&mut self, layout: &Layout<'a>) {
        for (number, section) in (0..).zip(&layout.sections) {
            for relocation in &section.relocations {
                let Some(place) = layout.places.get(relocation.place as usize) else {
                    continue;
                };
                // MinGW's code reaches a variable through a pointer, in a section that is named after it.
                let pointed_to = layout
                    .section_of(place)
                    .and_then(|home| home.name.strip_prefix(b".rdata$.refptr."));
                if let Some(name) = pointed_to.or(place.global.then_some(place.name)) {
                    let address = self.sections.address(number, relocation.offset);
                    self.uses.entry(name).or_default().push(Use {
                        content: section.content,
                        address,
                    });
                }
            }
        }
    }

    fn start_of(&self, name: &[u8]) -> Option<Source> {
        self.lines.starting_at(*self.starts.get(name)?)
    }

    /// The first use that the user wrote, rather than one inlined from a header.
    fn line_that_uses(&self, name: &[u8]) -> Option<Source> {
        let uses = self.uses.get(name)?;
        let in_code = uses.iter().filter(|used| used.content == Content::Code);
        let sources = in_code.filter_map(|used| self.lines.at(used.address));
        sources.min_by_key(|source| (source.file.is_system, source.file.is_header(), source.line))
    }

    /// The variables whose initial value has the address of `name`.
    fn variables_that_hold(&self, name: &[u8]) -> impl Iterator<Item = &'a [u8]> {
        let uses = self.uses.get(name).into_iter().flatten();
        let in_data = uses.filter(|used| matches!(used.content, Content::Constants | Content::Variables));
        in_data
            .flat_map(|used| self.labels_over(used.address))
            .map(|label| label.name)
    }

    /// The nearest label at or before an address, with its aliases.
    fn labels_over(&self, address: u64) -> &[Label<'a>] {
        let end = self.labels.partition_point(|label| label.address <= address);
        let mut by_address = self.labels[..end].chunk_by(|a, b| a.address == b.address);
        by_address.next_back().unwrap_or_default()
    }
}
