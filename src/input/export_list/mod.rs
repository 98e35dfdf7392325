//! The list of names that a library is to export, in any of the forms that builds already keep.

mod definitions;
mod entry;
mod flaws;
mod names;
mod tokens;
mod version_script;

use std::path::{Path, PathBuf};

use entry::{Duty, Entry, Parsed, SyntaxError};
pub(crate) use flaws::{Flaw, FlawKind, flaws};

use crate::input::text;
use crate::model::{Error, Location, NameSet, Result, Role, Spellings, name_pattern};

#[derive(Clone, Debug)]
pub(crate) struct ExportList {
    entries: Vec<Listed>,
    names: NameSet,
    /// The names of a version script's nodes.
    pub versions: Vec<String>,
}

/// An entry, and the file that has it.
#[derive(Clone, Debug)]
struct Listed {
    entry: Entry,
    path: PathBuf,
}

impl ExportList {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        Self::read_with(paths, &[])
    }

    /// `given` are further names and globs, from a command line.
    pub fn read_with(paths: &[PathBuf], given: &[String]) -> Result<Self> {
        let texts: Result<Vec<_>> = paths.iter().map(|path| Ok((path.clone(), text::read(path)?))).collect();
        Self::of_texts(&texts?, given)
    }

    /// Each text comes with the file that has it.
    pub fn of_texts(texts: &[(PathBuf, String)], given: &[String]) -> Result<Self> {
        let mut entries = Vec::new();
        for name in given {
            entries.push(Listed {
                entry: Entry::new(name_pattern(name), 0),
                path: PathBuf::new(),
            });
        }
        let mut versions = Vec::new();
        for (path, source) in texts {
            let parsed = parse(source).map_err(|error| Error::file(path, error.to_string()))?;
            versions.extend(version_script::node_names(source));
            for entry in parsed {
                entries.push(Listed {
                    entry,
                    path: path.clone(),
                });
            }
        }

        let mut patterns = Vec::new();
        for (at, Listed { entry, .. }) in entries.iter().enumerate() {
            if let Some(internal) = &entry.internal {
                patterns.push((at, internal.clone()));
            }
            patterns.push((at, entry.pattern.clone()));
        }
        Ok(Self {
            names: NameSet::new(patterns),
            entries,
            versions,
        })
    }

    pub fn permits(&self, name: &Spellings) -> bool {
        self.verdict(name) == Some(true)
    }

    /// Whether the list exports the name, or None where it does not mention it. As in GNU ld, a plain
    /// name beats a glob, a glob beats `*`, and else `global` beats `local`.
    pub fn verdict(&self, name: &Spellings) -> Option<bool> {
        let entries = self.names.matching(name).map(|at| &self.entries[at].entry);
        let strongest = entries.max_by_key(|entry| {
            let is_catch_all = entry.pattern.text == "*";
            let is_global = entry.duty != Duty::Hide;
            (entry.pattern.is_literal(), !is_catch_all, is_global)
        })?;
        Some(strongest.duty != Duty::Hide)
    }

    /// The plain names that it exports, as the objects have them.
    pub fn plain_names(&self) -> impl Iterator<Item = &str> {
        let exported = self
            .entries
            .iter()
            .map(|listed| &listed.entry)
            .filter(|entry| entry.demands_a_name());
        exported.map(|entry| entry.internal.as_ref().unwrap_or(&entry.pattern).text.as_str())
    }

    /// The plain names that are not among `defined`, each with its place in the list.
    pub fn missing(&self, defined: &[Spellings]) -> Vec<(&str, Location)> {
        let mut found = vec![false; self.entries.len()];
        for at in defined.iter().flat_map(|name| self.names.matching(name)) {
            found[at] = true;
        }

        let mut missing = Vec::new();
        for (Listed { entry, path }, is_found) in self.entries.iter().zip(found) {
            if entry.demands_a_name() && !is_found {
                missing.push((entry.pattern.text.as_str(), place(path, entry.line)));
            }
        }
        missing
    }
}

fn place(path: &Path, line: usize) -> Location {
    let location = Location::of_path(path).labelled("listed in");
    Location {
        role: Role::Declaration,
        file: Some(location.path.clone()),
        line: Some(line as u64),
        ..location
    }
}

fn parse(source: &str) -> Parsed<Vec<Entry>> {
    if source.contains('\0') {
        let cause = "it is not text; an export list is a list of names, a .def file or a version script";
        return Err(SyntaxError::new(1, cause));
    }

    if definitions::is_one(source) {
        definitions::parse(source)
    } else if version_script::is_one(source) {
        version_script::parse(source)
    } else {
        names::parse(source)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each entry as `name`, `glob?`, `-hidden`, `>forwarded` or `name=internal`.
    fn entries(source: &str) -> String {
        let show = |entry: &Entry| {
            let duty = ["", ">", "-"][entry.duty as usize];
            let internal = entry
                .internal
                .as_ref()
                .map(|name| format!("={}", name.text))
                .unwrap_or_default();
            format!(
                "{duty}{}{internal}{}",
                entry.pattern.text,
                if entry.pattern.is_literal() { "" } else { "?" }
            )
        };
        match parse(source) {
            Ok(entries) => entries.iter().map(show).collect::<Vec<_>>().join(" | "),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn name_lists_take_comments_ordinals_and_signatures() {
        let list = "# api {\n a # first\n\nb_*\nc 12\n// old\ngeo::f(char*, int)\n?g@@YAXXZ\nvtable for A\n";
        assert_eq!(
            entries(list),
            "a | b_*? | c | geo::f(char*, int) | ?g@@YAXXZ | vtable for A"
        );
        assert!(entries("a\nb c\n").starts_with("line 2: "));
    }

    #[test]
    fn def_files_give_their_exports_only() {
        let def = "; c\nLIBRARY \"x.dll\"\nEXPORTS a @1 NONAME\n b = c ; d\n e=other.f\n \"DATA\" DATA\n g@8 @ 2\n h == i\nHEAPSIZE 1\n";
        assert_eq!(entries(def), "a | b=c | >e | DATA | g@8 | h");
        let one_line = "LIBRARY x EXPORTS a @1 DATA b=c @f@8 d @ 2 == e g EXPORTAS h i HEAPSIZE 1";
        assert_eq!(entries(one_line), "a | b=c | @f@8 | d | g | i");
    }

    #[test]
    fn version_scripts_give_both_scopes_of_every_node() {
        let script =
            "/* c */ V1 { global: a; b_*; extern \"C++\" { geo::*; \"f(int*)\" }; # d\n local: *; };\nV2 { c; } V1;";
        assert_eq!(entries(script), "a | b_*? | geo::*? | f(int*) | -*? | c");
        assert_eq!(entries("{global:a;local:*;};"), "a | -*?");
        assert!(entries("{\n global: a\n b; };").starts_with("line 3: "));
        assert!(entries("V1 {\n a;").starts_with("line 2: "));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(7), ..Default::default() })]
        #[test]
        fn no_text_causes_a_panic(source in r#"(EXPORTS|global|extern|[{};:="*#/@é \n a-c\[(]){0,40}"#) {
            let last_line = source.matches('\n').count() + 1;
            proptest::prop_assert!(parse(&source).err().is_none_or(|error| (1..=last_line).contains(&error.line)));
        }
    }
}
