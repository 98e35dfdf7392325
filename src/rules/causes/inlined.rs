//! A source file has the function's body, but it is inline there, and the compiler emitted no symbol.

use rayon::prelude::*;

use super::cause::Scene;
use crate::debug::{self, Inlined};
use crate::link::Unresolved;
use crate::model::{Finding, Location, Name, UnitId};
use crate::rules::static_extern_conflict;

pub(super) fn explain(scene: &Scene, open: &[&Unresolved]) -> Vec<Option<Finding>> {
    let context = scene.context;
    let unexplained = open.iter().filter(|missing| missing.lookalikes.is_none());
    let wanted = unexplained.map(|missing| context.name(missing.name).bare).collect();

    let units: Vec<UnitId> = context.index.subjects().collect();
    let bodies = units.par_iter().flat_map_iter(|&unit| {
        let inlined = debug::inlined_functions(&context.inputs[unit], &wanted);
        inlined.into_iter().map(move |body| (body.name, (unit, body)))
    });
    let mut bodies: Vec<(&[u8], (UnitId, Inlined))> = bodies.collect();
    bodies.sort_by_key(|(name, (_, body))| (*name, !body.is_external));

    let explain = |missing: &&Unresolved| {
        let name = context.name(missing.name);
        let at = bodies.partition_point(|(other, _)| *other < name.bare);
        let (_, (unit, body)) = bodies.get(at).filter(|(other, _)| *other == name.bare)?;
        Some(report(scene, missing, name, *unit, body))
    };
    open.iter().map(explain).collect()
}

fn report(scene: &Scene, missing: &Unresolved, name: Name, unit: UnitId, body: &Inlined) -> Finding {
    let context = scene.context;
    let (file, user) = (&body.source.file.shown, context.wanted_by(missing));
    let place = Location::definition(context.inputs, unit, name.direct()).written_at(Some(&body.source));

    if !body.is_external {
        let message = format!("{name} is static in {file}, so {user} cannot reach it");
        let help = "remove `static` from the definition, or reach it through a public function";
        let finding = scene.finding(missing, message, help).at([place.labelled("static in")]);
        return static_extern_conflict::RULE.sign(finding);
    }

    let is_header = body.source.file.is_header();
    let help = match name.cpp() {
        Some(cpp) if cpp.qualified().contains('<') => {
            format!("move its body to a header that {user} includes, or instantiate it explicitly in {file}")
        }
        Some(_) if is_header => format!("include {file} wherever it is called"),
        Some(_) => "remove `inline`, or move the body to the header".to_owned(),
        None if is_header || missing.users == [unit] => {
            "make it `static inline`, or declare it `extern inline` in one source file".to_owned()
        }
        None => "remove `inline`".to_owned(),
    };
    let message = format!("{name} is inline in {file}, so no object has a copy for {user} to call");
    scene
        .undefined(missing, message, help)
        .at([place.labelled("inline in")])
}
