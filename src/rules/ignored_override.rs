use super::{Check, Context, Rule};
use crate::format;
use crate::index::{Entry, NameId};
use crate::link::{Link, is_needed_besides};
use crate::model::words::{quoted, text};
use crate::model::{Binding, Content, Finding, Form, Kind, Severity, UnitId, spelling};

pub(super) static RULE: Rule = Rule {
    name: "ignored-override",
    level: Some(Severity::Warning),
    summary: "A function that should replace a weak default, or serve a weak reference, is never linked.",
    explanation: "\
A linker takes a member from an archive only for a name that is undefined. A name with a weak default is \
already defined, and a weak reference is allowed to stay null. In both cases the real definition \
silently stays in its archive. This often happens to interrupt handlers.

Link that object directly, or the whole archive.

Without a link command, it is reported if a program has the weak default or reference, and needs nothing \
else from that member.

The default also stays if the real handler's name is misspelt. So the rule also reports an unused \
function whose name differs from a weak handler's by one letter.",
    checks: &[
        Check::Link(left_by_link),
        Check::Inferred(left_by_any_link),
        Check::Units(misspelt_handlers),
    ],
};

fn left_by_link(context: &Context, link: &Link) -> Vec<Finding> {
    let index = context.index;
    let mut findings = Vec::new();

    for (weak, name) in context.weak_entries() {
        let winner = context.resolution.winner(index, name, Some(weak.unit));
        let stays_weak = winner.is_none_or(|winner| index.symbol(winner).binding == Binding::Weak);
        if !stays_weak || link.undefined().any(|undefined| undefined == name) {
            continue;
        }

        let left = strong_definitions(context, name).find(|entry| {
            link.archives.contains(&context.inputs[entry.unit].file) && !context.resolution.is_examined(entry.unit)
        });
        if let Some(real) = left {
            findings.push(report(context, winner.unwrap_or(weak), real));
        }
    }
    findings
}

/// The overrides that no order of the libraries would load.
fn left_by_any_link(context: &Context) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (weak, name) in context.weak_entries() {
        if context.resolution.is_in_a_program(weak.unit)
            && let Some(real) = strong_definitions(context, name).next()
            && strong_definitions(context, name).all(|entry| is_never_loaded(context, entry.unit, weak, name))
            && !is_strong_in_a_linked_program(context, name)
        {
            findings.push(report(context, weak, real));
        }
    }
    findings
}

fn strong_definitions(context: &Context, name: NameId) -> impl Iterator<Item = Entry> {
    let definitions = context.index.definitions(name).iter().copied();
    definitions.filter(|&entry| context.index.symbol(entry).is_strong())
}

/// Whether `definer` is an archive member that neither `name` nor any other name would load.
fn is_never_loaded(context: &Context, definer: UnitId, weak: Entry, name: NameId) -> bool {
    let (index, inputs) = (context.index, context.inputs);
    if inputs[definer].member.is_none() || !inputs.is_subject(definer) {
        return false;
    }

    // A weak default in an object defines the name before any archive is searched.
    let has_default_in_object = index.symbol(weak).defined && inputs[weak.unit].member.is_none();
    let is_needed = index
        .references(name)
        .iter()
        .any(|&entry| index.symbol(entry).is_needed());
    let is_searched_for = is_needed && !has_default_in_object;
    !is_searched_for && !is_needed_besides(index, definer, name)
}

/// If so, the real link did load the override.
fn is_strong_in_a_linked_program(context: &Context, name: NameId) -> bool {
    let programs = context
        .index
        .all_units()
        .map(|unit| &context.inputs[unit])
        .filter(|unit| unit.form == Form::Program);
    let mut symbols = programs.flat_map(|unit| &unit.symbols);
    symbols.any(|symbol| symbol.is_strong() && symbol.name == context.index.link_name(name))
}

