use super::{Check, Context, Rule};
use crate::link::{Link, Unresolved};
use crate::model::words::text;
use crate::model::{Binding, Finding, Form, Location, Name, Origin, Severity};

pub(super) static RULE: Rule = Rule {
    name: "undefined-reference",
    level: Some(Severity::Error),
    summary: "Nothing supplies a name that a unit uses.",
    explanation: "\
No input, no library given with `-l`, no part of the runtime and no system library defines the \
name. In an archive this counts even if today's programs never load that member: the next user \
may.

Define the name, correct its spelling, or add the object or library that has it. If the library's \
users are meant to supply it, say so with `--allow undefined-reference:NAME`. If a linker script \
does, pass that with `-T`.

It is a warning where something unseen may supply the name, as when the target's own libraries \
are not installed.",
    checks: &[Check::Unresolved(undefined)],
};

const DEFINE_IT: &str = "define it, or add the object or library that does";

fn undefined(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let name = context.name(missing.name);
    let (help, evidence) = advice(context, missing, name);
    let message = match missing.users.as_slice() {
        [] => format!("the link asks for {name}, which nothing defines"),
        _ if name.is_main() && context.link.is_some() => "the program has no `main`".to_owned(),
        _ => format!(
            "{} uses {name}, which nothing {}defines",
            context.wanted_by(missing),
            if context.link.is_some() { "in the link " } else { "" }
        ),
    };
    let mut finding = Finding::new(message, help)
        .about(name)
        .at(context.wanted_at(missing))
        .at(evidence);
    if let Some(&user) = missing.users.first() {
        finding = finding.folded(
            format!("{} uses ", context.inputs.file_of(user).path.display()),
            " that nothing defines",
        );
    }
    Some(match missing.doubt {
        Some(doubt) => finding.detail(doubt).at_most(Severity::Warning),
        None => finding,
    })
}

fn advice(context: &Context, missing: &Unresolved, name: Name) -> (String, Option<Location>) {
    if let Some(advice) = context.link.and_then(|link| link_advice(context, link, missing, name)) {
        return advice;
    }
    if let Some(path) = &missing.neighbour {
        return (format!("{} has it: name that too", path.display()), None);
    }
    if let Some(&elsewhere) = context
        .index
        .definitions_of(missing.name)
        .first()
        .filter(|_| context.link.is_none())
    {
        let help = format!(
            "only {} has it, beside another `main`: move it to a file that both programs link",
            context.inputs.short_name(elsewhere.unit)
        );
        return (help, Some(context.definition(elsewhere)));
    }
    if let Some((unit, symbol)) = missing.close_spelling {
        let similar = Location::definition(context.inputs, unit, symbol.name).labelled("similar in");
        return (
            format!("did you mean {}? If not, {DEFINE_IT}", context.name(symbol.name)),
            Some(similar),
        );
    }
    let help = match name.cpp() {
        Some(_) if name.bare.starts_with(b"_ZTI") => {
            "the class may have been compiled with -fno-rtti: use the same setting on both sides"
        }
        Some(cpp) if cpp.qualified().contains('<') => {
            "define the template in its header, or instantiate it explicitly beside its definition"
        }
        Some(cpp) if cpp.signature.is_empty() && cpp.may_be_member() => {
            "a static data member needs a definition outside its class, or `inline`"
        }
        Some(_) => DEFINE_IT,
        None if name.imported => "link the import library of the DLL that exports it",
        None if missing.users.iter().all(|&user| context.inputs[user].member.is_some()) => DEFINE_IT,
        None => {
            "define it, or add the object or library that does; if it is a plain `inline` function of C, make it `static inline`"
        }
    };
    (help.to_owned(), None)
}

fn link_advice(context: &Context, link: &Link, missing: &Unresolved, name: Name) -> Option<(String, Option<Location>)> {
    let (inputs, command) = (context.inputs, &link.command);
    if name.is_main() {
        return Some((
            "define `int main(void)`, add the object that has it, or build a library or an object instead".to_owned(),
            None,
        ));
    }
    if let Some(&entry) =
        context.index.definitions_of(missing.name).iter().find(|entry| {
            context.index.symbol(**entry).binding != Binding::Weak || inputs[entry.unit].form == Form::Shared
        })
    {
        let file = inputs.file_of(entry.unit);
        let help = match inputs[entry.unit].form {
            Form::Shared if file.origin == Origin::Supplier => {
                let library = file
                    .name()
                    .trim_start_matches("lib")
                    .split(".so")
                    .next()
                    .unwrap_or_default()
                    .to_owned();
                format!(
                    "add -l{library}: {} has it, but is only needed by another library (\"DSO missing from command line\")",
                    file.name()
                )
            }
            Form::Shared => {
                "it is declared hidden, so a shared library cannot supply it: remove that attribute".to_owned()
            }
            _ if context.index.symbol(entry).hidden => {
                "its definition is hidden, so a shared library cannot use it: give it default visibility".to_owned()
            }
            _ => return None,
        };
        return Some((help, Some(context.definition(entry))));
    }
    let needed = missing
        .users
        .iter()
        .flat_map(|&user| &inputs[user].image.needed)
        .map(|name| text(name));
    if let Some(library) = needed.into_iter().find(|library| link.unfound.contains(library)) {
        return Some((
            format!(
                "{} needs {library}, which is not found: add its folder with `{}`",
                context.wanted_by(missing),
                context.spell_option("-rpath-link DIR")
            ),
            None,
        ));
    }
    let library = &missing.supplier.as_ref()?.library;
    let help = match (library.as_str(), &command.driver) {
        ("stdc++" | "c++" | "c++abi" | "supc++", Some(driver)) if !driver.contains("++") => {
            format!("it is part of the C++ library: link with `{}`", cpp_driver(driver))
        }
        ("nosys" | "rdimon", Some(_)) => {
            "newlib leaves system calls to the program: define it, or add --specs=nosys.specs".to_owned()
        }
        _ => format!("add {} after the objects", context.runtime.flag_for(library)),
    };
    Some((help, None))
}

/// `g++` for `gcc`, with any prefix and version.
fn cpp_driver(driver: &str) -> String {
    let pair = [("clang", "clang++"), ("gcc", "g++"), ("cc", "c++")]
        .into_iter()
        .find_map(|(c, cpp)| Some((driver.rsplit_once(c)?, cpp)));
    pair.map_or_else(
        || "g++".to_owned(),
        |((before, after), cpp)| format!("{before}{cpp}{after}"),
    )
}
