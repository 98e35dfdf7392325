use super::{Check, Context, Rule};
use crate::model::words::{count, number};
use crate::model::{File, Finding, Form, Inputs, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "lto-only",
    level: Some(Severity::Note),
    summary: "A file holds only a compiler's intermediate code, and no machine code.",
    explanation: "\
With `-flto` or `/GL`, a compiler leaves it to the link to make machine code. Such a file can be linked \
only with the same compiler, and often only with the same version. That is fine inside a build, but not \
for a library that you ship.

ldlint can read which names LLVM's and GCC's LTO objects define and use. It cannot see calls that the \
compiler adds later, such as `memcpy`, and the rules that read machine code skip these objects. Of an \
MSVC `/GL` object it knows only the definitions that an archive's index lists.",
    checks: &[Check::Inputs(without_code), Check::Inferred(remark_on_opaque_units)],
};

fn without_code(inputs: &Inputs) -> Vec<Finding> {
    let mut findings = Vec::new();
    for file in inputs.files.iter().filter(|file| file.is_subject()) {
        findings.extend(finding(inputs, file, Form::Lto));
        findings.extend(finding(inputs, file, Form::Opaque));
    }
    findings
}

/// Notes are hidden by default, and a summary without errors must not pass for a clean audit.
fn remark_on_opaque_units(context: &Context) -> Vec<Finding> {
    let inputs = context.inputs;
    let opaque = context
        .index
        .subjects()
        .filter(|&unit| inputs[unit].form == Form::Opaque);
    match opaque.count() {
        0 => {}
        units => inputs.gaps.add(format!(
            "the references of {} are not checked: compiler IR, as from MSVC's /GL, does not show them",
            count(units, "object")
        )),
    }
    Vec::new()
}

fn finding(inputs: &Inputs, file: &File, form: Form) -> Option<Finding> {
    let units: Vec<UnitId> = file.unit_ids().filter(|&unit| inputs[unit].form == form).collect();
    let first = &inputs[*units.first()?];
    let place = match file.units.len() {
        all if all == units.len() => inputs.file_name(file),
        all => format!(
            "{}, in {} of {},",
            inputs.file_name(file),
            number(units.len()),
            count(all, "member")
        ),
    };
    let finding = if form == Form::Lto {
        Finding::new(
            format!("{place} holds compiler IR and no machine code, so only its own compiler can link it"),
            "to ship it, build it without `-flto`, or add `-ffat-lto-objects`",
        )
    } else {
        let unknown = if first.symbols.is_empty() {
            "its symbols are"
        } else {
            "what it needs is"
        };
        Finding::new(
            format!("{place} holds opaque compiler IR, as from MSVC's `/GL`, so {unknown} not checked"),
            "to have it audited in full, build it without `/GL` or `-flto`",
        )
    };
    Some(finding.at(units.iter().map(|&unit| Location::of_unit(inputs, unit))))
}
