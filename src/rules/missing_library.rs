use std::path::Path;

use super::{Check, Context, Rule};
use crate::input::search;
use crate::link::Link;
use crate::link::command::{Input, Source};
use crate::model::spelling::nearest_within;
use crate::model::{Finding, Location, Severity};

pub(super) static RULE: Rule = Rule {
    name: "missing-library",
    level: Some(Severity::Error),
    summary: "A library or file that the link names is not found.",
    explanation: "\
`-lfoo` needs `libfoo.a` or `libfoo.so` in a folder of `-L` or of the system. A versioned \
`libfoo.so.1` alone does not do: the plain name comes with the library's development package. \
A static link needs the archive.

The names that the library would have supplied are not reported.",
    checks: &[Check::Link(missing)],
};

fn missing(context: &Context, link: &Link) -> Vec<Finding> {
    let finding = |input: &Input| {
        let (what, help) = match &input.source {
            Source::Library(name) => (input.spelling.clone(), library_help(context, link, name, input)),
            Source::Framework(_) => (
                input.spelling.clone(),
                "add its folder with -F, or the SDK with -syslibroot".to_owned(),
            ),
            Source::Sought(path) if input.implied => (
                format!("the default library {}", path.display()),
                "add its folder to LIB or with /LIBPATH, or refuse it with /NODEFAULTLIB".to_owned(),
            ),
            Source::Path(path) | Source::Sought(path) => (
                path.display().to_string(),
                "check the path, or build the file first".to_owned(),
            ),
        };
        Finding::new(format!("the linker cannot find {what}"), help).at([Location::of_path(Path::new(&input.spelling))])
    };
    link.faults.missing.iter().map(finding).collect()
}

fn library_help(context: &Context, link: &Link, name: &str, input: &Input) -> String {
    let (format, command) = (context.index.target.format, &link.command);
    let folders = [
        &command.search.libraries,
        &context.runtime.library_dirs,
        &vec![command.folder.join(".")],
    ]
    .map(Vec::as_slice)
    .concat();
    let names = search::file_names(name, format, true);
    if let Some(file) = context
        .inputs
        .files
        .iter()
        .find(|file| names.contains(&file.name()) && !file.units.is_empty())
    {
        let target = file
            .unit_ids()
            .next()
            .map(|unit| context.inputs[unit].target.to_string())
            .unwrap_or_default();
        return format!(
            "{} is passed over, because it is built for {target}: build it for {}",
            file.path.display(),
            context.index.target
        );
    }
    if let Some(path) = search::matches(&folders, &names).next() {
        return match path
            .parent()
            .filter(|folder| !command.search.libraries.iter().any(|known| known == folder) && !input.mode.static_only)
        {
            Some(folder) => format!(
                "add `-L{}`, where {} is",
                folder.display(),
                path.file_name().unwrap_or_default().display()
            ),
            None => format!("only {} is there, and a static link needs the archive", path.display()),
        };
    }
    let files: Vec<_> = folders
        .iter()
        .flat_map(|folder| search::glob(&folder.join("lib*")))
        .collect();
    if let Some(path) = files.iter().find(|path| {
        path.file_name()
            .is_some_and(|file| file.to_string_lossy().starts_with(&format!("lib{name}.so.")))
    }) {
        return format!(
            "only {} is there: install the library's development package",
            path.display()
        );
    }
    let libraries = files.iter().filter_map(|path| search::library_name(path, format));
    let stripped = name
        .trim_start_matches("lib")
        .trim_end_matches(".a")
        .trim_end_matches(".so");
    match nearest_within(stripped.len() / 4, stripped, libraries) {
        Some(known) => format!("did you mean -l{known}?"),
        None => "check the name, build or install the library, or add its folder with -L".to_owned(),
    }
}
