//! The plans of a folder in which Ninja builds.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::manifest::{Manifest, Open, Wanted};
use super::{commands, log};
use crate::build::budget::Budget;
use crate::build::command::Command;
use crate::build::kinds::is_source;
use crate::build::paths::{modified, read_regular_file};
use crate::build::plan::{Plan, Step};
use crate::input::folder::identity;
use crate::input::{Store, search};
use crate::model::{Error, Result};

pub(crate) const MANIFEST: &str = "build.ninja";

#[derive(Default)]
pub(crate) struct Build {
    /// One for each configuration.
    pub plans: Vec<Plan>,
    /// The identities of the Ninja files that they were read from.
    pub files: HashSet<PathBuf>,
    /// What Ninja's log says that it has made.
    pub once_made: Vec<PathBuf>,
}

pub(crate) fn read(folder: &Path, open: Open) -> Result<Build> {
    let store = Store::default();
    let mut budget = Budget::new();
    let manifests = configurations(folder, Wanted::LinkCommands, &store, open, &mut budget)?;

    let mut build = Build::default();
    build.files.insert(identity(&folder.join(MANIFEST)));
    for manifest in &manifests {
        build.plans.push(plan(manifest, &mut budget)?);
        build.files.extend(manifest.files.iter().map(|file| identity(file)));
    }

    // `ninja -f other.ninja` writes to the same log, and what it made is not this build's to drop.
    let neighbours = search::glob(&folder.join("*.ninja"));
    if neighbours.iter().all(|file| build.files.contains(&identity(file)))
        && let Some(manifest) = manifests.first()
        && let Ok(log) = open(&manifest.records_folder().join(".ninja_log"))
    {
        build.once_made = log::outputs(&log)
            .iter()
            .map(|output| manifest.locate(output))
            .collect();
    }
    Ok(build)
}

/// The commands that read a source, in every configuration. `files` gains the Ninja files that were read.
pub(crate) fn compile_steps(folder: &Path, files: &mut HashSet<PathBuf>) -> Result<Vec<Command>> {
    let store = Store::default();
    let mut budget = Budget::new();

    let mut steps = Vec::new();
    for manifest in configurations(folder, Wanted::AllCommands, &store, &read_regular_file, &mut budget)? {
        files.extend(manifest.files.iter().map(|file| identity(file)));
        for edge in &manifest.edges {
            if edge.inputs.iter().any(|input| is_source(input)) {
                let commands = commands::of_edge(&manifest, edge, &mut budget);
                steps.extend(commands.map_err(|cause| Error::file(&manifest.files[0], cause))?);
            }
        }
    }
    Ok(steps)
}

/// CMake's Multi-Config generator writes `build-Debug.ninja` and its like, and `build.ninja` repeats
/// one of them. Those of today's configurations are outputs of the edge that runs CMake again.
pub(super) fn configurations<'t>(
    folder: &Path,
    wanted: Wanted,
    store: &'t Store,
    open: Open,
    budget: &mut Budget,
) -> Result<Vec<Manifest<'t>>> {
    let main = Manifest::read(&folder.join(MANIFEST), wanted, store, open, budget)?;
    let outputs: HashSet<&Path> = main
        .edges
        .iter()
        .filter(|edge| !edge.only_compiles())
        .flat_map(|edge| &edge.outputs)
        .map(PathBuf::as_path)
        .collect();

    let mut manifests = Vec::new();
    for file in search::glob(&folder.join("build-*.ninja")) {
        let is_current = file.file_name().is_some_and(|name| outputs.contains(Path::new(name)));
        if is_current && !main.files.contains(&file) {
            manifests.push(Manifest::read(&file, wanted, store, open, budget)?);
        }
    }
    if manifests.is_empty() {
        manifests.push(main);
    }
    Ok(manifests)
}

