use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::index::{Entry, NameId};
use crate::input::search;
use crate::model::words::{count, list};
use crate::model::{FileId, Finding, Location, Severity};
use crate::toolchain::{Package, Supplier, absent_needs, packages_of, supplied_by_package};

pub(super) static RULE: Rule = Rule {
    name: "incomplete-package",
    level: Some(Severity::Warning),
    summary: "A `.pc` file does not name all that its static library needs.",
    explanation: "\
A shared library brings its dependencies with it. An archive does not, so `pkg-config --static --libs` \
must name them all, or its users' links fail. ldlint reads the `.pc` file that is installed with an \
archive, in `pkgconfig` or `../share/pkgconfig`, and the packages that it requires.

Add the libraries to `Libs.private`, or their packages to `Requires.private`. A library that is written \
in C++ and has C functions needs the C++ library there too, since a C compiler does not add it. If only \
the C++ library is missing and the archive is mostly C++, this is a note, since most of its users link \
with a C++ compiler.",
    checks: &[Check::Inferred(incomplete)],
};

const CPP_LIBRARIES: [&str; 2] = ["-lstdc++", "-lc++"];

/// For each flag that a package lacks, the references that need it.
type Lacking = BTreeMap<String, Vec<Entry>>;

/// A name that an archive does not define, with its first use there.
struct Import {
    name: NameId,
    reference: Entry,
}

fn incomplete(context: &Context) -> Vec<Finding> {
    let packages = packages_of(context.index, context.runtime);
    if packages.is_empty() {
        return Vec::new();
    }
    let unresolved = context.resolution.unresolved.iter();
    let suppliers: HashMap<&[u8], &Supplier> = unresolved
        .filter_map(|missing| Some((missing.name, missing.supplier.as_ref()?)))
        .collect();

    // One package may have several libraries.
    let by_path = packages.iter().into_group_map_by(|(_, package)| &package.path);
    let mut findings = Vec::new();
    for (_, libraries) in by_path.into_iter().sorted_by_key(|&(path, _)| path) {
        let mut lacking = Lacking::new();
        for (archive, package) in &libraries {
            add_lacking(context, *archive, package, &suppliers, &mut lacking);
        }

        let (_, package) = libraries[0];
        if lacking.is_empty() {
            continue;
        }
        let absent = absent_needs(context.index, context.runtime, package, &[]);
        if absent.is_empty() {
            let finding = report(context, package, &lacking);
            // Users of a C++ library mostly link with a C++ compiler, and never notice.
            let lacks_only_cpp = lacking.keys().all(|flag| CPP_LIBRARIES.contains(&flag.as_str()));
            let is_for_cpp = libraries.iter().all(|(archive, _)| is_mostly_cpp(context, *archive));
            findings.push(if lacks_only_cpp && is_for_cpp {
                finding.at_most(Severity::Note)
            } else {
                finding
            });
        } else {
            let (path, absent) = (package.path.display(), list(absent));
            let gap = format!("whether {path} is complete is not checked: it needs {absent}, which ldlint cannot find");
            context.inputs.gaps.add(gap);
        }
    }
    findings
}

fn add_lacking(
    context: &Context,
    archive: FileId,
    package: &Package,
    suppliers: &HashMap<&[u8], &Supplier>,
    lacking: &mut Lacking,
) {
    let (index, runtime) = (context.index, context.runtime);
    let (of_runtime, others): (Vec<Import>, Vec<Import>) = imports(context, archive)
        .into_iter()
        .partition(|import| runtime.supplies(index.link_name(import.name)));

    // An object's own linker options need no package.
    let members = context.inputs[archive].unit_ids();
    let directives = members.flat_map(|member| &context.inputs[member].directives);
    let mut implied: HashSet<&str> = directives.filter_map(|directive| directive.library()).collect();

    if let Some(library) = runtime.cpp_library(of_runtime.iter().map(|import| index.link_name(import.name))) {
        if !has_c_functions(context, archive) {
            // Its users link with a C++ compiler, which adds the maths library too.
            implied.insert("m");
        } else if !package.names("stdc++") && !package.names("c++") && !implied.contains(library) {
            let is_cpp = |import: &&Import| {
                runtime
                    .cpp_library([index.link_name(import.name)].into_iter())
                    .is_some()
            };
            let references = of_runtime.iter().filter(is_cpp).map(|import| import.reference);
            lacking.entry(format!("-l{library}")).or_default().extend(references);
        }
    }

    let names: Vec<&[u8]> = others.iter().map(|import| index.link_name(import.name)).collect();
    let supplied = supplied_by_package(index, runtime, package, &names);
    for (import, _) in others.iter().zip(supplied).filter(|&(_, is_supplied)| !is_supplied) {
        let (library, flag) = match suppliers.get(index.link_name(import.name)) {
            Some(supplier) => (supplier.library.as_str(), supplier.package_flag()),
            None => match input_that_defines(context, import.name) {
                Some(library) => (library, format!("-l{library}")),
                // A hole, which another rule reports.
                None => continue,
            },
        };
        if !package.names(library) && !implied.contains(library) {
            lacking.entry(flag).or_default().push(import.reference);
        }
    }
}

