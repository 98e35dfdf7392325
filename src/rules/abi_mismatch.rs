use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::{Setting, Unresolved};
use crate::model::{Directive, Finding, Location, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "abi-mismatch",
    level: Some(Severity::Error),
    summary: "Objects were built for different C++ libraries, or with settings that cannot be mixed.",
    explanation: "\
There are three common versions of the C++ library: libc++, libstdc++, and libstdc++ with its older ABI. \
`std::string` and its relatives have a different layout and link name in each. So code that was built \
for one cannot call a function that takes or returns such a type and was built for another. Rebuild one \
side with the other's `-stdlib` or `-D_GLIBCXX_USE_CXX11_ABI`. MinGW and MSVC cannot call each other's \
C++ functions at all.

MSVC and clang-cl record some settings in each C++ object, such as the choice of `/MT` or `/MD`. The \
linker refuses objects that disagree, so build them all alike. A C object only names the C runtime that \
it wants. A mix of those may link, and the program then has two heaps and two sets of `FILE`s. That is a \
warning.",
    checks: &[
        Check::Unresolved(other_library),
        Check::Inferred(recorded_settings),
        Check::Inferred(|context| mixed_runtimes(context, &[])),
        Check::Link(|context, link| mixed_runtimes(context, &link.command.directives)),
    ],
};

/// The C++ library and ABI that a mangled name was compiled for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Abi {
    Msvc,
    Itanium,
    AndroidLibcxx,
    Libcxx,
    LibstdcxxDebug,
    LibstdcxxCxx11,
    LibstdcxxOld,
    Libstdcxx,
}

impl Abi {
    /// Some leave no mark on a name, and show only in contrast to `other`.
    fn of(name: Name, other: Name) -> Self {
        const CXX11: &[&str] = &["7__cxx11", "B5cxx11"];

        if name.bare.starts_with(b"?") {
            Self::Msvc
        } else if other.bare.starts_with(b"?") {
            Self::Itanium
        } else if has_mark(name, &["St6__ndk1"]) {
            Self::AndroidLibcxx
        } else if has_mark(name, &["St3__1", "St3__2"]) {
            Self::Libcxx
        } else if has_mark(name, &["St7__debug"]) {
            Self::LibstdcxxDebug
        } else if has_mark(name, CXX11) {
            Self::LibstdcxxCxx11
        } else if has_mark(other, CXX11) {
            Self::LibstdcxxOld
        } else {
            Self::Libstdcxx
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Msvc => "MSVC's C++ ABI",
            Self::Itanium => "the Itanium C++ ABI",
            Self::AndroidLibcxx => "Android's libc++",
            Self::Libcxx => "libc++",
            Self::LibstdcxxDebug => "libstdc++'s debug mode",
            Self::LibstdcxxCxx11 => "libstdc++'s C++11 ABI",
            Self::LibstdcxxOld => "libstdc++'s old ABI",
            Self::Libstdcxx => "libstdc++",
        }
    }
}

fn has_mark(name: Name, marks: &[&str]) -> bool {
    marks
        .iter()
        .any(|mark| memchr::memmem::find(name.bare, mark.as_bytes()).is_some())
}

fn other_library(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Abi])?;
    let wanted = Abi::of(miss.wanted, miss.offered);
    let offered = Abi::of(miss.offered, miss.wanted);

    let sides = [wanted, offered];
    let help = if sides.contains(&Abi::Msvc) {
        "build both sides with one compiler family, or connect them through `extern \"C\"` functions"
    } else if sides.contains(&Abi::Libcxx) || sides.contains(&Abi::AndroidLibcxx) {
        "build both sides with the same `-stdlib=`"
    } else if sides.contains(&Abi::LibstdcxxDebug) {
        "build both sides with `-D_GLIBCXX_DEBUG`, or neither"
    } else {
        "build both sides with the same `-D_GLIBCXX_USE_CXX11_ABI=0` or `=1`"
    };

    let before = format!("{} wants ", miss.user);
    let after = format!(
        " for {}, but {} was built for {}",
        wanted.title(),
        miss.definer,
        offered.title()
    );
    let message = format!("{before}{}{after}", miss.wanted);
    Some(miss.finding("defined in", message, help).folded(before, after))
}

fn recorded_settings(context: &Context) -> Vec<Finding> {
    let mut by_key: BTreeMap<&str, Vec<(UnitId, &str)>> = BTreeMap::new();
    for &unit in &context.resolution.units {
        for directive in &context.inputs[unit].directives {
            if let Directive::Setting { key, value } = directive {
                by_key.entry(key).or_default().push((unit, value));
            }
        }
    }

    let mut findings = Vec::new();
    for (key, values) in by_key {
        if let Some(pair) = conflicting_pair(context, &values) {
            let pair = pair.map(|(unit, value)| Setting {
                unit: Some(unit),
                key: key.to_owned(),
                value: value.to_owned(),
            });
            findings.push(disagreement(context, &pair));
        }
    }
    findings
}

