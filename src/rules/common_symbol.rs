use itertools::Itertools;

use super::causes::is_fortran;
use super::{Check, Context, Rule};
use crate::index::{Entry, NameId};
use crate::model::words::{count, list};
use crate::model::{Binding, Finding, Kind, Name, Severity};

pub(super) static RULE: Rule = Rule {
    name: "common-symbol",
    level: Some(Severity::Warning),
    summary: "The linker merges two variables such as `int x;`, or merges one with a definition of another size.",
    explanation: "\
With `-fcommon`, and with MSVC, a global such as `int x;` that has no initializer may be defined in \
several files. C calls it a tentative definition. The linker merges all of one name into one variable, \
of the largest size. So two files that each meant to have their own variable share one. Since GCC 10 and \
Clang 11 the default is `-fno-common`, and the same code fails to link.

Define the variable in one file and declare it `extern` in the others, or make each `static`. \
Fortran's common blocks are meant to merge, and are reported only if their sizes differ.",
    checks: &[Check::Units(merges)],
};

/// How many tentative definitions of a name are compared with all its others. A header may put one in thousands of units.
const MOST_COMPARED: usize = 64;

fn merges(context: &Context) -> Vec<Finding> {
    let names = context.index.ids_where(|traits| traits.common);
    names.filter_map(|id| merge(context, id)).collect()
}

fn merge(context: &Context, id: NameId) -> Option<Finding> {
    let name = context.index.name(id);
    if name.is_compiler_made() {
        return None;
    }

    let mut involved = context.examined(context.index.definitions(id));
    let first = first_in_conflict(context, name, &involved)?;
    involved.retain(|&other| other == first || conflicts(context, first, other));

    let size = |entry: &Entry| context.index.symbol(*entry).size;
    let help = "define it in one file and declare it `extern` in the others, or make each `static`";
    let finding = if involved.iter().map(size).all_equal() {
        let units = context.unit_names(involved.iter().map(|entry| entry.unit));
        let before = format!("the linker merges the tentative definitions in {units} of ");
        Finding::new(format!("{before}{name}"), help).folded(before, "")
    } else {
        let one_of_each_size = involved.iter().copied().unique_by(size);
        let sizes = list(one_of_each_size.map(|entry| size_in(context, entry)));
        Finding::new(format!("{name} is {sizes}, and the linker makes them one"), help)
    };

    let locations = involved.iter().map(|&entry| context.definition(entry));
    Some(finding.about(name).at(locations))
}

/// The first tentative definition that conflicts with another of `definitions`.
fn first_in_conflict(context: &Context, name: Name, definitions: &[Entry]) -> Option<Entry> {
    let commons = definitions
        .iter()
        .filter(|&&entry| context.index.symbol(entry).binding == Binding::Common);

    for (compared, &common) in commons.enumerate() {
        if compared == MOST_COMPARED {
            context.inputs.gaps.add(format!(
                "common-symbol compared only the first {MOST_COMPARED} tentative definitions of {name} with the others"
            ));
            break;
        }
        if definitions.iter().any(|&other| conflicts(context, common, other)) {
            return Some(common);
        }
    }
    None
}

fn conflicts(context: &Context, common: Entry, other: Entry) -> bool {
    let ours = context.index.symbol(common);
    let theirs = context.index.symbol(other);

    let sizes_differ = theirs.size != 0 && theirs.size != ours.size;
    let merge_by_accident = theirs.binding == Binding::Common && !is_fortran(&context.inputs[common.unit]);
    let is_harmful = sizes_differ || merge_by_accident || theirs.kind == Kind::Function;
    common != other && is_harmful && context.meet(common.unit, other.unit)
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
