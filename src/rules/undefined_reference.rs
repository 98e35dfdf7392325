use super::{Check, Context, Rule};
use crate::format;
use crate::index::Entry;
use crate::link::{DiscardedUse, Link, Unresolved};
use crate::model::words::{base_name, text};
use crate::model::{Binding, Finding, Form, Location, Origin, Severity, UnitId};
use crate::toolchain::names::cpp_driver;

pub(super) static RULE: Rule = Rule {
    name: "undefined-reference",
    level: Some(Severity::Error),
    summary: "An object uses a name that nothing defines.",
    explanation: "\
The name is not in the inputs, in a library given with `-l`, in the C or C++ library, or in any other \
installed library. In an archive this counts even if no program uses that member yet, since the next one \
may.

Define the name, correct its spelling, or add the object or library that has it. If the library's \
users are meant to supply it, say so with `--allow undefined-reference:NAME`. If a linker script \
does, pass that with `-T`.

`link` also reports a definition that exists but cannot be used. A shared library may ask for another \
symbol version of it, or it is hidden from that library. The linker script may discard its section. LTO \
may remove it, if only inline assembly uses it. Or `.symver` gives it a version that no version script \
defines.

If the files show a more specific cause, such as a hidden name or a flag that the link lacks, the \
message gives it.

It is a warning if something that ldlint cannot read may define the name, as when the target's own \
libraries are not installed.",
    checks: &[
        Check::UnresolvedInLink(in_link),
        Check::UnresolvedInferred(inferred),
        Check::Link(null_uses),
    ],
};

const DEFINE_IT: &str = "define it, or add the object or library that does";

/// How to mend a reference, with the definition that the advice speaks of.
struct Advice {
    help: String,
    evidence: Option<Location>,
}

impl Advice {
    fn new(help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            evidence: None,
        }
    }

    fn at(self, evidence: Location) -> Self {
        Self {
            evidence: Some(evidence),
            ..self
        }
    }
}

fn inferred(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let name = context.name(missing.name);
    let message = format!(
        "{} uses {name}, which {}",
        context.wanted_by(missing),
        absence(context, missing)
    );
    let advice = elsewhere_advice(context, missing)
        .or_else(|| neighbour_advice(missing))
        .or_else(|| other_program_advice(context, missing))
        .unwrap_or_else(|| name_advice(context, missing));
    Some(report(context, missing, message, advice))
}

fn in_link(context: &Context, link: &Link, missing: &Unresolved) -> Option<Finding> {
    let name = context.name(missing.name);
    if let Some(finding) = lost_to_lto(context, missing) {
        return Some(finding);
    }
    let message = if missing.users.is_empty() {
        format!("the link asks for {name}, which {}", absence(context, missing))
    } else if name.is_main() {
        "the program has no `main`".to_owned()
    } else if let Some(library) = unfound_need(context, link, missing) {
        let user = context.wanted_by(missing);
        format!("{user} uses {name}, and the linker cannot find {library}, which it needs")
    } else if let Some(library) = library_off_the_line(context, link, missing) {
        format!(
            "{} uses {name} of {}, which is linked only through another library (\"DSO missing from command line\")",
            context.wanted_by(missing),
            context.inputs.short_name(library)
        )
    } else {
        format!(
            "{} uses {name}, which {}",
            context.wanted_by(missing),
            absence(context, missing)
        )
    };

    let advice = link_advice(context, link, missing)
        .or_else(|| neighbour_advice(missing))
        .unwrap_or_else(|| name_advice(context, missing));
    let finding = report(context, missing, message, advice);

    let is_kept_from_its_user = context.index.definitions_of(missing.name).iter().any(|entry| {
        context.inputs[entry.unit].form.is_compiled() && link.loads.iter().any(|load| load.unit == entry.unit)
    });
    if is_kept_from_its_user || unfound_need(context, link, missing).is_some() {
        return Some(finding.keeping_own_fix());
    }
    Some(finding)
}

/// LTO code defines the name, so its user is inline assembly, which is in no symbol table.
fn lost_to_lto(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let (index, name) = (context.index, context.name(missing.name));
    let id = index.find(missing.name)?;
    let definition = context.resolution.winner(index, id, None)?;
    let is_lto = |unit: UnitId| context.inputs[unit].form == Form::Lto;
    if !is_lto(definition.unit) || !missing.users.iter().all(|&user| is_lto(user)) {
        return None;
    }

    let message = format!(
        "only inline assembly in {} uses {name}, so LTO removes it",
        context.wanted_by(missing)
    );
    let advice = Advice::new("mark its definition `__attribute__((used))`").at(context.definition(definition));
    Some(report(context, missing, message, advice))
}

/// The link succeeds, and the program crashes where it uses the name.
fn null_uses(context: &Context, link: &Link) -> Vec<Finding> {
    link.null_uses.iter().map(|used| discarded(context, used)).collect()
}

