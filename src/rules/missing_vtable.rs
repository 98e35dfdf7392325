use super::{Check, Context, Rule};
use crate::link::Unresolved;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "missing-vtable",
    level: Some(Severity::Error),
    summary: "A class's first virtual function has no body, so its vtable was never emitted.",
    explanation: "\
A vtable is a class's table of virtual functions. GCC and Clang put it, with the class's type \
information, in only one object: the one that defines the first virtual function that is neither inline \
nor pure. Without that definition there is no vtable, whether or not the function is ever called.

Give every virtual function a body or `= 0`, the destructor included, and link the file that \
has them. For a Qt class, run `moc` on its header.",
    checks: &[Check::Unresolved(missing)],
};

fn missing(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let name = context.name(missing.name);
    let vtable = name.vtable_of_class()?;

    // With a vtable and no type information, or a library that has the name, the cause is another.
    let link_name = context.index.target.spell(&String::from_utf8_lossy(&vtable));
    let has_vtable = !context.index.definitions_of(&link_name).is_empty();
    let is_in_a_library = missing.neighbour.is_some() || missing.supplier.is_some();
    if has_vtable || is_in_a_library || missing.users.is_empty() {
        return None;
    }

    let source = name.source();
    let class = source.split_once(" for ").map_or(source.as_str(), |(_, class)| class);
    let message = format!("{name} is missing, because the first virtual function of `{class}` has no body");
    let help =
        format!("define every virtual function of `{class}` that is not `= 0`, the destructor too, and link that file");
    let finding = Finding::new(message, help).about(name).at(context.wanted_at(missing));

    if let Some(doubt) = missing.doubt
        && !users_define_part_of(context, missing, &vtable)
    {
        return Some(finding.detail(doubt).at_most(Severity::Warning));
    }
    Some(finding)
}

/// If they do, the class is the project's own, and nothing outside it will supply the vtable.
fn users_define_part_of(context: &Context, missing: &Unresolved, vtable: &[u8]) -> bool {
    let mangled_class = vtable.strip_prefix(b"_ZTV").unwrap_or(vtable);
    // `N2ns5ShapeE` is `2ns5Shape` inside the names of its members.
    let nested = mangled_class
        .strip_prefix(b"N")
        .and_then(|rest| rest.strip_suffix(b"E"));
    let scope = nested.unwrap_or(mangled_class);

    let mut symbols = missing.users.iter().flat_map(|&user| &context.inputs[user].symbols);
    symbols.any(|symbol| symbol.defined && memchr::memmem::find(symbol.name, scope).is_some())
}
