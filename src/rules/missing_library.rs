use std::path::{Path, PathBuf};

use super::no_exports::missing_import_library_help;
use super::{Context, Rule};
use crate::input::search;
use crate::link::Link;
use crate::link::command::{Input, Source};
use crate::link::linkers::Syntax;
use crate::model::spelling::nearest_within;
use crate::model::{Finding, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "missing-library",
    level: Some(Severity::Error),
    summary: "A library or file that the link names is not found.",
    explanation: "\
`-lfoo` needs `libfoo.a` or `libfoo.so` in a `-L` folder or a system folder. `libfoo.so.1` is not \
enough: the file without a version comes with the library's development package. A static link needs the \
archive, and Microsoft's linkers need a DLL's import library.

The names that the library would have supplied are not reported.",
    checks: &[],
};

pub(super) fn report(context: &Context, link: &Link, input: &Input) -> Finding {
    let (what, help) = match &input.source {
        Source::Library(name) => (input.spelling.clone(), library_help(context, link, name, input)),
        Source::Framework(_) => (
            input.spelling.clone(),
            "add its folder with -F, or the SDK with -syslibroot".to_owned(),
        ),
        Source::Sought(path) if input.implied => {
            let help = match link.command.linker.syntax {
                Syntax::Microsoft => "add its folder to LIB or with /LIBPATH, or refuse it with /NODEFAULTLIB",
                Syntax::Gnu(_) | Syntax::Apple => "add its folder with -L, or remove its `#pragma comment(lib)`",
            };
            (format!("the default library {}", path.display()), help.to_owned())
        }
        Source::Path(path) | Source::Sought(path) => (
            path.display().to_string(),
            missing_import_library_help(&link.command.folder.join(path))
                .unwrap_or_else(|| "check the path, or build the file first".to_owned()),
        ),
    };

    let mut finding = Finding::new(format!("the linker cannot find {what}"), help);
    if let Source::Library(name) = &input.source {
        finding.details.extend(passed_over(context, name));
    }
    finding.at([Location::of_path(Path::new(&input.spelling))])
}

/// Says that the search met the library, and why it went on.
fn passed_over(context: &Context, name: &str) -> Option<String> {
    let file_names = search::file_names(name, context.index.target.format, true);
    let namesakes = context.index.files().filter(|file| file_names.contains(&file.name()));
    let unit = namesakes.flat_map(|file| file.unit_ids()).next()?;
    Some(format!(
        "{} is passed over, because it is built for {}",
        context.inputs.file_of(unit).path.display(),
        context.inputs[unit].target
    ))
}

pub(super) fn only_shared(context: &Context, link: &Link, library: UnitId) -> Finding {
    let file = context.inputs.file_of(library).name();
    let archive = format!("{}.a", file.split(".so").next().unwrap_or_default());
    let (kind, otherwise) = if link.command.makes_an_image() {
        ("static", "link without -static and -Bstatic")
    } else {
        ("partial", "leave it to the final link")
    };
    let message = format!("{file} is a shared library, which a {kind} link cannot take");
    Finding::new(message, format!("name {archive} in its place, or {otherwise}"))
        .at([Location::of_unit(context.inputs, library)])
}

pub(super) fn no_import_library(context: &Context, dll: UnitId) -> Finding {
    let file = context.inputs.file_of(dll).name();
    let library = Path::new(&file).with_extension("lib");
    let message = format!("{file} is the DLL itself, and this linker needs its import library");
    let help = format!(
        "name {} in its place: the DLL's own link writes that",
        library.display()
    );
    Finding::new(message, help).at([Location::of_unit(context.inputs, dll)])
}

fn library_help(context: &Context, link: &Link, name: &str, input: &Input) -> String {
    let target = context.index.target;
    let file_names = search::file_names(name, target.format, true);

    if passed_over(context, name).is_some() {
        return format!("build it for {target}");
    }

    if input.spelling.starts_with("-l:") && matches!(link.command.linker.syntax, Syntax::Apple) {
        return "Apple's linkers have no `-l:`: name the file by its path".to_owned();
    }

    let searched = &link.command.search.libraries;
    let mut folders = searched.clone();
    folders.extend_from_slice(&context.runtime.library_dirs);
    folders.push(link.command.folder.join("."));

    let Some(path) = search::matches(&folders, &file_names).next() else {
        return help_from_similar_files(context, name, &folders);
    };
    if let Some(folder) = path.parent()
        && !searched.iter().any(|known| known == folder)
        && !input.mode.static_only
    {
        let file = path.file_name().unwrap_or_default();
        return format!("add `-L{}`, where {} is", folder.display(), file.display());
    }
    format!("only {} is there, and a static link needs the archive", path.display())
}

fn help_from_similar_files(context: &Context, name: &str, folders: &[PathBuf]) -> String {
    let files: Vec<PathBuf> = folders
        .iter()
        .flat_map(|folder| search::glob(&folder.join("lib*")))
        .collect();

    let versioned = format!("lib{name}.so.");
    for path in &files {
        if path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .starts_with(&versioned)
        {
            return format!(
                "only {} is there: install the library's development package",
                path.display()
            );
        }
    }

    let libraries = files
        .iter()
        .filter_map(|path| search::library_name(path, context.index.target.format));
    let stripped = name
        .trim_start_matches("lib")
        .trim_end_matches(".a")
        .trim_end_matches(".so");
    match nearest_within(stripped.len() / 4, stripped, libraries) {
        Some(known) => format!("did you mean -l{known}?"),
        None => "check the name, build or install the library, or add its folder with -L".to_owned(),
    }
}
