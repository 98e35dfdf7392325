use super::{Check, Context, Rule};
use crate::link::{Link, UnreadableLto};
use crate::model::{Finding, Ir, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "lto-mismatch",
    level: Some(Severity::Error),
    summary: "The link cannot read an object that was built for link-time optimisation.",
    explanation: "\
With `-flto` or `/GL` an object holds its compiler's intermediate code, which the link has to compile. \
GNU ld, gold and mold need a plug-in for that, which `gcc` or `clang` passes to them. lld has LLVM built \
in. No compiler reads another's code. GCC reads only that of its own major version, and LLVM that of its \
own or an older one.

Link with the compiler that made the object, or build it again without LTO.

It is a warning in two cases where the link may still succeed. An older LLVM fails only if the code uses \
a newer feature. And a linker without GCC's plug-in sees GCC's LTO object as empty, which matters only \
if something needs it.",
    checks: &[Check::Link(doubtful)],
};

fn doubtful(context: &Context, link: &Link) -> Vec<Finding> {
    let findings = link.doubtful_lto.iter().map(|code| report(context, link, code));
    findings.map(|finding| finding.at_most(Severity::Warning)).collect()
}

pub(super) fn report(context: &Context, link: &Link, code: &UnreadableLto) -> Finding {
    let (inputs, writer) = (context.inputs, code.writer);
    let file = inputs.file_of(code.unit).name();
    let linker = link.command.linker.name;
    let cause = match code.reader {
        Some(reader) => format!("{linker} reads that of {reader} here"),
        None => format!("{linker} is given no plug-in for it"),
    };
    let (right_link, flag) = match writer.ir {
        Ir::Gcc => (
            format!("with the driver of {writer}, and GNU ld, gold or mold"),
            "-flto",
        ),
        Ir::Llvm => (format!("with `clang -fuse-ld=lld` of {writer} or later"), "-flto"),
        Ir::Msvc => ("with link.exe".to_owned(), "/GL"),
    };

    let message = format!("{} is LTO code of {writer}, but {cause}", inputs.describe(code.unit));
    let help = format!("link {right_link}, or build {file} without {flag}");
    Finding::new(message, help).at([Location::of_unit(inputs, code.unit)])
}
