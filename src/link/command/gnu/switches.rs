//! The GNU-style options that hold for the whole link. A later one undoes an earlier one.

use std::path::PathBuf;

use crate::link::command::{Item, LinkCommand, Product};
use crate::link::linkers::{ForgivesHidden, UnresolvedOption};

/// What cannot be settled until the line ends.
#[derive(Default)]
pub(super) struct Late {
    /// `--warn-unresolved-symbols`. Other options choose which names are reported, and this one how.
    only_warns_of_undefined: bool,
    /// `--unresolved-symbols`, where it overrules `-z defs`.
    forgives_undefined: Option<bool>,
    /// `-w` overrules `--fatal-warnings`.
    is_silent: bool,
    /// `-dT` counts only if there is no `-T`.
    pub default_script: Option<PathBuf>,
    pub has_script: bool,
}

impl Late {
    pub fn apply(self, command: &mut LinkCommand) {
        let tolerance = &mut command.tolerance;
        tolerance.undefined = self.forgives_undefined.or(tolerance.undefined);
        if self.only_warns_of_undefined || tolerance.errors {
            (tolerance.undefined, tolerance.undefined_in_libraries) = (Some(true), Some(true));
            command.warnings.of_an_option = true;
        }
        if self.only_warns_of_undefined
            && let Some(elf) = command.linker.elf()
        {
            tolerance.undefined_hidden = elf.forgives_hidden_names != ForgivesHidden::Never;
        }
        tolerance.duplicates |= tolerance.errors;
        tolerance.fatal_warnings &= !self.is_silent;
        if !self.has_script {
            command.items.extend(self.default_script.map(Item::Script));
        }
    }
}

/// False for a name that is none of them.
pub(super) fn set(command: &mut LinkCommand, late: &mut Late, name: &str) -> bool {
    set_output(command, name) || set_tolerance(command, late, name)
}

fn set_output(command: &mut LinkCommand, name: &str) -> bool {
    let switches = &mut command.switches;
    let is_on = !name.starts_with("no-");
    match name {
        "shared" | "Bshareable" | "dll" => command.product = Product::Shared,
        "pie" | "pic-executable" => command.product = Product::Pie,
        "no-pie" | "no-pic-executable" => {
            if command.product == Product::Pie {
                command.product = Product::Program;
            }
        }
        "r" | "i" | "Ur" | "relocatable" => command.product = Product::Relocatable,
        "gc-sections" | "no-gc-sections" => switches.collects_garbage = is_on,
        "gc-keep-exported" => switches.keeps_exported = true,
        "E" | "export-dynamic" | "no-export-dynamic" | "export-all-symbols" => switches.exports_all = is_on,
        "Bsymbolic"
        | "Bsymbolic-non-weak"
        | "Bsymbolic-functions"
        | "Bsymbolic-non-weak-functions"
        | "Bno-symbolic" => {
            switches.symbolic_functions = name.starts_with("Bsymbolic");
            switches.symbolic = switches.symbolic_functions && !name.ends_with("functions");
            switches.symbolic_spares_weak = name.contains("non-weak");
        }
        "enable-auto-import" | "disable-auto-import" => switches.no_auto_import = name.starts_with("disable"),
        "enable-stdcall-fixup" | "disable-stdcall-fixup" => switches.no_stdcall_fixup = name.starts_with("disable"),
        "z:execstack" | "z:noexecstack" => switches.sets_stack = true,
        "z:start-stop-gc" | "z:nostart-stop-gc" => switches.bounds_keep_sections = Some(name.starts_with("z:no")),
        "dependent-libraries" | "no-dependent-libraries" => switches.no_dependent_libraries = !is_on,
        "ignore-function-address-equality" => command.tolerance.unequal_functions = true,
        "ignore-data-address-equality" => command.tolerance.unequal_variables = true,
        "nostdlib" => command.search.no_defaults = true,
        _ => return false,
    }
    true
}

fn set_tolerance(command: &mut LinkCommand, late: &mut Late, name: &str) -> bool {
    let tolerance = &mut command.tolerance;
    let is_on = !name.starts_with("no-");
    match name {
        "no-undefined" | "z:defs" => tolerance.undefined = Some(false),
        "z:undefs" | "z:nodefs" => tolerance.undefined = Some(true),
        "warn-unresolved-symbols" => late.only_warns_of_undefined = true,
        "error-unresolved-symbols" => late.only_warns_of_undefined = false,
        "allow-shlib-undefined" | "no-allow-shlib-undefined" => tolerance.undefined_in_libraries = Some(is_on),
        "undefined-version" | "no-undefined-version" => tolerance.undefined_exports = Some(is_on),
        "allow-multiple-definition" | "no-allow-multiple-definition" | "z:muldefs" => tolerance.duplicates = is_on,
        "z:text" | "z:notext" | "z:textoff" => tolerance.text_relocations = Some(name != "z:text"),
        "no-warn-mismatch" => tolerance.other_float_abi = true,
        "noinhibit-exec" | "noinhibit_exec" => tolerance.errors = true,
        "fatal-warnings" | "no-fatal-warnings" => tolerance.fatal_warnings = is_on,
        "w" | "no-warnings" => late.is_silent = true,
        "warn-common" | "no-warn-common" => command.warnings.of_commons = is_on,
        "warn-backrefs" | "no-warn-backrefs" => command.warnings.of_order = is_on,
        _ => return false,
    }
    true
}

/// `--unresolved-symbols`. False for a method that it does not have.
pub(super) fn set_unresolved(command: &mut LinkCommand, late: &mut Late, method: &str) -> bool {
    let (ignores_objects, ignores_libraries) = match method {
        "ignore-all" => (true, true),
        "report-all" => (false, false),
        "ignore-in-object-files" => (true, false),
        "ignore-in-shared-libs" => (false, true),
        _ => return false,
    };
    let tolerance = &mut command.tolerance;
    let Some(elf) = command.linker.elf() else {
        tolerance.undefined = Some(ignores_objects);
        return true;
    };

    match elf.unresolved_option {
        UnresolvedOption::SameAsDefs => tolerance.undefined = Some(ignores_objects),
        UnresolvedOption::OverrulesDefs if method == "report-all" => late.forgives_undefined = Some(false),
        UnresolvedOption::OverrulesDefs | UnresolvedOption::OnlyForgives => {
            late.forgives_undefined = ignores_objects.then_some(true);
        }
    }
    tolerance.undefined_hidden = ignores_objects && elf.forgives_hidden_names == ForgivesHidden::WhenWarningOrIgnoring;
    let imports = elf.library_imports.as_ref();
    if imports.is_some_and(|imports| imports.heeds_unresolved_symbols) {
        tolerance.undefined_in_libraries = Some(ignores_libraries);
    }
    true
}
