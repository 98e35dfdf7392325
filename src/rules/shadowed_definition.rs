use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::debug;
use crate::index::{Entry, NameId};
use crate::link::loader::known;
use crate::link::{Clash, Conflict, Link};
use crate::model::words::{base_name, list, text};
use crate::model::{Binding, FileId, Finding, Form, Origin, Severity};

pub(super) static RULE: Rule = Rule {
    name: "shadowed-definition",
    level: Some(Severity::Warning),
    summary: "Link order silently picks one of two definitions.",
    explanation: "\
A linker takes a member from an archive only for a name that is still undefined. When two \
libraries define one name, the first wins and nothing is said, even for calls from inside the \
second. If a program later needs both members, the link fails with a duplicate.

Rename one of them, make it `static`, or link only one of the libraries.

It is a note if the members are identical, if one `#include`s the other's source, or if nothing shows \
that the libraries are ever linked together.

Two more cases are reported. Two import libraries may offer one name from different DLLs. And a weak \
definition in an archive, such as the `sqrt` of a Rust library, is used in place of the system's if the \
archive comes first.",
    checks: &[
        Check::Clashes(shadowed),
        Check::Link(displaced_by_weak),
        Check::Link(imported_twice_by_link),
        Check::Inferred(imported_twice_by_named),
    ],
};

fn shadowed(context: &Context) -> Vec<Finding> {
    let mut clashes: Vec<&Clash> = context.resolution.clashes.iter().collect();
    clashes.retain(|clash| matches!(clash.conflict, Conflict::Shadowed | Conflict::Harmless));

    let mut findings: Vec<Finding> = clashes.iter().map(|clash| shadow(context, clash)).collect();
    debug::find_lines(
        context.inputs,
        findings.iter_mut().flat_map(|finding| &mut finding.locations),
    );
    for (clash, finding) in clashes.iter().zip(&mut findings) {
        if is_included_source(context, clash, finding) {
            finding.severity = Severity::Note;
            finding.help = "nothing to do: one side includes the other's source, so both are the same line".to_owned();
        }
    }
    findings
}

/// A test may `#include` the source that it tests, to reach its statics. One source that is compiled
/// twice is another matter, since that is usually done with different macros.
fn is_included_source(context: &Context, clash: &Clash, finding: &Finding) -> bool {
    let Some(file) = finding.locations[0].file.as_ref().filter(|_| finding.is_at_one_line()) else {
        return false;
    };
    let sources = clash
        .definitions
        .iter()
        .filter_map(|entry| context.inputs[entry.unit].source);
    let is_own_source = |source: &[u8]| base_name(source) == base_name(file.as_bytes());
    !sources.map(is_own_source).all_equal()
}

fn shadow(context: &Context, clash: &Clash) -> Finding {
    let name = context.index.name(clash.name);
    let file_ids = clash
        .definitions
        .iter()
        .map(|entry| context.inputs[entry.unit].file)
        .unique();
    let files = file_ids.map(|file| &context.inputs[file]).collect_vec();

    let mut file_names = files.iter().map(|file| file.name()).collect_vec();
    if !file_names.iter().all_unique() {
        file_names = files.iter().map(|file| file.path.display().to_string()).collect();
    }
    let before = match files.len() {
        1 => format!("several members of {} define ", list(file_names)),
        2 => format!("{} both define ", list(file_names)),
        _ => format!("{} each define ", list(file_names)),
    };

    let finding = if clash.conflict == Conflict::Harmless {
        let help = "nothing to do while they are the same code, or are never linked together";
        Finding::new(format!("{before}{name}"), help)
            .folded(before, "")
            .at_most(Severity::Note)
    } else {
        let after = if context.resolution.knows_winners() {
            "; the link takes the first"
        } else {
            "; link order picks one"
        };
        let help = "rename one side or make it `static`, or link only one of them";
        Finding::new(format!("{before}{name}{after}"), help).folded(before, after)
    };

    finding
        .about(name)
        .at(clash.definitions.iter().map(|&entry| context.definition(entry)))
}

