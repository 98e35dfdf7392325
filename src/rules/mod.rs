//! The rules: one file each, with its check, its message and its explanation.

mod audit;
mod rule;

pub(crate) use audit::Audit;
pub(crate) use rule::{Check, Rule, Selection};

/// Declares each rule's module, and lists its `RULE`.
macro_rules! rules {
    ($($module:ident,)*) => {
        $(mod $module;)*
        pub(crate) static ALL: &[&Rule] = &[$(&$module::RULE,)*];
    };
}

// An unresolved name goes to the first rule here that can explain it.
rules! {
    archive_index,
    link_order,
    architecture_mismatch,
    static_extern_conflict,
    calling_convention_mismatch,
    dllimport_mismatch,
    language_linkage_mismatch,
    abi_mismatch,
    kind_mismatch,
    signature_mismatch,
    external_dependency,
    declared_not_defined,
    missing_vtable,
    undefined_reference,
    duplicate_definition,
    shadowed_definition,
    common_symbol,
    decorated_name,
    unreadable_input,
    missing_library,
    ignored_override,
    dropped_initializer,
    non_pic_code,
    executable_stack,
    exported_not_declared,
    lto_only,
    duplicate_member_name,
    type_mismatch,
    odr_violation,
    duplicated_state,
    unprefixed_export,
    missing_export,
    unexpected_export,
    forbidden_import,
    forbidden_dependency,
    library_cycle,
    unused_export,
    writable_global,
    static_initializer,
    removed_symbol,
    changed_symbol,
    added_symbol,
    stale_object,
    stale_member,
}

pub(crate) fn find(name: &str) -> Option<&'static Rule> {
    ALL.iter().copied().find(|rule| rule.name == name)
}
