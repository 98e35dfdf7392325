use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::debug::{Contrast, Digest, Discrepancy, Id, Record, TypeComparer, Types};
use crate::format;
use crate::model::words::number;
use crate::model::{Finding, Format, Location, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "odr-violation",
    level: Some(Severity::Warning),
    summary: "With `--deep`: one C++ class has two layouts, or one inline function two definitions.",
    explanation: "\
C++'s one-definition rule requires a class or an inline function to be the same throughout a program. \
The linker relies on that: it keeps one copy of each inline function, and drops the others without \
comparing them. Two source files may each have their own class `Helper`, or a macro may add a member in \
only some files. Code that was compiled for one layout then runs on the other.

Put a type or a function that is private to a file in an unnamed namespace, or rename it. If both come \
from one header, compile all files with the same macros and the same version of that header.",
    checks: &[Check::Units(violations)],
};

pub(super) const SAME_FLAGS: &str = "compile both with the same macros, packing and version of the header";
const KEEP_APART: &str =
    "rename one, or put each in an unnamed namespace; if they are meant to be one, define it in one header";
/// Bounds the work for a name that thousands of separate programs define, each in its own way.
const MOST_PAIRS: usize = 100_000;

/// A unit, and its version of a class or a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Version {
    unit: UnitId,
    content: Id,
}

/// A name that has more than one version.
struct Dispute {
    name: Id,
    /// One for every unit that has the name.
    versions: Vec<Version>,
}

struct Violation<'a> {
    tag: Id,
    units: [UnitId; 2],
    records: [&'a Record; 2],
    /// Of the class itself, or a nameless record in it.
    contrast: Contrast<'a>,
}

fn violations(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else { return Vec::new() };

    let classes: Vec<Violation> = disputes(context, types, classes_of)
        .par_iter()
        .filter_map(|dispute| class_violation(context, types, dispute))
        .collect();

    // A class that holds a faulty one only shows the same fault again.
    let faulty_tags: HashSet<Id> = classes.iter().map(|class| class.tag).collect();
    let mut findings = Vec::new();
    for class in &classes {
        let mut members = class.records[0].members.iter().flatten();
        if !members.any(|member| faulty_tags.contains(&types.pool.element(member.ty))) {
            findings.extend(report_class(context, types, class));
        }
    }

    let faulty_names: HashSet<&str> = classes.iter().map(|class| class.records[0].name.as_str()).collect();
    let functions: Vec<Finding> = disputes(context, types, |digest| digest.functions.clone())
        .par_iter()
        .filter_map(|dispute| report_function(context, types, &dispute.versions, &faulty_names))
        .collect();
    // A constructor has several link names.
    findings.extend(functions.into_iter().unique_by(|finding| finding.name.clone()));
    findings
}

/// Each class's tag, with its record.
fn classes_of(digest: &Digest) -> Vec<(Id, Id)> {
    let tags = digest.classes.iter();
    tags.filter_map(|tag| Some((*tag, *digest.records.get(tag)?))).collect()
}

/// `versions_in` gives a unit's names, each with its content.
fn disputes(context: &Context, types: &Types, versions_in: impl Fn(&Digest) -> Vec<(Id, Id)>) -> Vec<Dispute> {
    let mut all: HashMap<Id, Vec<Version>> = HashMap::default();
    for &unit in &context.resolution.units {
        let Some(digest) = types.digest(unit) else { continue };
        for (name, content) in versions_in(digest) {
            all.entry(name).or_default().push(Version { unit, content });
        }
    }

    all.into_iter()
        .filter(|(_, versions)| !versions.iter().map(|version| version.content).all_equal())
        .map(|(name, versions)| Dispute { name, versions })
        .sorted_by_key(|dispute| dispute.name)
        .collect()
}

/// The first difference between two units of one program.
fn first_conflict<T>(context: &Context, versions: &[Version], differ: impl Fn([Version; 2]) -> Option<T>) -> Option<T> {
    // One source may be built several times, as for a static and a shared library.
    let sources = versions
        .iter()
        .copied()
        .into_group_map_by(|version| context.resolution.original(version.unit));
    // Sources with the same versions form a group, within which nothing needs comparing.
    let alike = sources
        .into_values()
        .sorted()
        .into_group_map_by(|builds| builds.iter().map(|build| build.content).sorted().dedup().collect_vec());
    let groups = alike.into_values().sorted().collect_vec();

    let mut pairs_left = MOST_PAIRS;
    for [our_group, their_group] in groups.iter().array_combinations() {
        for (ours, theirs) in our_group.iter().cartesian_product(their_group) {
            if pairs_left == 0 {
                context.inputs.gaps.add(format!(
                    "odr-violation compared only {} pairs of the objects that define one name",
                    number(MOST_PAIRS)
                ));
                return None;
            }
            pairs_left -= 1;

            if context.are_linked(ours[0].unit, theirs[0].unit) {
                match conflict_of_all_builds(ours, theirs, &differ) {
                    Some(conflict) => return Some(conflict),
                    None => break,
                }
            }
        }
    }
    None
}

/// None if any build of one source agrees with any of the other, since those may be the two that are linked.
fn conflict_of_all_builds<T>(
    ours: &[Version],
    theirs: &[Version],
    differ: impl Fn([Version; 2]) -> Option<T>,
) -> Option<T> {
    let mut first = None;
    for (&a, &b) in ours
        .iter()
        .cartesian_product(theirs)
        .unique_by(|(a, b)| (a.content, b.content))
    {
        if a.content == b.content {
            return None;
        }
        let conflict = differ([a, b])?;
        first.get_or_insert(conflict);
    }
    first
}

