use super::{Check, Context, Rule};
use crate::link::Unresolved;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "missing-vtable",
    level: Some(Severity::Error),
    summary: "A class's first virtual function has no body, so its vtable was never emitted.",
    explanation: "\
GCC and Clang put a class's vtable and type information in one object: the one that defines its \
key function, which is the first virtual function that is neither inline nor pure. Without that \
definition there is no vtable, whether or not the function is ever called.

Give every virtual function a body or `= 0`, the destructor included, and link the file that \
has them. For a Qt class, run `moc` on its header.",
    checks: &[Check::Unresolved(missing)],
};

fn missing(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let name = context.name(missing.name);
    let class = [b"_ZTV", b"_ZTI", b"_ZTT"]
        .iter()
        .find_map(|prefix| name.bare.strip_prefix(*prefix))?;
    let vtable = context
        .index
        .target
        .spell(&format!("_ZTV{}", String::from_utf8_lossy(class)));
    // With a vtable and no type information, or a library beside the inputs, the cause is another.
    if !context.index.definitions_of(&vtable).is_empty()
        || missing.neighbour.is_some()
        || missing.supplier.is_some()
        || missing.users.is_empty()
    {
        return None;
    }
    let scope = class
        .strip_prefix(b"N")
        .and_then(|nested| nested.strip_suffix(b"E"))
        .unwrap_or(class);
    let mut definitions = missing
        .users
        .iter()
        .flat_map(|&user| &context.inputs[user].symbols)
        .filter(|symbol| symbol.defined);
    let is_ours = definitions.any(|symbol| memchr::memmem::find(symbol.name, scope).is_some());
    let source = name.source();
    let class = source.split_once(" for ").map_or(source.as_str(), |(_, class)| class);
    let message = format!("{name} is missing, because the first virtual function of `{class}` has no body");
    let help =
        format!("define every virtual function of `{class}` that is not `= 0`, the destructor too, and link that file");
    let finding = Finding::new(message, help).about(name).at(context.wanted_at(missing));
    Some(match missing.doubt.filter(|_| !is_ours) {
        Some(doubt) => finding.detail(doubt).at_most(Severity::Warning),
        None => finding,
    })
}
