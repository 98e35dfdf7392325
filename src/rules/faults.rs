//! The finding for each fault of a link, so that a link which is foreseen to fail always has its reason.

use super::context::Context;
use super::{
    abi_mismatch, architecture_mismatch, archive_index, kind_mismatch, lto_mismatch, missing_library, non_pic_code,
    refused_option, undefined_reference, unreadable_input, versions,
};
use crate::link::{Fault, Link};
use crate::model::Finding;

/// None for the faults that the resolution has too. Those reach the rules as they do in a `check`:
/// `undefined-reference` takes any name that no other rule claims, and `duplicate-definition` every clash.
pub(super) fn explain(context: &Context, link: &Link, fault: &Fault) -> Option<Finding> {
    let (rule, finding) = match fault {
        Fault::Undefined(_) | Fault::Duplicate(_) => return None,
        Fault::RefusedOption(refusal) => (&refused_option::RULE, refused_option::report(link, refusal)),
        Fault::MissingFile(input) => (&missing_library::RULE, missing_library::report(context, link, input)),
        Fault::FlawedVersionScript(path, flaw) => (
            &unreadable_input::RULE,
            unreadable_input::flawed_script(link, path, flaw),
        ),
        Fault::NoIndex(file) => (&archive_index::RULE, archive_index::no_index(context, *file)),
        Fault::StrayMember(file) => (&unreadable_input::RULE, unreadable_input::stray_member(context, *file)),
        Fault::SharedInStaticLink(library) => (
            &missing_library::RULE,
            missing_library::only_shared(context, link, *library),
        ),
        Fault::Dll(dll) => (
            &missing_library::RULE,
            missing_library::no_import_library(context, *dll),
        ),
        Fault::NoSafeSeh(unit) => (&abi_mismatch::RULE, abi_mismatch::no_safe_seh(context, *unit)),
        Fault::UnreadableLto(code) => (&lto_mismatch::RULE, lto_mismatch::report(context, link, code)),
        Fault::OtherPlatform(unit, platform) => (
            &architecture_mismatch::RULE,
            architecture_mismatch::other_platform(context, *unit, "this link", *platform),
        ),
        Fault::MissingVersion(missing) => (&undefined_reference::RULE, versions::missing(context, missing)),
        Fault::UndefinedVersion(definition) => (
            &undefined_reference::RULE,
            versions::undefined(context, link, *definition),
        ),
        Fault::Discarded(used) => (
            &undefined_reference::RULE,
            undefined_reference::discarded(context, used),
        ),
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
