use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::debug::{Comparison, Contrast, Discrepancy, Id, Record, Side, Types};
use crate::format;
use crate::model::{Finding, Format, Location, Name, Severity, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "odr-violation",
    level: Some(Severity::Warning),
    summary: "With `--deep`: one C++ class has two layouts, or one inline function two definitions.",
    explanation: "\
C++ requires a class or an inline function to be the same in every unit of a program, and the \
linker relies on it: it keeps one copy of each inline function and member, and drops the others \
unseen. Where two source files each have their own `Helper`, or a macro adds a member for some \
units only, code for one layout runs on the other.

Put a type or a function that is private to a file in an unnamed namespace, or rename it. If both \
come from one header, compile all units with the same macros and the same version of it.",
    checks: &[Check::Units(violations)],
};

pub(super) const SAME_FLAGS: &str = "compile both with the same macros, packing and version of the header";
const KEEP_APART: &str =
    "rename one, or put each in an unnamed namespace; if they are meant to be one, define it in one header";
/// Bounds the work for a name that thousands of separate programs define, each in its own way.
const MOST_PAIRS: usize = 100_000;

/// A unit, and its version of a class or a function.
type Version = (UnitId, Id);

struct Violation<'a> {
    tag: Id,
    units: [UnitId; 2],
    records: [&'a Record; 2],
    /// Of the class itself, or a nameless record in it.
    contrast: Contrast<'a>,
}

fn violations(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else { return Vec::new() };
    let classes = disputed(context, types, |side| {
        side.unit
            .classes
            .iter()
            .filter_map(|tag| Some((*tag, *side.unit.records.get(tag)?)))
            .collect()
    });
    let classes: Vec<Violation> = classes
        .par_iter()
        .filter_map(|(tag, versions)| class_violation(context, types, *tag, versions))
        .collect();
    let tags: HashSet<Id> = classes.iter().map(|class| class.tag).collect();
    // A class that holds a faulty one only shows the same fault again.
    let holds_faulty = |class: &&Violation| {
        class.records[0]
            .members
            .iter()
            .flatten()
            .any(|member| tags.contains(&types.pool.element(member.ty)))
    };
    let causes = classes.iter().filter(|class| !holds_faulty(class));
    let mut findings: Vec<Finding> = causes.filter_map(|class| report_class(context, types, class)).collect();

    let names: HashSet<&str> = classes.iter().map(|class| class.records[0].name.as_str()).collect();
    let is_member = |finding: &Finding| {
        let name = finding.name.as_deref().unwrap_or_default();
        name.match_indices("::").any(|(end, _)| names.contains(&name[..end]))
    };
    let functions = disputed(context, types, |side| side.unit.functions.clone());
    let functions: Vec<Finding> = functions
        .par_iter()
        .filter_map(|(_, versions)| report_function(context, types, versions))
        .collect();
    // A constructor has several link names.
    findings.extend(
        functions
            .into_iter()
            .filter(|finding| !is_member(finding))
            .unique_by(|finding| finding.name.clone()),
    );
    findings
}

/// The names that have more than one version, each with the version of every unit that has one.
fn disputed(context: &Context, types: &Types, versions_in: impl Fn(Side) -> Vec<(Id, Id)>) -> Vec<(Id, Vec<Version>)> {
    let mut all: HashMap<Id, Vec<Version>> = HashMap::default();
    for &unit in &context.resolution.units {
        for (name, version) in types.side(unit).map(&versions_in).unwrap_or_default() {
            all.entry(name).or_default().push((unit, version));
        }
    }
    let disputed = all
        .into_iter()
        .filter(|(_, versions)| !versions.iter().map(|&(_, version)| version).all_equal());
    disputed.sorted().collect()
}