pub(super) fn discarded(context: &Context, used: &DiscardedUse) -> Finding {
    let (inputs, section) = (context.inputs, &used.section);
    let user = inputs.short_name(used.user);
    let (fate, help) = if used.is_by_script {
        let help = format!("move it out of `{section}`, or take that section out of the script's /DISCARD/");
        ("which the script discards", help)
    } else {
        let help = "build all objects that have this inline function or template with one compiler and the same flags";
        (
            "which is dropped for an earlier copy of its COMDAT group that lacks the name",
            help.to_owned(),
        )
    };
    let Some(name) = used.name.map(|name| context.index.name(name)) else {
        let message = format!("{user} uses something static in its section `{section}`, {fate}");
        return Finding::new(message, help).at([Location::of_unit(inputs, used.user)]);
    };

    let after = format!(" in the section `{section}`, {fate}");
    Finding::new(format!("{user} uses {name}{after}"), help)
        .about(name)
        .folded(format!("{user} uses "), after)
        .at([
            Location::reference(inputs, used.user, name.link),
            Location::definition(inputs, used.definer, name.link),
        ])
}

/// The end of the headline, which must stay true above a line that shows a definition.
fn absence(context: &Context, missing: &Unresolved) -> &'static str {
    let is_among_inputs = !context.index.definitions_of(missing.name).is_empty();
    let is_in_build = missing
        .elsewhere
        .is_some_and(|entry| context.inputs.file_of(entry.unit).origin != Origin::Leftover);

    if context.resolution.knows_winners() {
        if is_among_inputs {
            "no input of the link supplies"
        } else {
            "nothing in the link defines"
        }
    } else if is_among_inputs || is_in_build {
        "nothing that is linked with it defines"
    } else if missing.neighbour.is_some() {
        "no input defines"
    } else {
        "nothing defines"
    }
}

fn report(context: &Context, missing: &Unresolved, message: String, advice: Advice) -> Finding {
    let mut finding = Finding::new(message, advice.help)
        .about(context.name(missing.name))
        .at(context.wanted_at(missing))
        .at(advice.evidence);

    if let Some(&user) = missing.users.first() {
        let before = format!("{} uses ", context.inputs.file_of(user).path.display());
        finding = finding.folded(before, format!(" that {}", absence(context, missing)));
    }
    if let Some(doubt) = missing.doubt {
        finding = finding.detail(doubt).at_most(Severity::Warning);
    }
    finding
}

/// The build has the name in a file that the user is not given, or had it in one that it has dropped.
fn elsewhere_advice(context: &Context, missing: &Unresolved) -> Option<Advice> {
    let definition = missing.elsewhere?;
    let file = context.inputs.file_of(definition.unit);
    let location = context.definition(definition);
    if file.origin != Origin::Leftover {
        return Some(Advice::new(format!("add {} to the link", file.path.display())).at(location));
    }

    let source = match context.inputs[definition.unit].source {
        Some(source) => text(base_name(source)),
        None => "its source".to_owned(),
    };
    let help = format!(
        "the build no longer makes {}, which had it: put {source} back in the build",
        file.name()
    );
    Some(Advice::new(help).at(location.labelled("was in")))
}

fn neighbour_advice(missing: &Unresolved) -> Option<Advice> {
    let path = missing.neighbour.as_ref()?;
    Some(Advice::new(format!("add {}, which has it", path.display())))
}

/// Inference leaves a name that an object defines unresolved only where that has another program's `main`.
fn other_program_advice(context: &Context, missing: &Unresolved) -> Option<Advice> {
    let mut definitions = context.index.definitions_of(missing.name).iter();
    let &definition = definitions.find(|entry| context.inputs.is_subject(entry.unit))?;
    let definer = context.inputs.short_name(definition.unit);
    let help = format!("only {definer} has it, beside another `main`: move it to a file that both programs link");
    Some(Advice::new(help).at(context.definition(definition)))
}

/// What the name itself suggests.
fn name_advice(context: &Context, missing: &Unresolved) -> Advice {
    if let Some((unit, symbol)) = missing.close_spelling {
        let help = format!("did you mean {}? If not, {DEFINE_IT}", context.name(symbol.name));
        return Advice::new(help).at(Location::definition(context.inputs, unit, symbol.name).labelled("similar in"));
    }

    let name = context.name(missing.name);
    let only_libraries_use_it = missing.users.iter().all(|&user| context.inputs[user].member.is_some());
    Advice::new(match name.cpp() {
        Some(_) if name.is_type_info() => {
            "the class may have been compiled with -fno-rtti: use the same setting on both sides"
        }
        Some(cpp) if cpp.qualified().contains('<') => {
            "define the template in its header, or instantiate it explicitly beside its definition"
        }
        Some(cpp) if cpp.signature.is_empty() && cpp.may_be_member() => {
            "a static data member needs a definition outside its class, or `inline`"
        }
        // A class with a lower-case name cannot be told from a namespace.
        Some(cpp) if cpp.signature.is_empty() && cpp.path.len() > 1 => {
            "define it, or add the object or library that does; if it is a static data member, \
             it needs a definition outside its class, and before C++17 even where it is `constexpr`"
        }
        _ if context.index.is_wanted_hidden(missing.name) => {
            "define it, or add the object or archive that does; it is declared hidden, so no shared library can supply it"
        }
        Some(_) => DEFINE_IT,
        None if name.imported => "link the import library of the DLL that exports it",
        None if only_libraries_use_it => DEFINE_IT,
        None => {
            "define it, or add the object or library that does; \
             if it is a plain `inline` function of C, make it `static inline`"
        }
    })
}

