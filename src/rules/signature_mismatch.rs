use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::{CppName, Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "signature-mismatch",
    level: Some(Severity::Error),
    summary: "A C++ name is defined, but with other parameters, qualifiers or scope.",
    explanation: "\
A C++ link name holds the function's namespaces, class, parameter types and `const`. A definition that \
differs from its declaration in any of these is another function, and the compiler accepts it. The usual \
slips are a forgotten `Class::`, a lost `const` and an object built from an older header. MSVC also \
encodes the return type, the access level and whether a type is a `struct` or a `class`.

Make the definition match the declaration, and rebuild both sides.",
    checks: &[Check::Unresolved(mismatch)],
};

fn mismatch(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Signature, Difference::Scope])?;

    // A unit that uses both, or a header that declares both, has two overloads and lacks one.
    let all_use_both = missing.users.iter().all(|&user| {
        let symbols = &context.inputs[user].symbols;
        symbols.iter().any(|symbol| symbol.name == miss.symbol.name)
    });
    if all_use_both {
        return None;
    }

    let wanted = miss.wanted.cpp()?;
    let offered = miss.offered.cpp()?;
    let message = match (&wanted.declaration, &offered.declaration) {
        (Some(a), Some(b)) if miss.wanted.source() == miss.offered.source() => {
            format!("{} wants `{a}`, but {} defines `{b}`", miss.user, miss.definer)
        }
        _ => format!(
            "{} wants {}, but {} defines {}",
            miss.user, miss.wanted, miss.definer, miss.offered
        ),
    };
    Some(miss.finding("defined in", message, help(&wanted, &offered)))
}

fn help(wanted: &CppName, offered: &CppName) -> String {
    if wanted.path.len() > offered.path.len() {
        format!(
            "define it as `{}`; the definition lacks a class or namespace",
            wanted.qualified()
        )
    } else if wanted.path.len() < offered.path.len() {
        format!(
            "declare it as `{}`, or move the definition out of that scope",
            offered.qualified()
        )
    } else if wanted.parameters() != offered.parameters() {
        "give the declaration and the definition the same parameter types, and rebuild both".to_owned()
    } else if wanted.signature != offered.signature {
        "give the declaration and the definition the same `const` and reference qualifiers".to_owned()
    } else {
        "declare it once, in a header that both sides include, and rebuild both".to_owned()
    }
}