/// Debug and release libraries may lie side by side, so only units of one archive or one program conflict.
fn conflicting_pair<'a>(context: &Context, values: &[(UnitId, &'a str)]) -> Option<[(UnitId, &'a str); 2]> {
    let mut first_in_file = HashMap::default();
    for &(unit, value) in values {
        let (first_unit, first_value) = *first_in_file.entry(context.inputs[unit].file).or_insert((unit, value));
        if first_value != value {
            return Some([(first_unit, first_value), (unit, value)]);
        }
    }

    let mut first_in_program = HashMap::default();
    for &(unit, value) in values {
        if context.resolution.original(unit) != unit {
            continue;
        }
        for program in &context.resolution.programs[unit.at()] {
            let (first_unit, first_value) = *first_in_program.entry(program).or_insert((unit, value));
            if first_value != value {
                return Some([(first_unit, first_value), (unit, value)]);
            }
        }
    }
    None
}

pub(super) fn no_safe_seh(context: &Context, unit: UnitId) -> Finding {
    let message = format!(
        "{} is not marked for /SAFESEH, which this link demands",
        context.inputs.describe(unit)
    );
    let help = "link with /SAFESEH:NO, or assemble it with `ml /safeseh`; other assemblers need `@feat.00` set to 1";
    Finding::new(message, help).at([Location::of_unit(context.inputs, unit)])
}

pub(super) fn disagreement(context: &Context, pair: &[Setting; 2]) -> Finding {
    let key = &pair[0].key;
    let [a, b] = pair.each_ref().map(|setting| match setting.unit {
        Some(unit) => format!("{} with {key}={}", context.inputs.short_name(unit), setting.value),
        None => format!("the option /FAILIFMISMATCH:{key}={}", setting.value),
    });
    let help = match key.as_str() {
        "RuntimeLibrary" => "build every object with the same one of /MT, /MTd, /MD and /MDd".to_owned(),
        "_ITERATOR_DEBUG_LEVEL" => "do not mix debug and release builds".to_owned(),
        _ => format!("build every object with the same {key}"),
    };

    let mut finding = Finding::new(format!("the linker refuses to mix {a} and {b}"), help);
    finding.symbol = Some(key.clone());
    finding.name = Some(key.clone());
    let units = pair.iter().filter_map(|setting| setting.unit);
    finding.at(units.map(|unit| Location::of_unit(context.inputs, unit)))
}

/// The library that each of MSVC's runtime options makes an object ask for.
const RUNTIMES: [(&str, &str); 4] = [
    ("libcmt.lib", "/MT"),
    ("libcmtd.lib", "/MTd"),
    ("msvcrt.lib", "/MD"),
    ("msvcrtd.lib", "/MDd"),
];

/// `of_command` may settle the matter, with `/NODEFAULTLIB`.
fn mixed_runtimes(context: &Context, of_command: &[Directive]) -> Vec<Finding> {
    let is_refused = |library: &str| {
        of_command.iter().any(|directive| match directive {
            Directive::RefuseLibrary(refused) => refused.eq_ignore_ascii_case(library),
            other => *other == Directive::RefuseAllLibraries,
        })
    };

    let mut options = Vec::new();
    let mut recorded = Vec::new();
    for &unit in &context.resolution.units {
        for directive in &context.inputs[unit].directives {
            match directive {
                Directive::DefaultLibrary(library) if !is_refused(library) => {
                    let runtime = RUNTIMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(library));
                    options.extend(runtime.map(|&(_, option)| (unit, option)));
                }
                Directive::Setting { key, value } if key == "RuntimeLibrary" => recorded.push((unit, value.as_str())),
                _ => {}
            }
        }
    }

    // Where C++ objects disagree too, that error has the same cause.
    if options.is_empty() || conflicting_pair(context, &recorded).is_some() {
        return Vec::new();
    }
    let Some([(a, of_a), (b, of_b)]) = conflicting_pair(context, &options) else {
        return Vec::new();
    };

    let [name_a, name_b] = context.both_names(a, b);
    let message = format!("{name_a} was built with {of_a} and {name_b} with {of_b}, so they ask for two C runtimes");
    let finding = Finding::new(
        message,
        "build every object with the same one of /MT, /MTd, /MD and /MDd",
    );
    let locations = [a, b].map(|unit| Location::of_unit(context.inputs, unit));
    vec![finding.at(locations).at_most(Severity::Warning)]
}
