use foldhash::HashMap;
use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::format;
use crate::link::{Cause, Link, Load, Unresolved};
use crate::model::{ApplePlatform, Finding, Form, Location, Origin, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "architecture-mismatch",
    level: Some(Severity::Error),
    summary: "An object or library is built for another processor, platform or floating-point ABI.",
    explanation: "\
Everything in a link must be built for one processor and one object format. A library left over from \
another build, or a 32-bit one in a 64-bit link, has the right names, but the linker cannot use it. On \
ARM and RISC-V all objects must also pass floating-point arguments in the same way. Apple's platforms do \
not mix either: macOS, iOS and the iOS Simulator each need their own build.

Rebuild the odd one with the same compiler and the same `-m` flags as the rest.

A folder may hold builds for several targets on purpose. So `check` blames only a file that you named, \
and only if nothing else defines a name that is needed.",
    checks: &[
        Check::Unresolved(only_for_another_target),
        Check::Inferred(float_abis_in_programs),
        Check::Inferred(only_for_other_platforms),
    ],
};

fn only_for_another_target(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let (unit, symbol) = missing.foreign?;
    let inputs = context.inputs;
    let target = context.index.target;
    let name = context.name(missing.name);
    let file = inputs.file_name(inputs.file_of(unit));

    let before = format!("{file} has ");
    let after = format!(
        ", but it is built for {} and {} for {target}",
        inputs[unit].target,
        context.wanted_by(missing)
    );
    let finding = Finding::new(format!("{before}{name}{after}"), format!("build {file} for {target}"))
        .about(name)
        .folded(before, after)
        .at(context.wanted_at(missing))
        .at([Location::definition(inputs, unit, symbol.name)]);
    Some(finding)
}

pub(super) fn foreign_unit(context: &Context, link: &Link, load: &Load) -> Finding {
    let inputs = context.inputs;
    let target = context.index.target;
    let unit = &inputs[load.unit];
    let file = inputs.file_name(inputs.file_of(load.unit));

    let mut finding = if unit.form == Form::Program {
        Finding::new(
            format!("{file} is a linked program, which no link can take in"),
            "name its objects instead",
        )
    } else {
        let place = inputs.describe(load.unit);
        let message = format!("{place} is built for {}, but this link is for {target}", unit.target);
        let help = match link.command.emulation_for(unit.target) {
            Some(emulation) => format!("give the linker `-m {emulation}`, or build {file} for {target}"),
            None => format!("build {file} for {target}"),
        };
        Finding::new(message, help)
    };

    if let Cause::Name(name, _) = load.cause {
        finding = finding.about(context.index.name(name));
    }
    finding.at([Location::of_unit(inputs, load.unit)])
}

/// A folder may hold builds for several platforms, so only a file that the user named is blamed.
fn only_for_other_platforms(context: &Context) -> Vec<Finding> {
    let (index, inputs) = (context.index, context.inputs);
    let deployments = index.units.iter().flat_map(|&unit| &inputs[unit].deployments);
    if deployments.map(|deployment| deployment.platform).all_equal() {
        return Vec::new();
    }

    let mut pairs: Vec<(UnitId, UnitId)> = Vec::new();
    for user in context.originals() {
        for (name, symbol) in index.symbols(user) {
            let mut suppliers = index.definitions(name).iter().map(|entry| entry.unit);
            if symbol.is_needed()
                && !suppliers
                    .clone()
                    .any(|supplier| inputs[user].shares_a_platform(&inputs[supplier]))
                && let Some(supplier) = suppliers.find(|&supplier| inputs.file_of(supplier).origin == Origin::Named)
                && !context.runtime.supplies(symbol.name)
            {
                pairs.push((user, supplier));
            }
        }
    }

    let pairs = pairs.into_iter().unique_by(|&(_, supplier)| inputs[supplier].file);
    pairs
        .filter_map(|(user, supplier)| {
            let platform = inputs[user].deployments.first()?.platform;
            let finding = other_platform(context, supplier, &inputs.short_name(user), platform);
            Some(finding.at([Location::of_unit(inputs, user).labelled("used by")]))
        })
        .collect()
}

/// `user` is who needs the unit, as a word for a sentence.
pub(super) fn other_platform(context: &Context, unit: UnitId, user: &str, wanted: ApplePlatform) -> Finding {
    let inputs = context.inputs;
    let built_for = inputs[unit]
        .deployments
        .iter()
        .map(|deployment| deployment.platform)
        .join(" and ");
    let message = format!(
        "{} is built for {built_for}, but {user} is for {wanted}",
        inputs.describe(unit)
    );
    let help = format!(
        "build {} for {wanted}, or take that slice of its .xcframework",
        inputs.file_of(unit).name()
    );
    Finding::new(message, help).at([Location::of_unit(inputs, unit)])
}

/// For each program, its first unit and the first that differs from that.
fn float_abis_in_programs(context: &Context) -> Vec<Finding> {
    if !context.index.target.has_float_abis() {
        return Vec::new();
    }

    let mut first_in_program = HashMap::default();
    let mut pair_in_program = HashMap::default();
    for unit in context
        .originals()
        .filter(|&unit| context.resolution.is_in_a_program(unit))
    {
        let Some(abi) = format::float_abi(&context.inputs[unit]) else {
            continue;
        };
        for program in &context.resolution.programs[unit.at()] {
            let (first, first_abi) = *first_in_program.entry(program).or_insert((unit, abi));
            if abi != first_abi {
                pair_in_program.entry(program).or_insert([first, unit]);
            }
        }
    }

    let pairs = pair_in_program.into_values().sorted().dedup();
    pairs.map(|pair| mixed_float_abis(context, pair)).collect()
}

pub(super) fn mixed_float_abis(context: &Context, pair: [UnitId; 2]) -> Finding {
    let inputs = context.inputs;
    let [a, b] = pair.map(|unit| {
        let abi = format::float_abi(&inputs[unit])
            .or(format::stated_float_abi(&inputs[unit]))
            .unwrap_or_default();
        format!("{} is {abi}", inputs.short_name(unit))
    });

    let message = format!("{a} and {b}, so they pass arguments in different registers");
    let help = "compile and link everything with the same -mfloat-abi, or -mabi on RISC-V";
    Finding::new(message, help).at(pair.map(|unit| Location::of_unit(inputs, unit)))
}
