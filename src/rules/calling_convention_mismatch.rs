use super::{Check, Context, Rule};
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::words::text;
use crate::model::{Convention, Finding, Name, Severity};

pub(super) static RULE: Rule = Rule {
    name: "calling-convention-mismatch",
    level: Some(Severity::Error),
    summary: "A caller and the definition differ in calling convention, or in the total size of the arguments.",
    explanation: "\
Windows compilers write the convention into the link name: `_f` is cdecl, `_f@8` stdcall with 8 \
bytes of arguments, `@f@8` fastcall and `f@@8` vectorcall. When a declaration and its definition \
disagree, the names differ and the link fails.

MinGW's linker accepts some such pairs. The call then corrupts the stack, so it is still an error.

Declare the function once, in a header that its source file includes too. Flags such as `/Gz` \
and `-mrtd` change the default convention, so they must agree as well.",
    checks: &[Check::Unresolved(mismatch)],
};

fn mismatch(context: &Context, missing: &Unresolved) -> Option<Finding> {
    let miss = context.near_miss(missing, &[Difference::Convention])?;
    let (wanted, offered) = (miss.wanted, miss.offered);
    let message = format!(
        "{} wants {wanted} as {}, but {} defines it as {}",
        miss.user,
        describe(wanted),
        miss.definer,
        describe(offered)
    );

    let help = if convention(offered) == convention(wanted) {
        "make the declaration's parameters match the definition's".to_owned()
    } else {
        format!(
            "declare it `__{}`, in a header that both sides include",
            convention(offered)
        )
    };

    let before = format!(
        "{} and {} disagree on the calling convention of ",
        miss.user, miss.definer
    );
    Some(miss.finding("defined in", message, help).folded(before, ""))
}

fn convention(name: Name) -> Convention {
    name.convention().unwrap_or(Convention::Cdecl)
}

fn describe(name: Name) -> String {
    let bytes = name
        .decoration
        .map(|(_, bytes)| format!(" with {bytes} argument bytes"))
        .unwrap_or_default();
    format!("{}{bytes} ({})", convention(name), text(name.direct()))
}
