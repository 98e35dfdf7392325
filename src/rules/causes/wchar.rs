//! Under MSVC's `/Zc:wchar_t-`, `wchar_t` is another name for `unsigned short`, and link names say so.

use super::cause::Scene;
use crate::index::Difference;
use crate::link::Unresolved;
use crate::model::Finding;
use crate::rules::signature_mismatch;

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let miss = scene.context.near_miss(missing, &[Difference::Signature])?;
    let [wanted, offered] = [miss.wanted.cpp()?.declaration?, miss.offered.cpp()?.declaration?];
    let as_short = |declaration: &str| declaration.replace("wchar_t", "unsigned short");
    if wanted == offered || as_short(&wanted) != as_short(&offered) {
        return None;
    }

    let (native, short) = if as_short(&wanted) == wanted {
        (&miss.definer, &miss.user)
    } else {
        (&miss.user, &miss.definer)
    };
    let before = format!("{native} has `wchar_t` where {short} has `unsigned short`, in ");
    let message = format!("{before}{}", miss.wanted);
    let help = format!("compile {short} with /Zc:wchar_t, which is the default, and not with /Zc:wchar_t-");
    let finding = miss.finding("defined in", message, help).folded(before, "");
    Some(signature_mismatch::RULE.sign(finding))
}
