//! Reads the relocations of the loaded objects.

use foldhash::HashMap;
use rayon::prelude::*;

use super::copies::CopyCheck;
use super::groups::Groups;
use super::notes::{NonPic, Relocations, Site, Stack, Use};
use super::pic::PicCheck;
use crate::format;
use crate::index::NameId;
use crate::link::command::Product;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Rank, SymbolTable};
use crate::model::{Content, Format, Kind, Layout, Outline, StackNote, Symbol, Unit, UnitId, Usage};

pub(in crate::link::simulate) fn scan<'a>(job: &Job<'a>, table: &SymbolTable<'a>) -> Relocations<'a> {
    let scanner = Scanner {
        job,
        table,
        pic: PicCheck::new(job, table),
        copies: CopyCheck::new(job, table),
    };
    let objects: Vec<UnitId> = table.loaded_objects().collect();
    objects
        .par_iter()
        .map(|&unit| scanner.scan_unit(unit))
        .reduce(Relocations::default, Relocations::merge)
}

struct Scanner<'a, 'j> {
    job: &'j Job<'a>,
    table: &'j SymbolTable<'a>,
    /// None where the image is not position-independent.
    pic: Option<PicCheck<'a, 'j>>,
    copies: CopyCheck<'a>,
}

impl<'a> Scanner<'a, '_> {
    fn scan_unit(&self, unit: UnitId) -> Relocations<'a> {
        let object = &self.job.index.inputs[unit];
        let mut found = Relocations::default();
        let Some(outline) = format::outline(object) else {
            found.unread.insert(unit);
            return found;
        };
        note_sections(unit, outline, &mut found);

        if self.is_suspect(unit, outline)
            && let Some(layout) = format::layout(object)
        {
            self.scan_relocations(unit, &layout, &mut found);
        }
        found
    }

    /// Whether any of the unit's relocations could be worth a note.
    fn is_suspect(&self, unit: UnitId, outline: &Outline) -> bool {
        let index = self.job.index;
        let is_relocated_at_load = self.job.command.product != Product::Program;
        let minds_position = outline.is_position_dependent && is_relocated_at_load;
        if minds_position || outline.has_unlisted_use || self.judges_instructions() {
            return true;
        }

        let mut used = index.entries(unit).zip(&outline.uses).filter(|(_, uses)| uses.any);
        used.any(|((_, name), uses)| {
            self.table.is_undefined(name)
                || self.table.wrapped(name) != name
                || self.copies.concerns(index.link_name(name))
                || uses.relative && self.pic.as_ref().is_some_and(|pic| pic.minds_distance_to(name))
        })
    }

    fn scan_relocations(&self, unit: UnitId, layout: &Layout<'a>, found: &mut Relocations<'a>) {
        let index = self.job.index;
        let names = self.global_names(unit, layout);
        let is_relocated_at_load = self.job.command.product != Product::Program;
        for (number, section) in (0..).zip(&layout.sections) {
            for relocation in &section.relocations {
                let Some(place) = layout.places.get(relocation.place as usize) else {
                    continue;
                };
                let site = Site {
                    unit,
                    section: number,
                    offset: relocation.offset,
                };
                let usage = relocation.usage;
                let name = if place.global {
                    names.get(&relocation.place).copied()
                } else {
                    None
                };

                if is_relocated_at_load && usage == Usage::Pointer && section.read_only {
                    found.patches_text = true;
                }
                let immovable = self.copies.refuses(section, usage, place);
                if immovable.is_some()
                    || self
                        .pic
                        .as_ref()
                        .is_some_and(|pic| pic.refuses(section, usage, place, name))
                {
                    let name = if place.global { index.find(place.name) } else { None };
                    found.non_pic.push((
                        site,
                        NonPic {
                            unit,
                            name,
                            usage,
                            immovable,
                        },
                    ));
                }

                let Some(name) = name else { continue };
                if self.table.is_undefined(name) {
                    found.undefined.push(Use { site, name });
                }
                if section.content == Content::Code && self.judges_instructions() {
                    self.note_instruction(Use { site, name }, usage, found);
                }
            }
        }
    }

    /// Whether the kind of instruction that uses a name can fail the link.
    fn judges_instructions(&self) -> bool {
        match self.job.linker.format() {
            Format::MachO => true,
            Format::Elf | Format::Coff => false,
        }
    }

    fn note_instruction(&self, used: Use, usage: Usage, found: &mut Relocations) {
        let state = self.table.state(used.name);
        if usage.is_call() && (state.is_undefined() || state.rank() == Some(Rank::Shared)) {
            found.outside_calls.push(used);
        }

        let Some(winner) = self.table.winner(used.name) else {
            return;
        };
        let kind = self.job.index.symbol(winner).kind;
        if kind != Kind::Unknown && (kind == Kind::ThreadLocal) != (usage == Usage::ThreadLocal) {
            found.thread_local_misuses.push(used);
        }
    }

    /// The name behind each of the unit's symbol numbers. Looking names up is slow, so this leaves out
    /// those that cannot matter: in a plain link of a program, all but the undefined ones.
    fn global_names(&self, unit: UnitId, layout: &Layout) -> HashMap<u32, NameId> {
        let command = self.job.command;
        let needs_all = command.product == Product::Shared || self.judges_instructions() || !command.wraps.is_empty();
        let mut names = HashMap::default();
        if !needs_all
            && !self
                .job
                .index
                .symbols(unit)
                .any(|(name, _)| self.table.is_undefined(name))
        {
            return names;
        }

        for (number, place) in (0..).zip(&layout.places) {
            if place.global
                && (needs_all || place.section.is_none())
                && let Some(name) = self.table.target_of(place)
            {
                names.insert(number, name);
            }
        }
        names
    }
}

fn note_sections<'a>(unit: UnitId, outline: &'a Outline, found: &mut Relocations<'a>) {
    found.groups = Groups::of(unit, outline);
    found
        .section_names
        .extend(outline.section_names.iter().map(Box::as_ref));
    match outline.stack_note {
        StackNote::Executable => found.stacks.push((unit, Stack::Requested)),
        StackNote::Plain => found.has_stack_note = true,
        StackNote::Absent => found.stacks.push((unit, Stack::Unmarked)),
    }
}

/// Whether the object has a relocation against one of its global symbols whose usage passes a test.
pub(in crate::link::simulate) fn has_use(object: &Unit, symbol: &Symbol, test: impl Fn(Usage) -> bool) -> bool {
    let layout = format::layout(object).unwrap_or_default();
    let mut uses = layout.uses();
    uses.any(|(_, relocation, place)| test(relocation.usage) && place.global && place.name == symbol.name)
}
