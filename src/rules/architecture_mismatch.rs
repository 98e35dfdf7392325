use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::format;
use crate::link::{Cause, Link, Load, Unresolved};
use crate::model::{Finding, Form, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "architecture-mismatch",
    level: Some(Severity::Error),
    summary: "The supplier is built for another target or floating-point ABI.",
    explanation: "\
All units of a link must be built for one processor and object format. A library left from \
another build, or a 32-bit one in a 64-bit link, has the names but cannot supply them. On ARM \
and RISC-V the units must also agree on how they pass floating-point arguments.

Rebuild the odd one with the same compiler and the same `-m` flags as the rest.

`check` reports it where a named file of another target has the only definition of a name.",
    checks: &[
        Check::Unresolved(only_for_another_target),
        Check::Link(foreign_units),
        Check::Units(float_abis),
    ],
};

fn only_for_another_target(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let (inputs, target, name) = (context.inputs, context.index.target, context.name(missing.name));
    let (unit, symbol) = missing.foreign?;
    let file = inputs.file_of(unit).name();
    let (before, after) = (
        format!("{file} has "),
        format!(
            ", but it is built for {} and {} for {target}",
            inputs[unit].target,
            context.wanted_by(missing)
        ),
    );
    let finding = Finding::new(format!("{before}{name}{after}"), format!("build {file} for {target}"))
        .about(name)
        .folded(before, after);
    Some(
        finding
            .at(context.wanted_at(missing))
            .at([Location::definition(inputs, unit, symbol.name)]),
    )
}

fn foreign_units(context: &Context, link: &Link) -> Vec<Finding> {
    let (inputs, target) = (context.inputs, context.index.target);
    let finding = |load: &Load| {
        let (unit, file) = (&inputs[load.unit], inputs.file_of(load.unit).name());
        let finding = match unit.form {
            Form::Program => Finding::new(
                format!("{file} is a linked program, which no link can take in"),
                "name its objects instead",
            ),
            _ => Finding::new(
                format!(
                    "{} is built for {}, but this link is for {target}",
                    inputs.describe(load.unit),
                    unit.target
                ),
                format!("build {file} for {target}"),
            ),
        };
        let finding = finding.at([Location::of_unit(inputs, load.unit)]);
        if let Cause::Name(name, _) = load.cause {
            finding.about(context.index.name(name))
        } else {
            finding
        }
    };
    link.faults.foreign.iter().map(finding).collect()
}

fn float_abis(context: &Context) -> Vec<Finding> {
    let (inputs, resolution) = (context.inputs, context.resolution);
    let abi = |unit: UnitId| format::float_abi(&inputs[unit]);
    let pairs: Vec<[UnitId; 2]> = match context.link {
        Some(link) => link.faults.float_abi.into_iter().collect(),
        None if !context.index.target.has_float_abis() => Vec::new(),
        None => {
            let linked = context
                .originals()
                .filter(|unit| !resolution.programs[unit.at()].is_empty())
                .filter_map(|unit| Some((unit, abi(unit)?)));
            let by_program = linked
                .flat_map(|unit| {
                    resolution.programs[unit.0.at()]
                        .iter()
                        .map(move |&program| (program, unit))
                })
                .into_group_map();
            let pair =
                |units: Vec<(UnitId, &str)>| Some([units[0].0, units.iter().find(|other| other.1 != units[0].1)?.0]);
            by_program.into_values().filter_map(pair).sorted().dedup().collect()
        }
    };
    let finding = |pair: [UnitId; 2]| {
        let [a, b] = pair.map(|unit| format!("{} is {}", inputs.short_name(unit), abi(unit).unwrap_or_default()));
        let help = "compile and link everything with the same -mfloat-abi, or -mabi on RISC-V";
        Finding::new(
            format!("{a} and {b}, so they pass arguments in different registers"),
            help,
        )
        .at(pair.map(|unit| Location::of_unit(inputs, unit)))
    };
    pairs.into_iter().map(finding).collect()
}