/// The first difference between two units of one program. A unit that was built twice needs only one build that agrees.
fn first_conflict<T>(context: &Context, versions: &[Version], differ: impl Fn([Version; 2]) -> Option<T>) -> Option<T> {
    let builds = versions
        .iter()
        .copied()
        .into_group_map_by(|&(unit, _)| context.resolution.original(unit));
    let alike = builds
        .into_values()
        .sorted()
        .into_group_map_by(|builds| builds.iter().map(|&(_, id)| id).sorted().dedup().collect_vec());
    let camps = alike.into_values().sorted().collect_vec();
    let mut budget = MOST_PAIRS;
    camps
        .iter()
        .array_combinations()
        .take(MOST_PAIRS)
        .find_map(|[ours, theirs]| {
            let mut pairs = ours
                .iter()
                .cartesian_product(theirs)
                .take(budget)
                .inspect(|_| budget -= 1);
            let (ours, theirs) = pairs.find(|(ours, theirs)| context.are_linked(ours[0].0, theirs[0].0))?;
            let builds = ours.iter().cartesian_product(theirs).unique_by(|(a, b)| (a.1, b.1));
            builds
                .map(|(&a, &b)| (a.1 != b.1).then(|| differ([a, b]))?)
                .collect::<Option<Vec<T>>>()?
                .into_iter()
                .next()
        })
}

fn class_violation<'a>(context: &Context, types: &'a Types, tag: Id, versions: &[Version]) -> Option<Violation<'a>> {
    first_conflict(context, versions, |[(a, ours), (b, theirs)]| {
        let mismatch = Comparison::of_classes([types.side(a)?, types.side(b)?]).mismatch([ours, theirs])?;
        let Discrepancy::Layout(contrast) = mismatch.fault else {
            return None;
        };
        let records = [types.pool.record(ours)?, types.pool.record(theirs)?];
        Some(Violation {
            tag,
            units: [a, b],
            records,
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

fn report_function(context: &Context, types: &Types, versions: &[Version]) -> Option<Finding> {
    let target = context.index.target;
    let link_name = target.spell(str::from_utf8(&types.bodies[versions[0].1].link_name).ok()?);
    let symbol = |unit: UnitId| {
        let entry = context
            .index
            .definitions_of(&link_name)
            .iter()
            .find(|entry| entry.unit == unit)?;
        Some(context.index.symbol(*entry))
    };
    // Two strong definitions are another rule's, and a weak one is meant to be replaced. Mach-O marks it as inline.
    let is_inline = |symbol: &Option<&Symbol>| symbol.is_none_or(|symbol| symbol.merged);
    let pair = first_conflict(context, versions, |pair| {
        let symbols = pair.map(|(unit, _)| symbol(unit));
        let must_agree = if target.format == Format::MachO {
            symbols.iter().all(is_inline)
        } else {
            symbols.iter().any(is_inline)
        };
        (must_agree && differ(context, types, pair, &link_name)).then_some(pair)
    })?;
    let (name, [ours, theirs]) = (context.name(&link_name), context.both_names(pair[0].0, pair[1].0));
    let before = format!("{ours} and {theirs} have two different inline definitions of ");
    let [a, b] = pair.map(|(_, body)| types.bodies[body].source.file.name());
    let help = if a == b { SAME_FLAGS } else { KEEP_APART };
    let location = |(unit, body): Version| {
        Location::definition(context.inputs, unit, name.link).written_at(Some(&types.bodies[body].source))
    };
    Some(
        Finding::new(format!("{before}{name}"), help)
            .about(name)
            .at(pair.map(location))
            .folded(before, ""),
    )
}

/// A definition may be repeated word for word. The sources tell, and where they are gone, the place and the code.
fn differ(context: &Context, types: &Types, pair: [Version; 2], link_name: &[u8]) -> bool {
    let [ours, theirs] = pair.map(|(_, body)| &types.bodies[body].source);
    if (&ours.file.path, ours.line) == (&theirs.file.path, theirs.line) {
        return false;
    }
    let stem = context.name(link_name).stem();
    if let Some((ours, theirs)) = ours.function_text(stem).zip(theirs.function_text(stem)) {
        return ours != theirs;
    }
    let [our_code, their_code] = pair.map(|(unit, _)| {
        let layout = format::layout(&context.inputs[unit])?;
        Some(
            layout
                .section_of(layout.places.iter().find(|place| place.name == link_name)?)?
                .bytes,
        )
    });
    (ours.file.name(), ours.line) != (theirs.file.name(), theirs.line) && (our_code.is_none() || our_code != their_code)
}
