use super::{Check, Context, Rule};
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

fn ignored(context: &Context) -> Vec<Finding> {
    let index = context.index;
    let weak = context
        .weak_entries()
        .filter(|(entry, _)| !context.resolution.programs[entry.unit.at()].is_empty());
    let overlooked = |(weak, name): (Entry, NameId)| {
        let strong: Vec<Entry> = index
            .definitions(name)
            .iter()
            .copied()
            .filter(|&entry| index.symbol(entry).is_strong())
            .collect();
        let real = match context.link {
            Some(link) => left_by_link(context, link, name, &strong),
            None => surely_left(context, weak, name, &strong),
        };
        Some(report(
            context,
            context
                .link
                .and_then(|_| context.resolution.winner(context.index, name, None))
                .unwrap_or(weak),
            real?,
        ))
    };
    weak.filter_map(overlooked).collect()
}

fn left_by_link(context: &Context, link: &Link, name: NameId, strong: &[Entry]) -> Option<Entry> {
    let stays_weak = context
        .resolution
        .winner(context.index, name, None)
        .is_none_or(|winner| context.index.symbol(winner).binding == Binding::Weak)
        && !link.fails_on(context.index.link_name(name));
    let is_left = |entry: &Entry| {
        link.archives.contains(&context.inputs[entry.unit].file) && !context.resolution.is_audited(entry.unit)
    };
    strong.iter().copied().find(is_left).filter(|_| stays_weak)
}

fn surely_left(context: &Context, weak: Entry, name: NameId, strong: &[Entry]) -> Option<Entry> {
    let (index, inputs) = (context.index, context.inputs);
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

fn report(context: &Context, weak: Entry, real: Entry) -> Finding {
    let (name, member) = (
        context.name(context.index.symbol(real).name),
        context.inputs.describe(real.unit),
    );
    let holder = context.inputs.short_name(weak.unit);
    let whole = context.whole_archive_flags(context.inputs[real.unit].file);
    let finding = if context.index.symbol(weak).defined {
        let (before, after) = (
            format!("the weak default in {holder} wins for "),
            format!(", so {member} is never loaded"),
        );
        Finding::new(
            format!("{before}{name}{after}"),
            format!("link that object directly, or use `{whole}`"),
        )
        .folded(before, after)
        .at([context.definition(weak).labelled("weak in")])
    } else {
        let option = format!("-u {}", quoted(&text(name.link)));
        let force = context.spell_option(&option);
        let message = format!("{name} stays null, because the weak reference in {holder} does not load {member}");
        Finding::new(message, format!("add `{force}`, or use `{whole}`")).at([context.reference(weak)])
    };
    finding.about(name).at([context.definition(real).labelled("left in")])
}