/// The weak definitions in archives that serve other files in place of the C library's.
fn displaced_by_weak(context: &Context, link: &Link) -> Vec<Finding> {
    let (index, inputs) = (context.index, context.inputs);
    let mut findings = Vec::new();
    for (weak, id) in context.weak_entries() {
        let (name, archive) = (index.name(id), inputs[weak.unit].file);
        let winner = context.resolution.winner(index, id, None);
        let wins =
            winner.is_some_and(|winner| winner.unit == weak.unit && index.symbol(winner).binding == Binding::Weak);
        if !wins || !link.archives.contains(&archive) || name.bare.starts_with(b"_") || known::is_replaceable(name) {
            continue;
        }

        let mut references = index.references(id).iter().copied();
        let Some(user) = references.find(|entry| {
            let file = inputs[entry.unit].file;
            context.resolution.is_examined(entry.unit) && file != archive && !context.runtime.owns(&inputs[file])
        }) else {
            continue;
        };
        let mut shared = index
            .definitions(id)
            .iter()
            .filter(|entry| inputs[entry.unit].form == Form::Shared);
        let Some(library) = shared.find_map(|entry| known::runtime_library(&inputs.loader_name(entry.unit))) else {
            continue;
        };

        let archive = inputs[archive].name();
        let before = format!("{archive} has its own weak ");
        let after = format!(", which the link takes in place of lib{library}'s");
        let finding = Finding::new(
            format!("{before}{name}{after}"),
            format!("put -l{library} before {archive}"),
        );
        let locations = [context.reference(user), context.definition(weak).labelled("weak in")];
        findings.push(finding.about(name).at(locations).folded(before, after));
    }
    findings
}

fn imported_twice_by_link(context: &Context, link: &Link) -> Vec<Finding> {
    imported_twice(context, &link.archives)
}

/// A folder may have the import libraries of several configurations, which never meet.
fn imported_twice_by_named(context: &Context) -> Vec<Finding> {
    let mut files = context.index.file_ids().to_vec();
    files.retain(|&file| context.inputs[file].origin == Origin::Named);
    imported_twice(context, &files)
}

fn imported_twice(context: &Context, libraries: &[FileId]) -> Vec<Finding> {
    let index = context.index;
    if !index.target.format.has_dll_imports() {
        return Vec::new();
    }

    // A call may go to `f` or to `__imp_f`. Every import has the latter.
    let mut pointers = Vec::new();
    for &unit in &context.resolution.units {
        for (name, _) in index.symbols(unit).filter(|(_, symbol)| symbol.is_needed()) {
            pointers.extend(index.find(&index.name(name).import_pointer()));
        }
    }
    let pointers = pointers.into_iter().unique();
    pointers
        .filter_map(|pointer| rival_imports(context, libraries, pointer))
        .collect()
}

fn rival_imports(context: &Context, libraries: &[FileId], pointer: NameId) -> Option<Finding> {
    let mut imports: Vec<(Entry, String)> = Vec::new();
    for &entry in context.index.definitions(pointer) {
        let unit = &context.inputs[entry.unit];
        if unit.form == Form::Import
            && let Some(dll) = unit.image.name.map(text)
            && libraries.contains(&unit.file)
            && !known::is_windows_dll(&dll)
            && !imports.iter().any(|(_, other)| other.eq_ignore_ascii_case(&dll))
        {
            imports.push((entry, dll));
        }
    }
    if imports.len() < 2 {
        return None;
    }

    let name = context.name(context.index.name(pointer).direct());
    let before = format!("{} each have ", list(imports.iter().map(|(_, dll)| dll.clone())));
    let after = "; link order picks the DLL to import from";
    let help = "link the import library of only one DLL, or rename the export in the other";
    let locations = imports
        .iter()
        .map(|&(entry, _)| context.definition(entry).labelled("imported by"));
    let finding = Finding::new(format!("{before}{name}{after}"), help);
    Some(finding.about(name).at(locations).folded(before, after))
}
