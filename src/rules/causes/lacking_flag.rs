//! A flag that the objects were compiled with, and that the link lacks.

use super::cause::Scene;
use crate::link::Unresolved;
use crate::link::command::Product;
use crate::model::Finding;

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let (lacking, command) = (missing.lacking_flag?, &scene.link?.command);
    let name = scene.context.name(missing.name);
    if name.is_main() {
        return None;
    }

    let flag = lacking.flag;
    let mut help = match (lacking.compiler, &command.driver) {
        (Some(compiler), _) => format!("link through {compiler}, with {flag}"),
        (None, Some(_)) => format!("add {flag} to the link"),
        (None, None) => format!("link through the compiler, with {flag}"),
    };
    if command.product == Product::Shared && lacking.is_sanitizer() {
        let option = command.spell_option("--no-undefined");
        help += &format!("; with Clang, which leaves that runtime to the program, also drop `{option}` or `-z defs`");
    }

    let after = format!(" of {}, which the link lacks", lacking.runtime);
    let message = format!("{} uses {name}{after}", scene.context.wanted_by(missing));
    Some(scene.undefined(missing, message, help).folded("the code uses ", after))
}
