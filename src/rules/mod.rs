//! The rules: one file each, with its check, its message and its explanation.

mod bundled_runtime;
mod causes;
mod context;
mod faults;
mod initializers;
mod near_miss;
mod remedies;
mod rule;
mod selection;
mod versions;
mod wording;

mod abi_mismatch;
mod added_symbol;
mod architecture_mismatch;
mod archive_index;
mod calling_convention_mismatch;
mod changed_symbol;
mod common_symbol;
mod declared_not_defined;
mod decorated_name;
mod deployment_target;
mod dllexport_in_static_library;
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
mod incomplete_package;
mod initialization_order;
mod instruction_set_mismatch;
mod interposed_symbol;
mod kind_mismatch;
mod language_linkage_mismatch;
mod library_cycle;
mod link_order;
mod lto_mismatch;
mod lto_only;
mod missing_export;
mod missing_library;
mod missing_vtable;
mod no_exports;
mod non_pic_code;
mod odr_violation;
mod refused_option;
mod removed_symbol;
mod shadowed_definition;
mod signature_mismatch;
mod stale_member;
mod stale_object;
mod state_in_two_images;
mod static_extern_conflict;
mod static_initializer;
mod type_mismatch;
mod undefined_reference;
mod unexpected_export;
mod unprefixed_export;
mod unreadable_input;
mod unresolved_at_load;
mod unused_export;
mod writable_global;

pub(crate) use context::Context;
pub(crate) use remedies::apply_remedies;
pub(crate) use rule::{Check, Rule};
pub(crate) use selection::{Occasion, Selection};

/// In alphabetical order.
pub(crate) static ALL: &[&Rule] = &[
    &abi_mismatch::RULE,
    &added_symbol::RULE,
    &architecture_mismatch::RULE,
    &archive_index::RULE,
    &calling_convention_mismatch::RULE,
    &changed_symbol::RULE,
    &common_symbol::RULE,
    &declared_not_defined::RULE,
    &decorated_name::RULE,
    &deployment_target::RULE,
    &dllexport_in_static_library::RULE,
    &dllimport_mismatch::RULE,
    &dropped_initializer::RULE,
    &duplicate_definition::RULE,
    &duplicate_member_name::RULE,
    &duplicated_state::RULE,
    &executable_stack::RULE,
    &exported_not_declared::RULE,
    &external_dependency::RULE,
    &forbidden_dependency::RULE,
    &forbidden_import::RULE,
    &ignored_override::RULE,
    &incomplete_package::RULE,
    &initialization_order::RULE,
    &instruction_set_mismatch::RULE,
    &interposed_symbol::RULE,
    &kind_mismatch::RULE,
    &language_linkage_mismatch::RULE,
    &library_cycle::RULE,
    &link_order::RULE,
    &lto_mismatch::RULE,
    &lto_only::RULE,
    &missing_export::RULE,
    &missing_library::RULE,
    &missing_vtable::RULE,
    &no_exports::RULE,
    &non_pic_code::RULE,
    &odr_violation::RULE,
    &refused_option::RULE,
    &removed_symbol::RULE,
    &shadowed_definition::RULE,
    &signature_mismatch::RULE,
    &stale_member::RULE,
    &stale_object::RULE,
    &state_in_two_images::RULE,
    &static_extern_conflict::RULE,
    &static_initializer::RULE,
    &type_mismatch::RULE,
    &undefined_reference::RULE,
    &unexpected_export::RULE,
    &unprefixed_export::RULE,
    &unreadable_input::RULE,
    &unresolved_at_load::RULE,
    &unused_export::RULE,
    &writable_global::RULE,
];

/// An unresolved name that none of the `causes` knows goes to the first rule here that can explain it, so that one
/// cause gives one finding. An exact definition that the linker missed comes first, then near misses,
/// and last the rule that takes any name.
static CLAIM_ORDER: &[&Rule] = &[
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
];

/// These fire only on what a project has forbidden itself.
static POLICY: &[&Rule] = &[
    &forbidden_dependency::RULE,
    &forbidden_import::RULE,
    &missing_export::RULE,
    &unexpected_export::RULE,
    &unprefixed_export::RULE,
];

pub(crate) fn is_policy(name: &str) -> bool {
    POLICY.iter().any(|rule| rule.name == name)
}

pub(crate) fn find(name: &str) -> Option<&'static Rule> {
    ALL.iter().copied().find(|rule| rule.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_claim_order_has_exactly_the_rules_that_claim() {
        let claims = |check: &Check| {
            matches!(
                check,
                Check::Unresolved(_) | Check::UnresolvedInferred(_) | Check::UnresolvedInLink(_)
            )
        };
        let claiming = ALL.iter().filter(|rule| rule.checks.iter().any(claims));
        let claiming: Vec<_> = claiming.map(|rule| rule.name).collect();

        let mut ordered: Vec<_> = CLAIM_ORDER.iter().map(|rule| rule.name).collect();
        ordered.sort_unstable();
        assert_eq!(ordered, claiming);
    }

    #[test]
    fn the_rules_are_in_alphabetical_order() {
        assert!(ALL.is_sorted_by(|a, b| a.name < b.name));
    }
}
