use itertools::Itertools;

use super::removed_symbol::unless_inline;
use super::{Check, Rule};
use crate::diff::{Aspect, Change, Comparison};
use crate::model::words::{count, text};
use crate::model::{Binding, Convention, Finding, Kind, Name, Severity};

pub(super) static RULE: Rule = Rule {
    name: "changed-symbol",
    level: Some(Severity::Error),
    summary: "A name has another kind, size, weakness, visibility, calling convention or signature.",
    explanation: "\
Code that was compiled against the old release no longer links, or links and misbehaves. If a shared \
library's variable grows, programs that are already built have too little room for it. If a name stops \
being weak, it clashes with a user's own definition. If it becomes weak, a user's definition silently \
replaces it.

Keep the old definition and add the new one under another name, or raise the major version. Sizes are \
compared only where the files record them: in ELF, and for common variables.

It is a warning if a static library's name became hidden. Its callers still link, but a shared library \
that is made from the archive no longer exports it. It is a note if a hidden name became visible.",
    checks: &[Check::Releases(changed)],
};

fn changed(comparison: &Comparison) -> Vec<Finding> {
    comparison.changed.iter().map(finding).collect()
}

fn finding(change: &Change) -> Finding {
    let Change { old, new, aspects } = change;
    let what = aspects.iter().map(|&aspect| describe(change, aspect)).join(", and ");
    let (help, severity) = match aspects[..] {
        [Aspect::Visibility] if old.symbol.hidden => ("nothing to do if it is meant to be public", Severity::Note),
        [Aspect::Visibility] if !new.is_in_image() => (
            "its callers still link; make it visible again if a shared library is to export it",
            Severity::Warning,
        ),
        [Aspect::Visibility | Aspect::Weakness] => ("restore its attributes, or announce the break", Severity::Error),
        _ => (
            "keep the old definition beside the new one, or announce the break",
            Severity::Error,
        ),
    };
    let locations = [old.location().labelled("was in"), new.location().labelled("now in")];
    let finding = Finding::new(format!("{} {what}", old.name), help)
        .about(old.name)
        .at(locations)
        .at_most(severity);
    let finding = unless_inline(finding, old);
    match aspects[..] {
        [Aspect::Visibility | Aspect::Weakness] => finding.folded("", format!(" {what}")),
        _ => finding,
    }
}

fn describe(&Change { old, new, .. }: &Change, aspect: Aspect) -> String {
    let from = |old: String, new: String| format!("changed from {old} to {new}");
    match aspect {
        Aspect::Kind => from(kind(old.symbol.kind).into(), kind(new.symbol.kind).into()),
        Aspect::Size => from(
            count(old.symbol.size as usize, "byte"),
            count(new.symbol.size as usize, "byte"),
        ),
        Aspect::Visibility if new.symbol.hidden => "became hidden".into(),
        Aspect::Visibility => "became visible".into(),
        Aspect::Weakness if new.is_merged() => "became inline".into(),
        Aspect::Weakness if new.symbol.binding == Binding::Weak => "became weak".into(),
        Aspect::Weakness => "became strong".into(),
        Aspect::Convention => from(convention(old.name), convention(new.name)),
        Aspect::Linkage if new.name.is_mangled() => format!("lost its `extern \"C\"` and became {}", new.name),
        Aspect::Linkage => "became `extern \"C\"`".into(),
        Aspect::Signature if old.name.source() != new.name.source() => format!("became {}", new.name),
        Aspect::Signature => from(declaration(old.name), declaration(new.name)),
    }
}

fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Function => "a function",
        Kind::ThreadLocal => "a thread-local variable",
        Kind::Data | Kind::Unknown => "a variable",
    }
}

fn convention(name: Name) -> String {
    match name.decoration {
        Some((convention, bytes)) => format!("{convention} with {} of arguments", count(bytes as usize, "byte")),
        None => name.convention().unwrap_or(Convention::Cdecl).to_string(),
    }
}

/// For two names that differ only in what the source form leaves out, such as the return type.
fn declaration(name: Name) -> String {
    format!(
        "`{}`",
        name.cpp()
            .and_then(|cpp| cpp.declaration)
            .unwrap_or_else(|| text(name.link))
    )
}
