use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Entry, NameId};
use crate::model::words::{count, list};
use crate::model::{Binding, Finding, Kind, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "common-symbol",
    level: Some(Severity::Warning),
    summary: "Two tentative definitions merge, or one meets a definition of another size.",
    explanation: "\
With `-fcommon`, and in MSVC, `int x;` at file scope is a tentative definition. The linker merges \
all of one name into one variable, of the largest size. Two files that meant two variables then \
share one. GCC 10 and Clang 11 made `-fno-common` the default, so the same code fails to link there.

Define the variable in one file and declare it `extern` in the others, or make each `static`. \
Fortran's common blocks are meant to merge, and are reported only if their sizes differ.",
    checks: &[Check::Units(merges)],
};

/// Bounds the work for a variable that a header defines in thousands of units.
const MOST_COMPARED: usize = 64;

fn merges(context: &Context) -> Vec<Finding> {
    context
        .index
        .ids_where(|traits| traits.common)
        .filter_map(|id| merge(context, id))
        .collect()
}

fn merge(context: &Context, id: NameId) -> Option<Finding> {
    let (index, name) = (context.index, context.index.name(id));
    let definitions = context.audited(index.definitions(id));
    let conflicts = |&common: &Entry, other: &Entry| {
        let (ours, theirs) = (index.symbol(common), index.symbol(*other));
        let sizes_differ = theirs.size != 0 && theirs.size != ours.size;
        let merges = theirs.binding == Binding::Common && !is_fortran(context, common.unit);
        common != *other
            && (sizes_differ || merges || theirs.kind == Kind::Function)
            && context.meet(common.unit, other.unit)
    };
    let mut commons = definitions
        .iter()
        .filter(|&&entry| index.symbol(entry).binding == Binding::Common)
        .take(MOST_COMPARED);
    let first = commons
        .find(|common| definitions.iter().any(|other| conflicts(common, other)))
        .filter(|_| !name.is_compiler_made())?;
    let involved = definitions
        .iter()
        .filter(|other| *other == first || conflicts(first, other))
        .copied()
        .collect_vec();
    let units = context.unit_names(involved.iter().map(|entry| entry.unit));
    let help = "define it in one file and declare it `extern` in the others, or make each `static`";
    let finding = if involved.iter().map(|&entry| index.symbol(entry).size).all_equal() {
        let before = format!("the linker merges the tentative definitions in {units} of ");
        Finding::new(format!("{before}{name}"), help).folded(before, "")
    } else {
        let sizes = list(
            involved
                .iter()
                .unique_by(|&&entry| index.symbol(entry).size)
                .map(|&entry| size_in(context, entry)),
        );
        Finding::new(format!("{name} is {sizes}, and the linker makes them one"), help)
    };
    Some(
        finding
            .about(name)
            .at(involved.iter().map(|&entry| context.definition(entry))),
    )
}

fn size_in(context: &Context, entry: Entry) -> String {
    let symbol = context.index.symbol(entry);
    let what = if symbol.kind == Kind::Function {
        "a function".to_owned()
    } else {
        count(symbol.size as usize, "byte")
    };
    format!("{what} in {}", context.inputs.short_name(entry.unit))
}

fn is_fortran(context: &Context, unit: UnitId) -> bool {
    let extension = context.inputs[unit]
        .source
        .and_then(|source| source.rsplit(|&byte| byte == b'.').next());
    matches!(extension, Some([b'f' | b'F', ..]))
}
