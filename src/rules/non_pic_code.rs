use super::{Context, Rule};
use crate::index::Entry;
use crate::link::command::Product;
use crate::link::{Link, NonPic};
use crate::model::{Finding, Location, Severity, UnitId, Usage};

pub(super) static RULE: Rule = Rule {
    name: "non-pic-code",
    level: Some(Severity::Error),
    summary: "An object was not compiled with `-fPIC`, and this shared library or program needs that.",
    explanation: "\
A shared library can be loaded at any address. So can a position-independent program (PIE), which most \
compilers now build by default. Code that was compiled for a fixed address cannot go into either. Code \
compiled with `-fPIE` suits only a program, because it assumes that nothing else in the process replaces \
its variables.

Compile the object with `-fPIC`; in CMake, set `POSITION_INDEPENDENT_CODE`. A program can be linked with \
`-no-pie` instead.

There is one more case. Without `-fPIC`, a program uses a shared library's variable by moving it into \
its own data at start-up. A variable with protected visibility must stay in its library, so a program \
that uses it needs `-fPIC` too.",
    checks: &[],
};

/// The start-up file that GCC links under `-static`, even together with `-shared` or `-static-pie`.
const STATIC_START_FILE: &str = "crtbeginT.o";

pub(super) fn report(context: &Context, link: &Link, fault: &NonPic) -> Finding {
    let inputs = context.inputs;
    if let Some(definition) = fault.immovable {
        return out_of_reach(context, fault.unit, definition);
    }
    let (product, mut help) = match link.command.product {
        Product::Shared => ("a shared library", "compile it with -fPIC"),
        _ => (
            "a position-independent program",
            "compile it with -fPIE or -fPIC, or link with -no-pie",
        ),
    };
    if inputs.file_of(fault.unit).name() == STATIC_START_FILE {
        help = "link without -static, which chooses the compiler's files for a program at a fixed address";
    }
    let (what, location) = match fault.name {
        Some(name) => (
            context.index.name(name).to_string(),
            Location::reference(inputs, fault.unit, context.index.link_name(name)),
        ),
        None => ("its own data".to_owned(), Location::of_unit(inputs, fault.unit)),
    };
    let how = match fault.usage {
        Usage::Relative | Usage::CallWithoutPlt => "at a fixed distance",
        Usage::FixedThreadLocal => "as a program's thread-local variable",
        _ => "at a fixed address",
    };

    let place = inputs.describe(fault.unit);
    let message = format!("{place} cannot go into {product}, because it reaches {what} {how}");
    let before = format!("{} has ", inputs.file_name(inputs.file_of(fault.unit)));
    Finding::new(message, help)
        .folded(before, format!(" that cannot go into {product}"))
        .at([location])
}

fn out_of_reach(context: &Context, user: UnitId, definition: Entry) -> Finding {
    let inputs = context.inputs;
    let name = context.name(context.index.symbol(definition).name);
    let (why, otherwise) = if context.index.symbol(definition).protected {
        ("is protected", "give it default visibility")
    } else {
        ("has no type", "give it a `.type` and a `.size`")
    };

    let (place, library) = (inputs.describe(user), inputs.short_name(definition.unit));
    let message =
        format!("{place} reaches {name} as if the program had it, but it {why} in {library} and must stay there");
    Finding::new(
        message,
        format!("compile {} with -fPIC, or {otherwise}", inputs.short_name(user)),
    )
    .about(name)
    .at([
        Location::reference(inputs, user, name.link),
        context.definition(definition),
    ])
}
