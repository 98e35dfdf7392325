use super::{Check, Context, Rule};
use crate::link::{Link, Stack};
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "executable-stack",
    level: Some(Severity::Warning),
    summary: "One object makes the whole program's stack executable.",
    explanation: "\
GNU ld and gold make the stack executable unless every object is marked as not needing that. An \
executable stack makes buffer overflows easier to exploit, and hardened systems refuse to load such a \
library.

Compilers add the mark by themselves, but an assembly file needs the line \
`.section .note.GNU-stack,\"\",%progbits`. GCC also asks for an executable stack if you take the address \
of a nested function. Nothing is reported if the link has `-z noexecstack` or `-z execstack`.",
    checks: &[Check::Link(executable)],
};

fn executable(context: &Context, link: &Link) -> Vec<Finding> {
    link.stacks
        .iter()
        .map(|&(unit, stack)| report(context, unit, stack))
        .collect()
}

fn report(context: &Context, unit: UnitId, stack: Stack) -> Finding {
    let place = context.inputs.describe(unit);
    let finding = match stack {
        Stack::Requested => Finding::new(
            format!("{place} asks for an executable stack"),
            "do not take the address of a nested function that uses its parent's variables",
        ),
        Stack::Unmarked => {
            let option = context.spell_option("-z noexecstack");
            Finding::new(
                format!("{place} has no .note.GNU-stack section, which makes the stack executable"),
                format!("assemble it with -Wa,--noexecstack, or link with {option}"),
            )
        }
    };

    finding
        .at([Location::of_unit(context.inputs, unit)])
        .folded("the stack is executable because of ", "")
}
