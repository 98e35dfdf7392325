use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Difference, Entry, differ_in_linkage};
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Finding, Severity, Sketch};

pub(super) static RULE: Rule = Rule {
    name: "language-linkage-mismatch",
    level: Some(Severity::Error),
    summary: "One side has `extern \"C\"` and the other does not.",
    explanation: "\
C++ mangles a function's parameters into its link name and C does not. A function that crosses \
between the two must be declared `extern \"C\"` wherever C++ sees it.

Wrap the shared header in `#ifdef __cplusplus` and `extern \"C\" { ... }`, and include it in the \
file with the definition too.

Where the C name has a weak default, as interrupt handlers do, the link succeeds and the C++ \
function is never called. That is a warning.",
    checks: &[Check::Unresolved(mismatch), Check::Units(hidden_by_weak_defaults)],
};

const DEFINE_AS_C: &str = "declare it `extern \"C\"` in a header that the C++ definition includes";

fn mismatch(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Linkage])?;
    // Headers that declare both have two functions, and the library lacks one.
    if missing.promise.is_some()
        && context
            .promises
            .is_some_and(|promises| promises.declares(miss.offered.link))
    {
        return None;
    }
    let (wants, has, help) = match miss.wanted.is_mangled() {
        true => (
            "C++",
            "C",
            "declare it `extern \"C\"` where C++ sees it, as by wrapping its header in `extern \"C\" { ... }`",
        ),
        false => ("C", "C++", DEFINE_AS_C),
    };
    let message = format!(
        "{} wants the {wants} name {}, but {} defines the {has} name {}",
        miss.user, miss.wanted, miss.definer, miss.offered
    );
    let (before, after) = (
        format!("{} wants ", miss.user),
        format!(" as {wants}, which {} defines as {has}", miss.definer),
    );
    Some(miss.finding("defined in", message, help).folded(before, after))
}

fn hidden_by_weak_defaults(context: &Context) -> Vec<Finding> {
    let index = context.index;
    let defaults = context.weak_entries().filter(|&(_, id)| {
        index
            .definitions(id)
            .iter()
            .all(|&other| !index.symbol(other).is_strong())
    });
    let defaults = defaults
        .map(|(entry, id)| (Sketch::of(index.name(id)).stem(), entry))
        .into_group_map();
    if defaults.is_empty() {
        return Vec::new();
    }
    let unused = index
        .ids_where(|traits| traits.strong_definitions > 0)
        .filter(|&id| index.references(id).is_empty());
    let real = unused
        .flat_map(|id| index.definitions(id))
        .filter(|&&entry| index.inputs.is_subject(entry.unit) && index.symbol(entry).is_strong());
    let pairs = real.flat_map(|&real| {
        defaults
            .get(&index.symbol(real).sketch.stem())
            .into_iter()
            .flatten()
            .map(move |&weak| (weak, real))
    });
    pairs
        .filter_map(|(weak, real)| hidden(context, weak, real))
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
    // A weak C wrapper may well sit beside the C++ function that it calls.
    if c.is_mangled()
        || c.stem() != cpp.stem()
        || weak.unit == real.unit
        || !cpp
            .cpp()
            .is_some_and(|cpp| cpp.path.len() == 1 && differ_in_linkage(&cpp, c.bare))
    {
        return None;
    }
    let message = format!(
        "{offered} in {} has another linkage than the weak {wanted}, so it is never called",
        context.inputs.short_name(real.unit)
    );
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
    Some(
        Finding::new(message, help)
            .about(wanted)
            .at([weak.labelled("weak in"), context.definition(real)])
            .at_most(Severity::Warning),
    )
}
