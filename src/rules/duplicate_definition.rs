use super::{Check, Context, Rule};
use crate::link::{Clash, Conflict};
use crate::model::{Finding, Kind, Severity};

pub(super) static RULE: Rule = Rule {
    name: "duplicate-definition",
    level: Some(Severity::Error),
    summary: "Two strong definitions of one name meet.",
    explanation: "\
Two units that go into one link both define the name: two members of an archive, two objects \
that are named together, or two units that one program needs.

A variable or function defined in a header is the usual cause, since each file that includes it \
gets a copy. Declare it `extern` there and define it in one source file, or make it `inline` or \
`static`. Otherwise two files chose the same name: make the private one `static`.

Beside a folder's only program, objects that it may or may not use get a warning.",
    checks: &[Check::Clashes(duplicates)],
};

fn duplicates(context: &Context) -> Vec<Finding> {
    let clashes = context
        .resolution
        .clashes
        .iter()
        .filter(|clash| matches!(clash.conflict, Conflict::Certain | Conflict::Likely));
    clashes.map(|clash| duplicate(context, clash)).collect()
}

fn duplicate(context: &Context, clash: &Clash) -> Finding {
    let name = context.index.name(clash.name);
    if let [first, second] = clash.definitions[..]
        && first.unit == second.unit
    {
        let before = format!("{} is linked twice, and so is ", context.inputs.short_name(first.unit));
        return Finding::new(format!("{before}{name}"), "name it only once")
            .about(name)
            .folded(before, "")
            .at([context.definition(first)]);
    }

    let help = if name.is_main() {
        "link only one of them into each program"
    } else if context.index.symbol(clash.definitions[0]).kind == Kind::Function {
        "keep one definition; if they are different functions make them `static`, \
         and if it is in a header make it `static inline`"
    } else {
        "keep one definition and declare it `extern` elsewhere, above all in headers; \
         if they are different variables, make them `static`"
    };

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
