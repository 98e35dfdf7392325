//! A class was compiled with `-fno-rtti`, which emits its vtable without the type information beside it.

use super::cause::Scene;
use crate::link::Unresolved;
use crate::model::Finding;
use crate::model::words::text;

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let context = scene.context;
    let name = context.name(missing.name);
    let vtable = name.vtable_of_class().filter(|_| name.is_type_info())?;
    let &definition = context
        .index
        .definitions_of(&context.index.target.spell(&text(&vtable)))
        .first()?;

    let (user, definer) = (context.wanted_by(missing), context.inputs.short_name(definition.unit));
    let before = format!("{definer} was compiled with -fno-rtti, and so lacks ");
    let help = format!("compile {user} with -fno-rtti too, or {definer} without it");
    let finding = scene.undefined(missing, format!("{before}{name}"), help);
    Some(
        finding
            .at([context.definition(definition).labelled("vtable in")])
            .folded(before, ""),
    )
}
