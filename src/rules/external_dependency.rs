use super::{Check, Context, Rule};
use crate::link::Unresolved;
use crate::model::{Finding, Severity};

pub(super) static RULE: Rule = Rule {
    name: "external-dependency",
    level: Some(Severity::Note),
    summary: "A library outside the inputs supplies the name.",
    explanation: "\
The inputs use a name that an installed or well-known library defines. That is no fault, but \
every link with these inputs must name the library. The summary lists them, as `needs -lm -lz`.

Where only libraries are examined, so is one that lies beside them, that their `.pc` file names, or \
that is installed only as `libfoo.so.1`. Another build of an input never counts.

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
