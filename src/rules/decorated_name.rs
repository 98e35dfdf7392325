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
    let units = context
        .originals()
        .filter(|_| context.index.target.format == Format::Coff);
    let definitions = units.flat_map(|unit| {
        context.inputs[unit]
            .symbols
            .iter()
            .filter(|symbol| symbol.defined)
            .map(move |symbol| (unit, symbol))
    });
    definitions
        .filter_map(|(unit, symbol)| decode(context, unit, symbol))
        .unique_by(|finding| finding.symbol.clone())
        .collect()
}

fn decode(context: &Context, unit: UnitId, symbol: &Symbol) -> Option<Finding> {
    let name = context.name(symbol.name);
    let (convention, bytes) = name.decoration.filter(|_| !name.is_compiler_made())?;
    let message = format!(
        "{name} is {convention} with {bytes} argument bytes, so its link name is {}",
        text(name.link)
    );
    let finding = Finding::new(message, format!("declare it `__{convention}` wherever it is called")).about(name);
    let before = format!("{} defines ", context.inputs.file_of(unit).path.display());
    Some(
        finding
            .at([Location::definition(context.inputs, unit, symbol.name)])
            .folded(before, format!(" as {convention}")),
    )
}