fn plan(manifest: &Manifest, budget: &mut Budget) -> Result<Plan> {
    let mut plan = Plan {
        folder: manifest.folder.clone(),
        ..Plan::default()
    };
    // A command is put together from variables and a rule, which may lie in any of the files.
    let main = &manifest.files[0];
    let record = manifest.files.iter().max_by_key(|file| modified(file)).unwrap_or(main);

    for edge in &manifest.edges {
        let outputs = edge.outputs.iter().chain(&edge.implicit_outputs);
        plan.products.extend(outputs.map(|output| manifest.locate(output)));
        if edge.only_compiles() {
            continue;
        }

        for command in commands::of_edge(manifest, edge, budget).map_err(|cause| Error::file(main, cause))? {
            let record = record.clone();
            plan.steps.push(Step { command, record });
        }
    }
    Ok(plan)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::build::budget::TOO_LARGE;

    const LINK: &str = "rule link\n  command = cc $flags $in -o $out\n";

    /// The first file is `build.ninja`, and the others are called `1`, `2` and so on.
    fn plan_of(files: &[&str]) -> Result<Plan> {
        let open = |path: &Path| {
            let number = path.file_name().unwrap().to_string_lossy().parse().unwrap_or(0);
            Ok(files[number].into())
        };
        Ok(read(Path::new("out"), &open)?.plans.remove(0))
    }

    fn commands(files: &[&str]) -> Vec<String> {
        let show = |step: &Step| step.command.words.join("|".as_ref()).display().to_string();
        plan_of(files).unwrap().steps.iter().map(show).collect()
    }

    fn fault(files: &[&str]) -> String {
        plan_of(files).unwrap_err().to_string()
    }

    #[test]
    fn paths_are_unescaped_and_then_quoted() {
        let edge = "build my$ app | app.map: link it's.o $\n    c$:$$.o | lib.a || first |@ check\n";
        assert_eq!(commands(&[&format!("{LINK}{edge}")]), ["cc|it's.o|c:$.o|-o|my app"]);
    }

    #[test]
    fn comments_pools_and_defaults_change_nothing() {
        let text = format!("# a $\npool p\n  depth = 1\n\n{LINK}build a: link a.o\n# b\n  flags = -s\n  \ndefault a\n");
        assert_eq!(commands(&[&text]), ["cc|-s|a.o|-o|a"]);
    }

    #[test]
    fn an_edge_sees_variables_as_they_were_and_a_rule_as_they_end() {
        let edges = "flags = -O1\nbuild a: link $x.o\n  x = a\n  flags = ${flags} $x\nbuild b: link b.o\nflags = -O2\n";
        assert_eq!(
            commands(&[&format!("{LINK}{edges}")]),
            ["cc|-O1|a.o|-o|a", "cc|-O2|b.o|-o|b"]
        );
    }

    #[test]
    fn a_subninja_keeps_its_variables_and_rules_and_an_include_does_not() {
        let main = "include 1\nflags = -g\nsubninja 2\nbuild a: link a.o\n";
        let part = "flags = $flags -s\nbuild b: link b.o\nrule link\n  command = ld $in\nbuild c: link c.o\n";
        assert_eq!(
            commands(&[main, LINK, part]),
            ["cc|-g|-s|b.o|-o|b", "ld|c.o", "cc|-g|a.o|-o|a"]
        );
    }

    #[test]
    fn a_response_file_is_put_into_its_command() {
        for (word, expected) in [
            ("@\"$rspfile\"", "cc|a b.o|c.o"),
            ("-Wl,@$rspfile", "cc|-Xlinker|a b.o|-Xlinker|c.o"),
            ("-Wl,-filelist,\"$rspfile\"", "cc|a b.o|c.o"),
            ("-filelist $rspfile", "cc|a b.o|c.o"),
        ] {
            let rule =
                format!("rule link\n command = cc {word}\n rspfile = $out.rsp\n rspfile_content = $in_newline\n");
            assert_eq!(commands(&[&format!("{rule}build app: link a$ b.o c.o\n")]), [expected]);
        }
    }

    #[test]
    fn compiling_gives_a_product_and_no_step() {
        let text = format!("{LINK}build a.o | a.dwo: link a.c\nbuild all.o: link a.o\nbuild all: phony all.o\n");
        assert_eq!(commands(&[&text]), ["cc|a.o|-o|all.o"]);

        let products = plan_of(&[&text]).unwrap().products.into_iter().sorted().collect_vec();
        assert_eq!(products, ["out/a.dwo", "out/a.o", "out/all.o"].map(PathBuf::from));
    }

    #[test]
    fn damage_is_named_with_its_line() {
        for (edge, cause) in [
            ("build a: link a.o", "the file is cut short"),
            ("build a link\n", "a `:` is missing"),
            ("build a: lnk\n", "there is no rule called lnk"),
            ("x = $(y)\n", "a `$` must be written `$$`"),
        ] {
            assert_eq!(
                fault(&[&format!("{LINK}{edge}")]),
                format!("out/build.ninja: line 3: {cause}")
            );
        }
    }

    #[test]
    fn what_grows_without_end_is_refused() {
        assert!(fault(&[&format!("a = x\n{}", "a = $a$a\n".repeat(60))]).ends_with(TOO_LARGE));
        assert!(fault(&["include build.ninja\n"]).contains("include itself"));
        assert!(fault(&["rule r\n command = $rspfile\n rspfile = $command\nbuild a: r\n"]).contains("circle"));

        let mut files: Vec<String> = (1..30).map(|next| format!("subninja {next}\n").repeat(2)).collect();
        files.push(String::new());
        assert!(fault(&files.iter().map(String::as_str).collect_vec()).ends_with(TOO_LARGE));
    }
}
