use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{Finding, Location, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "abi-mismatch",
    level: Some(Severity::Error),
    summary: "Units were built for different C++ libraries, or with settings that may not mix.",
    explanation: "\
`std::string` and its relatives have different layouts, and so different link names, in libc++, \
in libstdc++ and in libstdc++'s older ABI. A function that takes or returns one cannot be called \
across that line. Rebuild one side with the other's `-stdlib` or `-D_GLIBCXX_USE_CXX11_ABI`. \
MinGW and MSVC cannot share C++ names at all.

MSVC-style objects record settings with `/FAILIFMISMATCH`, such as `RuntimeLibrary` for `/MT` \
and `/MD`. The linker refuses two values of one setting, so build everything with the same.",
    checks: &[Check::Unresolved(other_library), Check::Units(recorded_settings)],
};

fn other_library(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Abi])?;
    let (wants, has) = (abi(miss.wanted, miss.offered), abi(miss.offered, miss.wanted));
    let message = format!(
        "{} wants {} for {wants}, but {} was built for {has}",
        miss.user, miss.wanted, miss.definer
    );
    let either = |mark: &str| wants.contains(mark) || has.contains(mark);
    let help = if either("MSVC") {
        "build both sides with one compiler family, or connect them through `extern \"C\"` functions"
    } else if either("libc++") {
        "build both sides with the same `-stdlib=`"
    } else if either("debug") {
        "build both sides with `-D_GLIBCXX_DEBUG`, or neither"
    } else {
        "build both sides with the same `-D_GLIBCXX_USE_CXX11_ABI=0` or `=1`"
    };
    let (before, after) = (
        format!("{} wants ", miss.user),
        format!(" for {wants}, but {} was built for {has}", miss.definer),
    );
    Some(miss.finding("defined in", message, help).folded(before, after))
}

fn abi(name: Name, other: Name) -> &'static str {
    let has = |name: Name, marks: &[&str]| {
        marks
            .iter()
            .any(|mark| memchr::memmem::find(name.bare, mark.as_bytes()).is_some())
    };
    match name.bare {
        [b'?', ..] => "MSVC's C++ ABI",
        _ if other.bare.starts_with(b"?") => "the Itanium C++ ABI",
        _ if has(name, &["St6__ndk1"]) => "Android's libc++",
        _ if has(name, &["St3__1", "St3__2"]) => "libc++",
        _ if has(name, &["St7__debug"]) => "libstdc++'s debug mode",
        _ if has(name, &["7__cxx11", "B5cxx11"]) => "libstdc++'s C++11 ABI",
        _ if has(other, &["7__cxx11", "B5cxx11"]) => "libstdc++'s old ABI",
        _ => "libstdc++",
    }
}

/// A unit, and the value that it records for a setting.
type Record<'a> = (UnitId, &'a str);

fn recorded_settings(context: &Context) -> Vec<Finding> {
    let records = context.resolution.units.iter().flat_map(|&unit| {
        let settings = context.inputs[unit]
            .directive_values("failifmismatch")
            .filter_map(|setting| setting.split_once('='));
        settings.map(move |(key, value)| (key, (unit, value)))
    });
    let conflict =
        |(key, records): (&str, Vec<Record>)| Some(disagreement(context, key, conflicting_pair(context, &records)?));
    records.into_group_map().into_iter().filter_map(conflict).collect()
}

/// Debug and release libraries may lie side by side, so only one archive or one program counts.
fn conflicting_pair<'a>(context: &Context, records: &[Record<'a>]) -> Option<[Record<'a>; 2]> {
    let by_file = records
        .iter()
        .map(|&record| ((true, context.inputs[record.0].file.0), record));
    let originals = records
        .iter()
        .filter(|record| context.resolution.original(record.0) == record.0);
    let by_program = originals.flat_map(|&record| {
        context.resolution.programs[record.0.at()]
            .iter()
            .map(move |&program| ((false, program), record))
    });
    let mut first = foldhash::HashMap::default();
    by_file
        .chain(by_program)
        .map(|(group, record)| [*first.entry(group).or_insert(record), record])
        .find(|[a, b]| a.1 != b.1)
}

fn disagreement(context: &Context, key: &str, records: [Record; 2]) -> Finding {
    let [a, b] = records.map(|(unit, value)| format!("{} with {key}={value}", context.inputs.short_name(unit)));
    let help = match key {
        "RuntimeLibrary" => "build every unit with the same one of /MT, /MTd, /MD and /MDd".to_owned(),
        "_ITERATOR_DEBUG_LEVEL" => "do not mix debug and release builds".to_owned(),
        _ => format!("build every unit with the same {key}"),
    };
    let finding = Finding::new(format!("the linker refuses to mix {a} and {b}"), help);
    Finding {
        symbol: Some(key.to_owned()),
        name: Some(key.to_owned()),
        ..finding
    }
    .at(records.map(|(unit, _)| Location::of_unit(context.inputs, unit)))
}
