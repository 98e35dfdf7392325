use super::{Check, Context, Rule};
use crate::index::NameId;
use crate::link::dependencies::order;
use crate::link::{Link, Unresolved};
use crate::model::{FileId, Finding, Form, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "link-order",
    level: Some(Severity::Error),
    summary: "A library comes before the object or library that needs it.",
    explanation: "\
GNU ld and gold read the command once, from left to right. From an archive they take only the members \
that define a name which is undefined at that moment. With `--as-needed`, which many compilers pass by \
default, GNU ld also drops a shared library that nothing has needed so far.

Put objects first, and each library before the libraries that it uses. Put libraries that need each \
other between `--start-group` and `--end-group`. If the link fails, the report ends with a command that \
works.

lld and mold accept any order. With them it is a note, since the same command would fail with GNU ld.",
    checks: &[Check::UnresolvedInLink(too_early), Check::Link(forgiven)],
};

fn too_early(context: &Context, link: &Link, missing: &Unresolved) -> Option<Finding> {
    describe(context, link, context.index.find(missing.name)?, "")
}

fn forgiven(context: &Context, link: &Link) -> Vec<Finding> {
    link.misordered
        .keys()
        .filter(|&&name| context.resolution.winner(context.index, name, None).is_some())
        .filter_map(|&name| describe(context, link, name, "; this linker forgives it, and GNU ld does not"))
        .map(|finding| finding.at_most(Severity::Note))
        .collect()
}

fn describe(context: &Context, link: &Link, id: NameId, remark: &str) -> Option<Finding> {
    let &(user, supplier) = link.misordered.get(&id)?;
    let inputs = context.inputs;
    let name = context.index.name(id);

    let library = inputs.file_name(inputs.file_of(supplier.unit));
    let user_file = inputs.file_name(inputs.file_of(user));
    let consequence = if inputs[supplier.unit].form == Form::Shared {
        ", so --as-needed drops it"
    } else {
        ""
    };
    let message = format!("{library} comes before {user_file}, which needs {name} from it{consequence}{remark}");
    let help = if are_in_a_cycle(link, inputs[user].file, inputs[supplier.unit].file) {
        let [start, end] = ["--start-group", "--end-group"].map(|option| context.spell_option(option));
        format!("they need each other: put the libraries between {start} and {end}")
    } else {
        format!("move {library} after {user_file}")
    };

    let finding = Finding::new(message, help)
        .about(name)
        .at([
            Location::reference(inputs, user, name.link),
            context.definition(supplier),
        ])
        .folded("the order of the libraries leaves ", format!(" undefined{remark}"));
    Some(finding)
}

fn are_in_a_cycle(link: &Link, a: FileId, b: FileId) -> bool {
    let edges = link
        .needs
        .iter()
        .map(|(user, supplier)| (user.0 as usize, supplier.0 as usize));
    let files = edges.clone().map(|(user, supplier)| user.max(supplier) + 1).max();
    let cycles = order(files.unwrap_or_default(), edges);
    cycles
        .iter()
        .any(|cycle| cycle.contains(&(a.0 as usize)) && cycle.contains(&(b.0 as usize)))
}