fn link_advice(context: &Context, link: &Link, missing: &Unresolved) -> Option<Advice> {
    let (inputs, index) = (context.inputs, context.index);
    if context.name(missing.name).is_main() {
        return Some(Advice::new(
            "define `int main(void)`, add the object that has it, or build a library or an object instead",
        ));
    }

    if let Some(advice) = collected_section_advice(context, link, missing) {
        return Some(advice);
    }

    let mut definitions = index.definitions_of(missing.name).iter().copied();
    let refused = definitions
        .find(|&entry| index.symbol(entry).binding != Binding::Weak || inputs[entry.unit].form == Form::Shared);
    if let Some(definition) = refused {
        return refused_definition_advice(context, link, missing, definition);
    }

    if let Some(library) = unfound_need(context, link, missing) {
        let option = context.spell_option("-rpath-link DIR");
        return Some(Advice::new(format!("add the folder of {library} with `{option}`")));
    }

    if let Some(advice) = elsewhere_advice(context, missing) {
        return Some(advice);
    }
    let supplier = missing.supplier.as_ref()?;
    let driver = link.command.driver.as_deref();
    Some(Advice::new(match driver.and_then(cpp_driver) {
        Some(driver) if supplier.is_cpp_library() => format!("it is part of the C++ library: link with `{driver}`"),
        _ if supplier.has_only_stubs() && driver.is_some() => {
            "newlib leaves system calls to the program: define it, or add --specs=nosys.specs".to_owned()
        }
        _ => format!("add {} after the objects", supplier.flag(context.runtime)),
    }))
}

/// `__start_S` is missing although an object has a section `S`.
fn collected_section_advice(context: &Context, link: &Link, missing: &Unresolved) -> Option<Advice> {
    let section = context.name(missing.name).bounded_section()?;
    let mut layouts = link
        .loads
        .iter()
        .filter_map(|load| format::layout(&context.inputs[load.unit]));
    if !link.command.switches.collects_garbage
        || !layouts.any(|layout| layout.sections.iter().any(|own| own.name == section))
    {
        return None;
    }
    Some(Advice::new(format!(
        "--gc-sections drops the section `{}`: mark its entries `__attribute__((retain))`, or add `{}`",
        text(section),
        context.spell_option("-z nostart-stop-gc")
    )))
}

/// A library that a user of the name asks for, and that the linker has not found.
fn unfound_need(context: &Context, link: &Link, missing: &Unresolved) -> Option<String> {
    let needed = missing
        .users
        .iter()
        .flat_map(|&user| &context.inputs[user].image.needed);
    needed
        .map(|name| text(name))
        .find(|library| link.unfound.contains(library))
}

fn library_off_the_line(context: &Context, link: &Link, missing: &Unresolved) -> Option<UnitId> {
    let definer = context.index.definitions_of(missing.name).first()?.unit;
    is_only_needed(context, link, definer).then_some(definer)
}

/// Whether it is a shared library that the linker reads only because another one needs it.
fn is_only_needed(context: &Context, link: &Link, unit: UnitId) -> bool {
    context.inputs[unit].form == Form::Shared && !link.loads.iter().any(|load| load.unit == unit)
}

/// Why the linker may not use a definition that it has read.
fn refused_definition_advice(
    context: &Context,
    link: &Link,
    missing: &Unresolved,
    definition: Entry,
) -> Option<Advice> {
    let file = context.inputs.file_of(definition.unit);
    let is_shared = context.inputs[definition.unit].form == Form::Shared;

    let advice = if is_only_needed(context, link, definition.unit) {
        let file_name = file.name();
        let library = file_name
            .trim_start_matches("lib")
            .split(".so")
            .next()
            .unwrap_or_default();
        Advice::new(format!("add -l{library} after the objects"))
    } else if is_shared && missing.users.is_empty() {
        Advice::new(
            "a script or --defsym cannot take the address of a shared library's name: \
             link an object or archive that defines it, or write a function that calls it",
        )
    } else if is_shared {
        Advice::new("it is declared hidden, so a shared library cannot supply it: remove that attribute")
    } else if context.index.symbol(definition).hidden {
        Advice::new("its definition is hidden, so a shared library cannot use it: give it default visibility")
    } else if link.loads.iter().any(|load| load.unit == definition.unit) {
        Advice::new(
            "--exclude-libs or a version script keeps its definition from shared libraries: \
             leave its archive out of that option, or list it under `global:`",
        )
    } else {
        return None;
    };
    Some(advice.at(context.definition(definition)))
}