fn report(context: &Context, weak: Entry, real: Entry) -> Finding {
    let name = context.name(context.index.symbol(real).name);
    let member = context.inputs.describe(real.unit);
    let holder = context.inputs.short_name(weak.unit);
    let whole = context.whole_archive_flags(context.inputs[real.unit].file);

    let finding = if context.index.symbol(weak).defined {
        let before = format!("the weak default in {holder} wins for ");
        let after = format!(", so {member} is never loaded");
        let help = format!("link that object directly, or use `{whole}`");
        Finding::new(format!("{before}{name}{after}"), help)
            .folded(before, after)
            .at([context.definition(weak).labelled("weak in")])
    } else {
        let force = context.spell_option(&format!("-u {}", quoted(&text(name.link))));
        let message = format!("{name} stays null, because the weak reference in {holder} does not load {member}");
        Finding::new(message, format!("add `{force}`, or use `{whole}`")).at([context.reference(weak)])
    };

    finding.about(name).at([context.definition(real).labelled("left in")])
}

/// One of these, in either case, is in the name of a function that a program is meant to replace.
const HANDLER_WORDS: [&str; 6] = ["handler", "irq", "isr", "vect", "callback", "hook"];

fn misspelt_handlers(context: &Context) -> Vec<Finding> {
    let index = context.index;
    let mut defaults = Vec::new();
    for (weak, name) in context.weak_entries() {
        let spelling = text(index.name(name).bare).to_lowercase();
        if index.symbol(weak).defined
            && HANDLER_WORDS.iter().any(|word| spelling.contains(word))
            && !index.name(name).is_mangled()
            && strong_definitions(context, name).next().is_none()
        {
            defaults.push((weak, spelling));
        }
    }
    if defaults.is_empty() {
        return Vec::new();
    }

    let mut findings = Vec::new();
    for name in index.ids().filter(|&name| index.references(name).is_empty()) {
        // A name with a second definition replaces a default of its own.
        let [real] = context.examined(index.definitions(name))[..] else {
            continue;
        };
        let symbol = index.symbol(real);
        if !symbol.is_strong() || symbol.kind != Kind::Function {
            continue;
        }

        let spelling = text(index.name(name).bare).to_lowercase();
        let meant = defaults
            .iter()
            .filter(|(weak, meant)| weak.unit != real.unit && is_slip(&spelling, meant));
        if let Some(&(weak, _)) = meant.min_by_key(|(_, meant)| *meant != spelling)
            && !is_used_by_own_unit(context, real)
        {
            findings.push(report_misspelt(context, weak, real));
        }
    }
    findings
}

/// `tim2_irqhandler` and `tim3_irqhandler` are two handlers, as are `gpioa_isr` and `gpiob_isr`.
/// So a slip must lie in the last word, which says what kind of function it is.
fn is_slip(typed: &str, meant: &str) -> bool {
    if typed.len().abs_diff(meant.len()) > 1 || spelling::edits(typed, meant) > 1 {
        return false;
    }
    let same_start = typed.bytes().zip(meant.bytes()).take_while(|(a, b)| a == b).count();
    let is_in_last_word = meant.rfind('_').is_none_or(|last| same_start >= last);
    let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).collect::<Vec<u8>>();
    is_in_last_word && digits(typed) == digits(meant)
}

fn is_used_by_own_unit(context: &Context, definition: Entry) -> bool {
    let name = context.index.symbol(definition).name;
    let Some(layout) = format::layout(&context.inputs[definition.unit]) else {
        return false;
    };
    let mut uses = layout.uses();
    uses.any(|(section, _, place)| place.name == name && section.content != Content::Unwind)
}

fn report_misspelt(context: &Context, weak: Entry, real: Entry) -> Finding {
    let [meant, typed] = [weak, real].map(|entry| context.name(context.index.symbol(entry).name));
    let holder = context.inputs.short_name(weak.unit);
    let message = format!("nothing uses {typed}, and the weak default in {holder} stays for {meant}");
    Finding::new(message, format!("rename {typed} to {meant}"))
        .about(meant)
        .at([
            context.definition(weak).labelled("weak in"),
            context.definition(real).labelled("similar in"),
        ])
}
