use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::model::words::text;
use crate::model::{Finding, Format, Location, Severity, Symbol, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "decorated-name",
    level: Some(Severity::Note),
    summary: "A definition is stdcall, fastcall or vectorcall, which changes its link name.",
    explanation: "\
On Windows these conventions add the bytes of the arguments to the link name: `_f@8` for stdcall, \
`@f@8` for fastcall and `f@@8` for vectorcall. That is no fault. But every declaration must state \
the convention, and `.def` files and `GetProcAddress` must use the decorated spelling.",
    checks: &[Check::Units(decorated)],
};

fn decorated(context: &Context) -> Vec<Finding> {
    if !decorates_names(context.index.target.format) {
        return Vec::new();
    }

    let mut findings = Vec::new();
    for unit in context.originals() {
        let definitions = context.inputs[unit].symbols.iter().filter(|symbol| symbol.defined);
        findings.extend(definitions.filter_map(|symbol| decode(context, unit, symbol)));
    }
    findings
        .into_iter()
        .unique_by(|finding| finding.symbol.clone())
        .collect()
}

fn decorates_names(format: Format) -> bool {
    match format {
        Format::Coff => true,
        Format::Elf | Format::MachO => false,
    }
}

fn decode(context: &Context, unit: UnitId, symbol: &Symbol) -> Option<Finding> {
    let name = context.name(symbol.name);
    let (convention, bytes) = name.decoration?;
    if name.is_compiler_made() {
        return None;
    }

    let message = format!(
        "{name} is {convention} with {bytes} argument bytes, so its link name is {}",
        text(name.link)
    );
    let before = format!("{} defines ", context.inputs.file_of(unit).path.display());
    let finding = Finding::new(message, format!("declare it `__{convention}` wherever it is called"))
        .about(name)
        .at([Location::definition(context.inputs, unit, symbol.name)])
        .folded(before, format!(" as {convention}"));
    Some(finding)
}
