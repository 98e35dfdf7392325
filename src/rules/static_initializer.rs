use rayon::prelude::*;

use super::initializers::{self, is_instrumentation};
use super::{Check, Context, Rule};
use crate::format;
use crate::model::words::{count, list};
use crate::model::{Finding, Form, Layout, Location, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "static-initializer",
    level: None,
    summary: "An object runs code before `main`.",
    explanation: "\
A global with a constructor, or a function marked `constructor`, runs in every program that links the \
object. It slows start-up, and the order in which different files' constructors run is not defined. \
Before GCC 13, including `<iostream>` is enough to add one.

Make the variable `constexpr` or `constinit`, or make it a function's `static`, which is built on first \
use. The start-up code that sanitizers and coverage add to an object is not reported. DLLs cannot be \
checked.",
    checks: &[Check::Units(initializers)],
};

/// Bounds the search for names in a unit with thousands of initializers.
const MOST_NAMED: usize = 64;

fn initializers(context: &Context) -> Vec<Finding> {
    context
        .surface()
        .units
        .par_iter()
        .filter_map(|&unit| finding(context, unit))
        .collect()
}

fn finding(context: &Context, unit: UnitId) -> Option<Finding> {
    let functions = match context.inputs[unit].form {
        Form::Shared => count(
            format::linked::initializers(&context.inputs[unit]).filter(|&total| total > 0)? as usize,
            "function",
        ),
        _ => functions(context, unit, &format::layout(&context.inputs[unit])?)?,
    };
    let message = format!("{} runs code before `main`", context.inputs.short_name(unit));
    let finding = Finding::new(message, "make its globals `constexpr`, or build them on first use");
    Some(
        finding
            .at([Location::of_unit(context.inputs, unit)])
            .detail(format!("it runs {functions}")),
    )
}

/// The initializers of an object, in words. None where it has none of its own.
fn functions(context: &Context, unit: UnitId, layout: &Layout) -> Option<String> {
    let mut names = Vec::new();
    for (at, function) in initializers::functions(layout).enumerate() {
        if at == MOST_NAMED {
            let object = context.inputs.short_name(unit);
            context.inputs.gaps.add(format!(
                "static-initializer read only the first {MOST_NAMED} initializers of {object}"
            ));
            break;
        }
        match function {
            Some(name) if is_instrumentation(name) => {}
            Some(name) => names.push(context.name(name).to_string()),
            None => names.push("a function".to_owned()),
        }
    }

    if names.is_empty() { None } else { Some(list(names)) }
}
