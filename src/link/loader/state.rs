//! The variables that are meant to be single, and that two images of a process both have.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::functions;
use super::image::Image;
use super::known;
use super::load::Loader;
use super::twins::{self, Twins};
use crate::format::image_contents;
use crate::model::{Binding, Format, Name, Symbol, UnitId};

pub(crate) struct TwinVariable<'l> {
    pub name: &'l [u8],
    /// In the order of loading.
    pub images: [&'l Image<'l>; 2],
    /// The archive member that both have it from, where that is known.
    pub member: Option<UnitId>,
    pub harm: Harm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Harm {
    /// The loader makes the two one, and each image constructs and destroys that.
    ConstructedTwice,
    /// Each image has its own copy of an archive's variable.
    Split,
    /// Each has its own copy of a variable that a header defines, which the loader would join if it could see them.
    SplitByVisibility,
}

/// A compiled definition of a variable.
#[derive(Clone, Copy)]
struct Source<'a> {
    unit: UnitId,
    symbol: &'a Symbol<'a>,
}

/// For each of an image's variables, whether it starts as zero.
type Variables<'a> = HashMap<&'a [u8], bool>;

impl Loader<'_> {
    pub fn twin_variables(&self) -> Vec<TwinVariable<'_>> {
        let is_examined = |image: &Image| image.is_ours && !image.is_runtime();
        let mut meeting = HashSet::default();
        for process in &self.processes {
            let ours = process
                .images
                .iter()
                .copied()
                .filter(|&id| is_examined(&self.images[id]))
                .collect_vec();
            if ours.len() > 1 {
                meeting.extend(ours);
            }
        }
        if meeting.is_empty() {
            return Vec::new();
        }

        let mut variables = vec![Variables::default(); self.images.len()];
        for id in meeting {
            variables[id] = self.variables(&self.images[id]);
        }
        let names = variables.iter().map(|variables| variables.keys().copied().collect());
        let all_twins = twins::find(&self.processes, names.collect());
        let sources = self.sources(&all_twins.iter().flat_map(|twins| twins.names.clone()).collect());

        let found = all_twins
            .iter()
            .flat_map(|twins| self.harmed(twins, &variables[twins.second], &sources));
        found.unique_by(|variable| variable.name).collect()
    }

    fn variables<'l>(&'l self, image: &Image<'l>) -> Variables<'l> {
        let objects = image.objects.iter().map(|&unit| self.index.inputs[unit].bytes);
        let mut variables = Variables::default();
        for variable in objects.chain([image.bytes]).flat_map(image_contents::variables) {
            let name = Name::new(variable.name, self.index.target);
            if !known::is_the_toolchains(name) && !image.only_copies(name.link) {
                variables.insert(variable.name, variable.is_zeroed);
            }
        }
        variables
    }

    fn sources(&self, names: &HashSet<&[u8]>) -> HashMap<&[u8], Vec<Source<'_>>> {
        let mut sources: HashMap<&[u8], Vec<Source>> = HashMap::default();
        if names.is_empty() {
            return sources;
        }
        let inputs = self.index.inputs;
        for unit in self.index.subjects() {
            for symbol in inputs[unit].symbols.iter().chain(&inputs[unit].locals) {
                if symbol.defined && symbol.is_variable() && names.contains(symbol.name) {
                    sources.entry(symbol.name).or_default().push(Source { unit, symbol });
                }
            }
        }
        sources
    }

    fn harmed<'l>(
        &'l self,
        twins: &Twins<'_, 'l>,
        variables: &Variables,
        sources: &HashMap<&[u8], Vec<Source>>,
    ) -> Vec<TwinVariable<'l>> {
        let images = [&self.images[twins.first], &self.images[twins.second]];
        let second = images[1];
        let is_joined =
            |name: &[u8]| !second.binds_own_names && images.iter().all(|image| image.exports.contains_key(name));
        let used_at_start_up = std::cell::LazyCell::new(|| images.map(|image| self.used_at_start_up(image)));

        let mut found = Vec::new();
        for &name in &twins.names {
            let sources = sources.get(name).map_or(&[][..], Vec::as_slice);
            let member = sources.iter().find(|source| {
                let unit = source.unit;
                self.index.inputs[unit].member.is_some()
                    && !self.runtime.owns(self.index.inputs.file_of(unit))
                    && images.iter().all(|image| self.holds(image, unit))
            });

            let harm = if self.is_from_a_header(name, images, sources) {
                self.is_split_by_visibility(name, images)
                    .then_some(Harm::SplitByVisibility)
            } else if is_joined(name) {
                let is_constructed = match member {
                    Some(member) => functions::used_at_start_up(&self.index.inputs[member.unit]).contains(name),
                    None => used_at_start_up.iter().all(|names| names.contains(name)),
                };
                (is_constructed && second.looks_up(name)).then_some(Harm::ConstructedTwice)
            } else if let Some(member) = member {
                // Where the loader joins a member's functions, only the first image's copy ever runs.
                let mut symbols = self.index.inputs[member.unit].symbols.iter();
                let has_one_user = symbols.any(|symbol| symbol.is_strong() && is_joined(symbol.key()));
                // A static with a value is as often a table that lacks `const`.
                let is_state = member.symbol.binding != Binding::Local || variables[name];
                (is_state && !has_one_user).then_some(Harm::Split)
            } else {
                None
            };
            if let Some(harm) = harm {
                found.push(TwinVariable {
                    name,
                    images,
                    member: member.map(|member| member.unit),
                    harm,
                });
            }
        }
        found
    }

    /// Whether it is an inline function's static, an inline variable or a template's static member.
    fn is_from_a_header(&self, name: &[u8], images: [&Image; 2], sources: &[Source]) -> bool {
        let is_exported_as_such =
            |image: &&Image| image.exports.get(name).is_some_and(|export| !export.symbol.is_strong());
        let name = Name::new(name, self.index.target);
        if !name.is_mangled() {
            return false;
        }
        sources.iter().any(|source| source.symbol.merged)
            || images.iter().any(is_exported_as_such)
            || sources.is_empty() && is_static_of_a_hidden_function(name, images)
    }

    fn is_split_by_visibility(&self, name: &[u8], images: [&Image; 2]) -> bool {
        let are_both_exported = images.iter().all(|image| image.exports.contains_key(name));
        let is_split = match self.index.target.format {
            Format::Elf => !are_both_exported || images[1].binds_own_names,
            // dyld joins weak definitions even in a two-level namespace.
            Format::MachO => !are_both_exported,
            // One side would have to import it, and then it had no copy.
            Format::Coff => true,
        };
        is_split && !known::is_of_a_header_library(Name::new(name, self.index.target))
    }

    /// The global names that the image's start-up functions refer to.
    fn used_at_start_up<'l>(&'l self, image: &Image<'l>) -> HashSet<&'l [u8]> {
        let mut used = image_contents::used_at_start_up(image.bytes);
        for &unit in &image.objects {
            used.extend(functions::used_at_start_up(&self.index.inputs[unit]));
        }
        used
    }
}

/// `_ZZ5levelvE5value` is the static `value` of the function `_Z5levelv`. The name of a function that
/// is itself static has an `L` before its length, or lies in an unnamed namespace.
fn is_static_of_a_hidden_function(name: Name, images: [&Image; 2]) -> bool {
    let Some(rest) = name.bare.strip_prefix(b"_ZZ") else {
        return false;
    };
    let is_internal = rest.windows(2).any(|pair| pair[0] == b'L' && pair[1].is_ascii_digit())
        || memchr::memmem::find(rest, b"_GLOBAL__N").is_some();

    let prefix = &name.link[..name.link.len() - rest.len() - 1];
    let mut functions = memchr::memchr_iter(b'E', rest).map(|end| [prefix, &rest[..end]].concat());
    !is_internal
        && !functions.any(|function| {
            images
                .iter()
                .all(|image| image.exports.contains_key(function.as_slice()))
        })
}
