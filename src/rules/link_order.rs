use super::{Check, Context, Rule};
use crate::index::NameId;
use crate::link::{Link, Unresolved};
use crate::model::{Finding, Form, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "link-order",
    level: Some(Severity::Error),
    summary: "The library that supplies a name comes before the unit that needs it.",
    explanation: "\
GNU ld and gold read the line once, from left to right. From an archive they take only what is \
undefined at that moment. With `--as-needed`, which many compilers pass unasked, GNU ld drops a \
shared library on the same terms.

Put objects first, and each library before the libraries that it uses. Put libraries that need \
each other between `--start-group` and `--end-group`. The help gives an order that works.

lld and mold forgive any order, so there it is a note: the same line would fail with GNU ld.",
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

    let library = inputs.file_of(supplier.unit).name();
    let user_file = inputs.file_of(user).name();
    let consequence = if inputs[supplier.unit].form == Form::Shared {
        ", so --as-needed drops it"
    } else {
        ""
    };
    let message = format!("{library} comes before {user_file}, which needs {name} from it{consequence}{remark}");
    let help = format!("put the libraries after the objects, as `{}`", link.mended_order);

    let finding = Finding::new(message, help)
        .about(name)
        .at([
            Location::reference(inputs, user, name.link),
            context.definition(supplier),
        ])
        .folded("the order of the libraries loses ", remark);
    Some(finding)
}
