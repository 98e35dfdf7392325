//! The search for a library ends at a copy that lacks the name, and a later copy has it.

use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;

use super::cause::Scene;
use crate::format::Query;
use crate::index::Difference;
use crate::input::{Store, folder, search};
use crate::link::command::{Input, Source};
use crate::link::{Link, Unresolved};
use crate::load::library::LibraryReader;
use crate::model::words::quoted;
use crate::model::{Finding, Location};

pub(super) fn explain(scene: &Scene, open: &[&Unresolved]) -> Vec<Option<Finding>> {
    let Some(link) = scene.link else { return Vec::new() };
    let context = scene.context;
    let folders = [link.command.search.libraries.as_slice(), &context.runtime.library_dirs].concat();
    let store = Store::default();
    let reader = LibraryReader {
        store: &store,
        target: context.index.target,
        folders: &folders,
    };
    // An import library has a DLL's variable only as `__imp_x`, and is no older than the DLL for that.
    let is_imported = |missing: &Unresolved| context.near_miss(missing, &[Difference::Import]).is_some();
    let lacking = open.iter().filter(|missing| !is_imported(missing));
    let wanted: HashSet<&[u8]> = lacking.map(|missing| missing.name).collect();

    let mut findings = vec![None; open.len()];
    let inputs = link.command.inputs().filter(|input| !input.implied);
    for input in inputs.unique_by(|input| &input.source) {
        let mut copies = copies(link, input, &folders)
            .into_iter()
            .filter(|path| reader.suits(path));
        let Some(first) = copies.next() else { continue };

        for later in copies {
            let names = HashSet::from_iter(reader.names(&later, Query::Among(&wanted)).unwrap_or_default());
            for (missing, finding) in open.iter().zip(&mut findings) {
                if finding.is_none() && names.contains(missing.name) && wanted.contains(missing.name) {
                    *finding = Some(report(scene, missing, input, [&first, &later]));
                }
            }
        }
    }
    findings
}

/// The different files that the input may mean, in the order of search.
fn copies(link: &Link, input: &Input, folders: &[PathBuf]) -> Vec<PathBuf> {
    let paths: Vec<PathBuf> = match &input.source {
        Source::Library(name) => {
            let file_names = search::file_names(name, link.command.linker.format(), !input.mode.static_only);
            search::matches(folders, &file_names).collect()
        }
        Source::Sought(name) => {
            let folders = [&link.command.folder].into_iter().chain(folders);
            folders
                .map(|folder| folder.join(name))
                .filter(|path| path.is_file())
                .collect()
        }
        Source::Path(_) | Source::Framework(_) => Vec::new(),
    };
    let different = paths.iter().unique_by(|path| folder::identity(path));
    different.map(|path| folder::without_dot(path)).collect()
}

fn report(scene: &Scene, missing: &Unresolved, input: &Input, [first, later]: [&PathBuf; 2]) -> Finding {
    let before = format!("{} finds {}, which lacks ", input.spelling, first.display());
    let after = format!("; {} comes later in the search", later.display());
    let message = format!("{before}{}{after}, and has it", scene.context.name(missing.name));
    let help = format!(
        "write {} in place of {}, or replace the copy that is found first",
        quoted(&later.to_string_lossy()),
        input.spelling
    );
    let finding = scene.undefined(missing, message, help);
    finding
        .at([Location::of_path(later).labelled("defined in")])
        .folded(before, format!("{after}, and has them"))
}
