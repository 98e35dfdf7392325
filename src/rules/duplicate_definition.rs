use super::bundled_runtime::{self, Collision};
use super::{Check, Context, Rule};
use crate::debug;
use crate::link::{Clash, Conflict};
use crate::model::words::list;
use crate::model::{Finding, Kind, Name, Severity};

pub(super) static RULE: Rule = Rule {
    name: "duplicate-definition",
    level: Some(Severity::Error),
    summary: "Two objects in one link define the same name.",
    explanation: "\
A linker refuses two definitions of one name, unless one is weak. Without a link command, ldlint reports \
two members of one archive, two objects that you name together, and two objects that one program needs.

A variable or function defined in a header is the usual cause, since each file that includes it \
gets a copy. Declare it `extern` there and define it in one source file, or make it `inline` or \
`static`. Otherwise two files chose the same name: make the private one `static`.

It is a warning if a folder has one program, and the files do not show whether that links both objects.",
    checks: &[Check::Clashes(duplicates)],
};

fn duplicates(context: &Context) -> Vec<Finding> {
    let mut clashes: Vec<&Clash> = context.resolution.clashes.iter().collect();
    clashes.retain(|clash| matches!(clash.conflict, Conflict::Certain | Conflict::Likely));
    let collisions = bundled_runtime::collisions(context);

    let mut findings: Vec<Finding> = clashes.iter().map(|clash| duplicate(context, clash)).collect();
    debug::find_lines(
        context.inputs,
        findings.iter_mut().flat_map(|finding| &mut finding.locations),
    );

    let refine = |(clash, mut finding): (&Clash, Finding)| {
        let files = bundled_runtime::files_of(context, clash);
        if let Some(collision) = collisions.iter().find(|collision| collision.files == files) {
            return two_runtimes(context, collision, finding);
        }
        if let Some(help) = help_for_one_line(context, clash, &finding) {
            finding.help = help;
        }
        finding
    };
    clashes.into_iter().zip(findings).map(refine).collect()
}

fn two_runtimes(context: &Context, collision: &Collision, finding: Finding) -> Finding {
    let files = list(
        collision
            .files
            .iter()
            .map(|&file| context.inputs[file].path.display().to_string()),
    );
    let before = format!(
        "{files} each have a {} runtime, and so define ",
        collision.runtime.language
    );
    let finding = Finding {
        message: format!("{before}`{}`", finding.name.as_deref().unwrap_or_default()),
        help: collision.runtime.help.to_owned(),
        ..finding
    };
    finding.folded(before, "")
}

/// Where the debug information shows that one definition was compiled into each unit.
fn help_for_one_line(context: &Context, clash: &Clash, finding: &Finding) -> Option<String> {
    if finding.locations.len() < 2 || !finding.is_at_one_line() {
        return None;
    }
    let file = finding.locations[0].file.as_ref()?;
    if !debug::is_header(file) {
        return Some(format!(
            "{file} is compiled more than once: link it once, and do not `#include` it"
        ));
    }

    let is_function = context.index.symbol(clash.definitions[0]).kind == Kind::Function;
    let cpp = context.index.name(clash.name).cpp();
    Some(match (is_function, cpp) {
        (true, Some(_)) => format!("mark it `inline` in {file}, or move its body to one source file"),
        (true, None) => format!("make it `static inline` in {file}, or move its body to one source file"),
        (false, Some(cpp)) if cpp.may_be_member() => {
            format!("move its definition from {file} to one source file, or mark it `inline`")
        }
        (false, _) => format!("declare it `extern` in {file}, and define it in one source file"),
    })
}

fn help(name: Name, kind: Kind) -> &'static str {
    if name.is_main() {
        return "link only one of them into each program";
    }
    // Neither a specialisation nor a member may be `static` where it is defined.
    match (kind == Kind::Function, name.cpp()) {
        (true, Some(cpp)) if cpp.qualified().contains('<') => {
            "a full specialisation is an ordinary function: mark it `inline`, or move its body to one source file"
        }
        (true, Some(_)) => {
            "keep one definition; if it is in a header mark it `inline`, \
             and if they are different functions put each in an unnamed namespace"
        }
        (true, None) => {
            "keep one definition; if they are different functions make them `static`, \
             and if it is in a header make it `static inline`"
        }
        (false, Some(cpp)) if cpp.may_be_member() => {
            "define it in one source file and in no header, or mark it `inline`"
        }
        (false, _) => {
            "keep one definition and declare it `extern` elsewhere, above all in headers; \
             if they are different variables, make them `static`"
        }
    }
}

fn duplicate(context: &Context, clash: &Clash) -> Finding {
    let name = context.index.name(clash.name);
    if let [first, ref others @ ..] = clash.definitions[..]
        && others.iter().all(|other| other.unit == first.unit)
    {
        let how_often = if others.len() == 1 { "twice" } else { "several times" };
        let unit = context.inputs.short_name(first.unit);
        let before = format!("{unit} is linked {how_often}, and so is ");
        return Finding::new(format!("{before}{name}"), "name it only once")
            .about(name)
            .folded(before, "")
            .at([context.definition(first)]);
    }

    let help = help(name, context.index.symbol(clash.definitions[0]).kind);
    let units = context.unit_names(clash.definitions.iter().map(|entry| entry.unit));
    let quantifier = if clash.definitions.len() == 2 { "both" } else { "each" };
    let before = format!("{units} {quantifier} define ");
    let finding = Finding::new(format!("{before}{name}"), help)
        .about(name)
        .folded(before, "")
        .at(clash.definitions.iter().map(|&entry| context.definition(entry)));

    if clash.conflict == Conflict::Likely {
        return finding
            .detail("the link fails if the program here takes both; if one is left over, delete it")
            .at_most(Severity::Warning);
    }
    finding
}