fn imports(context: &Context, archive: FileId) -> Vec<Import> {
    let (index, inputs) = (context.index, context.inputs);
    let is_own = |name: NameId| {
        index
            .definitions(name)
            .iter()
            .any(|entry| inputs[entry.unit].file == archive)
    };

    let members = inputs[archive]
        .unit_ids()
        .filter(|&unit| context.resolution.is_examined(unit));
    members
        .flat_map(|member| index.entries(member))
        .filter(|&(entry, _)| index.symbol(entry).is_needed())
        .unique_by(|&(_, name)| name)
        .filter(|&(_, name)| !is_own(name))
        .map(|(reference, name)| Import { name, reference })
        .collect()
}

/// A name with a leading underscore is for the library's own use.
fn has_c_functions(context: &Context, archive: FileId) -> bool {
    let members = context.inputs[archive].unit_ids();
    members
        .flat_map(|member| &context.inputs[member].symbols)
        .any(|symbol| {
            let name = context.name(symbol.name);
            let is_public = symbol.is_strong() && !name.bare.starts_with(b"_") && !name.is_main();
            is_public && !symbol.is_variable() && !name.is_mangled() && !name.is_compiler_made()
        })
}

fn is_mostly_cpp(context: &Context, archive: FileId) -> bool {
    let members = context.inputs[archive].unit_ids();
    let symbols = members.flat_map(|member| &context.inputs[member].symbols);
    let public = symbols.filter(|symbol| symbol.is_strong());
    2 * public.clone().filter(|symbol| symbol.sketch.is_mangled).count() > public.count()
}

/// As `-l` takes it.
fn input_that_defines<'a>(context: &Context<'a>, name: NameId) -> Option<&'a str> {
    let definitions = context.index.definitions(name).iter();
    let paths = definitions.map(|entry| &context.inputs.file_of(entry.unit).path);
    let format = context.index.target.format;
    paths
        .filter_map(|path| search::library_name(path, format).or_else(|| search::versioned_library_name(path)))
        .min_by_key(|library| library.len())
}

fn report(context: &Context, package: &Package, lacking: &Lacking) -> Finding {
    let file_name = package.path.file_name().unwrap_or_default().display();
    // Any of the others may need the toolchain's libraries, so those go last.
    let rank = |flag: &&String| ["-lstdc++", "-lc++", "-lm"].iter().position(|last| last == flag);
    let flags = lacking.keys().sorted_by_key(rank).join(" ");

    let mut place = Location::of_path(&package.path);
    let line = match &package.private_libs_line {
        Some(line) => {
            place.file = Some(place.path.clone());
            place.line = Some(line.number);
            line.text.split_whitespace().join(" ")
        }
        None => "Libs.private:".to_owned(),
    };

    let mut finding = Finding::new(
        format!("{file_name} does not name {flags}, so a static link by its flags can fail"),
        format!("write `{line} {flags}`"),
    );
    for (flag, references) in lacking {
        let first = context.name(context.index.symbol(references[0]).name);
        let user = context.inputs.file_of(references[0].unit).name();
        finding = finding.detail(match references.len() - 1 {
            0 => format!("{flag} has {first}, which {user} uses"),
            more => format!(
                "{flag} has {first}, which {user} uses, and {}",
                count(more, "other name")
            ),
        });
    }
    finding.at([place])
}
