use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Difference, Entry, differ_in_linkage};
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Name, Severity, Sketch};

pub(super) static RULE: Rule = Rule {
    name: "language-linkage-mismatch",
    level: Some(Severity::Error),
    summary: "One side has `extern \"C\"` and the other does not.",
    explanation: "\
C++ encodes a function's parameter types in its link name, and C does not. So a function that one \
defines and the other calls must be declared `extern \"C\"` wherever C++ sees it.

Wrap the shared header in `#ifdef __cplusplus` and `extern \"C\" { ... }`, and include it in the \
file with the definition too.

If the C name has a weak default, as interrupt handlers do, the link succeeds and the C++ function is \
never called. That is a warning.",
    checks: &[Check::Unresolved(mismatch), Check::Units(hidden_by_weak_defaults)],
};

const DECLARE_AS_C: &str =
    "declare it `extern \"C\"` where C++ sees it, as by wrapping its header in `extern \"C\" { ... }`";
const DEFINE_AS_C: &str = "declare it `extern \"C\"` in a header that the C++ definition includes";

fn mismatch(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Linkage])?;

    // Headers that declare both names have two functions, and the library lacks one.
    let headers_declare_both = missing.promise.is_some()
        && context
            .promises
            .is_some_and(|promises| promises.declares(miss.offered.link));
    if headers_declare_both {
        return None;
    }

    let (wants, has, help) = if miss.wanted.is_mangled() {
        ("C++", "C", DECLARE_AS_C)
    } else {
        ("C", "C++", DEFINE_AS_C)
    };
    let message = format!(
        "{} wants the {wants} name {}, but {} defines the {has} name {}",
        miss.user, miss.wanted, miss.definer, miss.offered
    );
    let before = format!("{} wants ", miss.user);
    let after = format!(" as {wants}, which {} defines as {has}", miss.definer);
    Some(miss.finding("defined in", message, help).folded(before, after))
}

/// An override with the wrong linkage overrides nothing, and the link succeeds with the weak default.
fn hidden_by_weak_defaults(context: &Context) -> Vec<Finding> {
    let index = context.index;
    let defaults_by_stem = context
        .weak_entries()
        .filter(|&(_, name)| {
            !index
                .definitions(name)
                .iter()
                .any(|&entry| index.symbol(entry).is_strong())
        })
        .map(|(entry, name)| (Sketch::of(index.name(name)), entry))
        .map(|(sketch, entry)| ((sketch.stem(), sketch.is_mangled), entry))
        .into_group_map();
    if defaults_by_stem.is_empty() {
        return Vec::new();
    }

    let defaults_in_other_language = |sketch: Sketch| defaults_by_stem.get(&(sketch.stem(), !sketch.is_mangled));
    let unused_definitions = index
        .ids_where(|traits| {
            traits.strong_definitions > 0 && traits.sketch.and_then(defaults_in_other_language).is_some()
        })
        .filter(|&name| index.references(name).is_empty())
        .flat_map(|name| index.definitions(name))
        .filter(|&&entry| index.inputs.is_subject(entry.unit) && index.symbol(entry).is_strong());

    let mut findings = Vec::new();
    for &real in unused_definitions {
        if let Some(defaults) = defaults_in_other_language(index.symbol(real).sketch) {
            findings.extend(defaults.iter().filter_map(|&weak| hidden(context, weak, real)));
        }
    }
    findings
        .into_iter()
        .unique_by(|finding| finding.symbol.clone())
        .collect()
}

fn hidden(context: &Context, weak: Entry, real: Entry) -> Option<Finding> {
    let [wanted, offered] = [weak, real].map(|entry| context.name(context.index.symbol(entry).name));
    let (cpp, c) = if wanted.is_mangled() {
        (wanted, offered)
    } else {
        (offered, wanted)
    };

    // A weak C wrapper may well sit in one unit with the C++ function that it calls.
    if weak.unit == real.unit || !are_one_function(cpp, c) {
        return None;
    }

    let definer = context.inputs.short_name(real.unit);
    let message = format!("{offered} in {definer} has another linkage than the weak {wanted}, so it is never called");
    let help = if wanted.is_mangled() {
        format!("declare the weak {} `extern \"C\"`", text(c.bare))
    } else {
        DEFINE_AS_C.to_owned()
    };

    let weak = if context.index.symbol(weak).defined {
        context.definition(weak)
    } else {
        context.reference(weak)
    };
    let finding = Finding::new(message, help)
        .about(wanted)
        .at([weak.labelled("weak in"), context.definition(real)])
        .at_most(Severity::Warning);
    Some(finding)
}

/// Whether `cpp` is in the global namespace, and would be `c` if it were `extern "C"`.
fn are_one_function(cpp: Name, c: Name) -> bool {
    !c.is_mangled()
        && c.stem() == cpp.stem()
        && cpp
            .cpp()
            .is_some_and(|cpp| cpp.path.len() == 1 && differ_in_linkage(&cpp, c.bare))
}
