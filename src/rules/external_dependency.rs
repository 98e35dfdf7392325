use super::{Check, Context, Rule};
use crate::link::Unresolved;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "external-dependency",
    level: Some(Severity::Note),
    summary: "A library outside the inputs supplies the name.",
    explanation: "\
Your code uses a name that an installed or well-known library defines. That is no fault, but every link \
with these inputs must name the library. The summary lists them, as in `needs -lm -lz`.

If all the inputs are libraries, ldlint also searches the libraries in their folder, those that their \
`.pc` file names, and those that are installed only as `libfoo.so.1`. It never takes a name from another \
build of the library that you are checking.

With `--no-system-libs`, such a name is an `undefined-reference` unless `-l` names its library.",
    checks: &[Check::UnresolvedInferred(supplied)],
};

fn supplied(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let supplier = missing.supplier.as_ref()?;
    let flag = supplier.flag(context.runtime);
    let name = context.name(missing.name);

    let finding = Finding::new(format!("{name} comes from {flag}"), format!("link with {flag}"))
        .about(name)
        .at(context.wanted_at(missing))
        .folded(format!("{flag} supplies "), "");
    Some(finding)
}
