//! The finding for each fault of a link, so that a link which is foreseen to fail always has its reason.

use super::context::Context;
use super::{
    abi_mismatch, architecture_mismatch, archive_index, kind_mismatch, missing_library, non_pic_code, refused_option,
};
use crate::link::{Fault, Link};
use crate::model::Finding;

/// None for the faults that the resolution has too. Those reach the rules as they do in a `check`:
/// `undefined-reference` takes any name that no other rule claims, and `duplicate-definition` every clash.
pub(super) fn explain(context: &Context, link: &Link, fault: &Fault) -> Option<Finding> {
    let (rule, finding) = match fault {
        Fault::Undefined(_) | Fault::Duplicate(_) => return None,
        Fault::RefusedOption(option) => (&refused_option::RULE, refused_option::report(link, option)),
        Fault::MissingFile(input) => (&missing_library::RULE, missing_library::report(context, link, input)),
        Fault::NoIndex(file) => (&archive_index::RULE, archive_index::no_index(context, *file)),
        Fault::ForeignUnit(load) => (
            &architecture_mismatch::RULE,
            architecture_mismatch::foreign_unit(context, link, load),
        ),
        Fault::FloatAbi(pair) => (
            &architecture_mismatch::RULE,
            architecture_mismatch::mixed_float_abis(context, *pair),
        ),
        Fault::NonPic(non_pic) => (&non_pic_code::RULE, non_pic_code::report(context, link, non_pic)),
        Fault::SettingsDisagree(pair) => (&abi_mismatch::RULE, abi_mismatch::disagreement(context, pair)),
        Fault::ThreadLocal {
            name,
            users,
            definition,
        } => (
            &kind_mismatch::RULE,
            kind_mismatch::thread_local_on_one_side(context, *name, users, *definition),
        ),
    };
    Some(rule.sign(finding))
}
