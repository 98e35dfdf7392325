//! The rules: one file each, with its check, its message and its explanation.

mod context;
mod rule;

mod abi_mismatch;
mod added_symbol;
mod architecture_mismatch;
mod archive_index;
mod calling_convention_mismatch;
mod changed_symbol;
mod common_symbol;
mod declared_not_defined;
mod decorated_name;
mod dllimport_mismatch;
mod dropped_initializer;
mod duplicate_definition;
mod duplicate_member_name;
mod duplicated_state;
mod executable_stack;
mod exported_not_declared;
mod external_dependency;
mod forbidden_dependency;
mod forbidden_import;
mod ignored_override;
mod kind_mismatch;
mod language_linkage_mismatch;
mod library_cycle;
mod link_order;
mod lto_only;
mod missing_export;
mod missing_library;
mod missing_vtable;
mod non_pic_code;
mod odr_violation;
mod removed_symbol;
mod shadowed_definition;
mod signature_mismatch;
mod stale_member;
mod stale_object;
mod static_extern_conflict;
mod static_initializer;
mod type_mismatch;
mod undefined_reference;
mod unexpected_export;
mod unprefixed_export;
mod unreadable_input;
mod unused_export;
mod writable_global;

pub(crate) use context::Context;
pub(crate) use rule::{Check, Rule, Selection};

/// An unresolved name goes to the first rule here that can explain it.
pub(crate) static ALL: &[&Rule] = &[
    &archive_index::RULE,
    &link_order::RULE,
    &architecture_mismatch::RULE,
    &static_extern_conflict::RULE,
    &calling_convention_mismatch::RULE,
    &dllimport_mismatch::RULE,
    &language_linkage_mismatch::RULE,
    &abi_mismatch::RULE,
    &kind_mismatch::RULE,
    &signature_mismatch::RULE,
    &external_dependency::RULE,
    &declared_not_defined::RULE,
    &missing_vtable::RULE,
    &undefined_reference::RULE,
    &duplicate_definition::RULE,
    &shadowed_definition::RULE,
    &common_symbol::RULE,
    &decorated_name::RULE,
    &unreadable_input::RULE,
    &missing_library::RULE,
    &ignored_override::RULE,
    &dropped_initializer::RULE,
    &non_pic_code::RULE,
    &executable_stack::RULE,
    &exported_not_declared::RULE,
    &lto_only::RULE,
    &duplicate_member_name::RULE,
    &type_mismatch::RULE,
    &odr_violation::RULE,
    &duplicated_state::RULE,
    &unprefixed_export::RULE,
    &missing_export::RULE,
    &unexpected_export::RULE,
    &forbidden_import::RULE,
    &forbidden_dependency::RULE,
    &library_cycle::RULE,
    &unused_export::RULE,
    &writable_global::RULE,
    &static_initializer::RULE,
    &removed_symbol::RULE,
    &changed_symbol::RULE,
    &added_symbol::RULE,
    &stale_object::RULE,
    &stale_member::RULE,
];

pub(crate) fn find(name: &str) -> Option<&'static Rule> {
    ALL.iter().copied().find(|rule| rule.name == name)
}
