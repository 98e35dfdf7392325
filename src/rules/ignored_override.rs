use super::{Audit, Check, Rule};
use crate::index::{Entry, NameId};
use crate::link::Link;
use crate::model::words::{quoted, text};
use crate::model::{Binding, Finding, Form, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "ignored-override",
    level: Some(Severity::Warning),
    summary: "A weak default or weak reference leaves the real definition in its archive.",
    explanation: "\
A linker loads a member only for a name that is undefined. A weak default already defines the \
name, and a weak reference does not ask for it. So the real definition stays in its archive \
without a word, as often happens to interrupt handlers.

Link that object directly, or the whole archive.

`check` reports it where a program has the weak side and nothing else would load the member.",
    checks: &[Check::Units(ignored)],
};

fn ignored(audit: &Audit) -> Vec<Finding> {
    let index = audit.index;
    let weak = audit
        .weak_entries()
        .filter(|(entry, _)| !audit.resolution.programs[entry.unit.at()].is_empty());
    let overlooked = |(weak, name): (Entry, NameId)| {
        let strong: Vec<Entry> = index
            .definitions(name)
            .iter()
            .copied()
            .filter(|&entry| index.symbol(entry).is_strong())
            .collect();
        let real = match audit.link {
            Some(link) => left_by_link(audit, link, name, &strong),
            None => surely_left(audit, weak, name, &strong),
        };
        Some(report(
            audit,
            audit.link.and_then(|link| link.winner(name)).unwrap_or(weak),
            real?,
        ))
    };
    weak.filter_map(overlooked).collect()
}

fn left_by_link(audit: &Audit, link: &Link, name: NameId, strong: &[Entry]) -> Option<Entry> {
    let stays_weak = link
        .winner(name)
        .is_none_or(|winner| audit.index.symbol(winner).binding == Binding::Weak)
        && !link.fails_on(audit.index.link_name(name));
    let is_left = |entry: &Entry| {
        link.archives.contains(&audit.inputs[entry.unit].file) && !audit.resolution.is_audited(entry.unit)
    };
    strong.iter().copied().find(is_left).filter(|_| stays_weak)
}

fn surely_left(audit: &Audit, weak: Entry, name: NameId, strong: &[Entry]) -> Option<Entry> {
    let (index, inputs) = (audit.index, audit.inputs);
    let may_be_loaded = |member: UnitId| {
        let is_needed = |name: NameId| {
            index
                .references(name)
                .iter()
                .any(|&entry| index.symbol(entry).is_needed())
        };
        // A loose weak default answers its own name before any archive is searched.
        let is_answered =
            |other: NameId| other == name && index.symbol(weak).defined && inputs[weak.unit].member.is_none();
        index
            .symbols(member)
            .any(|(other, symbol)| symbol.defined && !is_answered(other) && is_needed(other))
    };
    let mut programs = inputs
        .units
        .iter()
        .filter(|unit| unit.form == Form::Program)
        .flat_map(|unit| &unit.symbols);
    let is_stranded = |entry: &Entry| {
        inputs[entry.unit].member.is_some() && inputs.is_subject(entry.unit) && !may_be_loaded(entry.unit)
    };
    let real = strong.first().copied().filter(|_| strong.iter().all(is_stranded))?;
    (!programs.any(|symbol| symbol.is_strong() && symbol.name == index.link_name(name))).then_some(real)
}

fn report(audit: &Audit, weak: Entry, real: Entry) -> Finding {
    let (name, member) = (
        audit.name(audit.index.symbol(real).name),
        audit.inputs.describe(real.unit),
    );
    let holder = audit.inputs.short_name(weak.unit);
    let whole = audit.whole_archive_flags(audit.inputs[real.unit].file);
    let finding = if audit.index.symbol(weak).defined {
        let (before, after) = (
            format!("the weak default in {holder} wins for "),
            format!(", so {member} is never loaded"),
        );
        Finding::new(
            format!("{before}{name}{after}"),
            format!("link that object directly, or use `{whole}`"),
        )
        .folded(before, after)
        .at([audit.definition(weak).labelled("weak in")])
    } else {
        let option = format!("-u {}", quoted(&text(name.link)));
        let force = audit.spell_option(&option);
        let message = format!("{name} stays null, because the weak reference in {holder} does not load {member}");
        Finding::new(message, format!("add `{force}`, or use `{whole}`")).at([audit.reference(weak)])
    };
    finding.about(name).at([audit.definition(real).labelled("left in")])
}
