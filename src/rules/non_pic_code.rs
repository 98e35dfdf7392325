use super::{Check, Context, Rule};
use crate::link::command::Product;
use crate::link::{Link, NonPic};
use crate::model::{Finding, Location, Severity, Usage};

pub(super) static RULE: Rule = Rule {
    name: "non-pic-code",
    level: Some(Severity::Error),
    summary: "A unit cannot go into this shared library or position-independent program.",
    explanation: "\
A shared library is loaded at any address, and so is a PIE, which most compilers now build by \
default. Code compiled for a fixed address cannot go into either. Code compiled with `-fPIE` \
assumes that no other image replaces its variables, so it cannot go into a shared library.

Compile the unit with `-fPIC`; in CMake, set `POSITION_INDEPENDENT_CODE`. A program can be linked \
with `-no-pie` instead.",
    checks: &[Check::Link(non_pic)],
};

fn non_pic(context: &Context, link: &Link) -> Vec<Finding> {
    let (product, help) = match link.command.product {
        Product::Shared => ("a shared library", "compile it with -fPIC"),
        _ => (
            "a position-independent program",
            "compile it with -fPIE or -fPIC, or link with -no-pie",
        ),
    };
    let finding = |fault: &NonPic| {
        let what = fault.name.map_or_else(
            || "its own data".to_owned(),
            |name| context.index.name(name).to_string(),
        );
        let how = match fault.usage {
            Usage::Relative => "at a fixed distance",
            Usage::FixedThreadLocal => "as a program's thread-local variable",
            _ => "at a fixed address",
        };
        let message = format!(
            "{} cannot go into {product}, because it reaches {what} {how}",
            context.inputs.describe(fault.unit)
        );
        let place = Location::of_unit(context.inputs, fault.unit);
        let finding = Finding::new(message, help).folded(
            format!("{} has ", context.inputs.file_of(fault.unit).name()),
            format!(" that cannot go into {product}"),
        );
        finding.at([fault.name.map_or(place, |name| {
            Location::reference(context.inputs, fault.unit, context.index.link_name(name))
        })])
    };
    link.faults.non_pic.iter().map(finding).collect()
}