fn class_violation<'a>(context: &Context, types: &'a Types, dispute: &Dispute) -> Option<Violation<'a>> {
    first_conflict(context, &dispute.versions, |[ours, theirs]| {
        let sides = [types.side(ours.unit)?, types.side(theirs.unit)?];
        let mismatch = TypeComparer::of_classes(sides).mismatch([ours.content, theirs.content])?;
        let Discrepancy::Layout(contrast) = mismatch.discrepancy else {
            return None;
        };
        Some(Violation {
            tag: dispute.name,
            units: [ours.unit, theirs.unit],
            records: [types.pool.record(ours.content)?, types.pool.record(theirs.content)?],
            contrast,
        })
    })
}

fn report_class(context: &Context, types: &Types, class: &Violation) -> Option<Finding> {
    let [a, b] = class.units;
    let (sides, units) = ([types.side(a)?, types.side(b)?], context.both_names(a, b));
    let records = class.records;
    let name = Name::unlinked(&records[0].name);
    let before = format!("{} and {} have two different definitions of ", units[0], units[1]);
    let help = if records[0].shares_file_with(records[1]) {
        SAME_FLAGS
    } else {
        KEEP_APART
    };
    let finding = Finding::new(format!("{before}`{}`", records[0].title()), help).about(name);
    let location = |side: usize| {
        Location::definition(context.inputs, class.units[side], name.link).written_at(records[side].source.as_ref())
    };
    let details = class.contrast.lines(sides, &units);
    // The instances of one template share a line, and a cause.
    let place = records[0]
        .source
        .as_ref()
        .map(|source| format!(" at {source}"))
        .unwrap_or_default();
    Some(
        Finding { details, ..finding }
            .at([0, 1].map(location))
            .folded(before, place),
    )
}

fn report_function(
    context: &Context,
    types: &Types,
    versions: &[Version],
    faulty_classes: &HashSet<&str>,
) -> Option<Finding> {
    let bare_name = str::from_utf8(&types.bodies[versions[0].content].link_name).ok()?;
    let link_name = context.index.target.spell(bare_name);
    let name = context.name(&link_name);

    let pair = first_conflict(context, versions, |pair| {
        let conflicts = must_agree(context, pair, &link_name) && differ(context, types, pair, &link_name);
        conflicts.then_some(pair)
    })?;
    if is_member_of(name, faulty_classes) {
        return None;
    }

    let [ours, theirs] = context.both_names(pair[0].unit, pair[1].unit);
    let before = format!("{ours} and {theirs} have two different inline definitions of ");
    let [our_file, their_file] = pair.map(|version| types.bodies[version.content].source.file.name());
    let help = if our_file == their_file { SAME_FLAGS } else { KEEP_APART };
    let locations = pair.map(|version| {
        let source = &types.bodies[version.content].source;
        Location::definition(context.inputs, version.unit, name.link).written_at(Some(source))
    });
    Some(
        Finding::new(format!("{before}{name}"), help)
            .about(name)
            .at(locations)
            .folded(before, ""),
    )
}

fn is_member_of(function: Name, classes: &HashSet<&str>) -> bool {
    let Some(cpp) = function.cpp() else { return false };
    (1..cpp.path.len()).any(|length| classes.contains(cpp.path[..length].join("::").as_str()))
}

/// Only inline functions must. Two strong definitions are a `duplicate-definition`, and a weak one is meant to be replaced.
fn must_agree(context: &Context, pair: [Version; 2], link_name: &[u8]) -> bool {
    let definitions = context.index.definitions_of(link_name);
    let [ours_is_inline, theirs_is_inline] = pair.map(|version| {
        // A function that was inlined into all its callers has no symbol.
        let entry = definitions.iter().find(|entry| entry.unit == version.unit);
        entry.is_none_or(|&entry| context.index.symbol(entry).merged)
    });

    match context.index.target.format {
        Format::Elf | Format::Coff => ours_is_inline || theirs_is_inline,
        // Mach-O marks a weak function as it marks an inline one, so a strong one beside it may be its replacement.
        Format::MachO => ours_is_inline && theirs_is_inline,
    }
}

/// C++ allows a definition to be repeated word for word, so the source text decides.
/// Where the source files are gone, the place and the machine code do.
fn differ(context: &Context, types: &Types, pair: [Version; 2], link_name: &[u8]) -> bool {
    let [ours, theirs] = pair.map(|version| &types.bodies[version.content].source);
    if ours.file.path == theirs.file.path && ours.line == theirs.line {
        return false;
    }

    let stem = context.name(link_name).stem();
    if let Some(our_text) = ours.function_text(stem)
        && let Some(their_text) = theirs.function_text(stem)
    {
        return our_text != their_text;
    }

    let is_copied_header = ours.file.name() == theirs.file.name() && ours.line == theirs.line;
    if is_copied_header {
        return false;
    }
    let [our_code, their_code] = pair.map(|version| {
        let layout = format::layout(&context.inputs[version.unit])?;
        let place = layout.places.iter().find(|place| place.name == link_name)?;
        Some(layout.section_of(place)?.bytes)
    });
    our_code.is_none() || our_code != their_code
}
