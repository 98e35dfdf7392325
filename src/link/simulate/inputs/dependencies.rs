//! Finds the libraries that no command names: those that objects ask for, and that shared libraries need.

use std::path::PathBuf;

use super::opened::requested_libraries;
use super::opener::Opener;
use crate::model::words::text;
use crate::model::{Directive, Form, Origin, Unit};

/// A library that a unit names, with the files that may be it.
struct Dependency {
    name: String,
    candidates: Vec<PathBuf>,
    origin: Origin,
}

impl Opener<'_, '_> {
    /// Reads every library that a unit may bring in, since which units load is not known yet.
    pub fn add_dependencies(&mut self) {
        for dependency in self.libraries_requested_by(&self.command.directives) {
            self.add_dependency(dependency);
        }

        // The list grows while it is walked.
        let mut next = 0;
        while let Some(&file) = self.opened.files.get(next) {
            next += 1;
            let inputs = &self.files.inputs;
            let mut dependencies = Vec::new();
            for unit in inputs[file].unit_ids().map(|unit| &inputs[unit]) {
                dependencies.extend(self.libraries_requested_by(&unit.directives));
                if unit.form == Form::Shared {
                    dependencies.extend(self.libraries_loaded_by(unit));
                }
            }
            for dependency in dependencies {
                self.add_dependency(dependency);
            }
        }
    }

    fn libraries_requested_by(&self, directives: &[Directive]) -> Vec<Dependency> {
        let mut dependencies = Vec::new();
        for library in requested_libraries(directives, self.command) {
            if !self.opened.dependencies.contains_key(&library.name) {
                let candidates = library
                    .sources
                    .iter()
                    .flat_map(|source| self.locator.requested_library(source))
                    .collect();
                dependencies.push(Dependency {
                    name: library.name,
                    candidates,
                    origin: self.origin,
                });
            }
        }
        dependencies
    }

    fn libraries_loaded_by(&self, library: &Unit) -> Vec<Dependency> {
        let inputs = &self.files.inputs;
        let names = if self.command.linker.opens_needed_libraries() {
            &library.image.needed
        } else {
            &library.image.reexported
        };

        let mut dependencies = Vec::new();
        for &name in names {
            if self.opened.dependencies.contains_key(&text(name)) {
                continue;
            }
            // A library on the command line comes before any that a search would find.
            let first_units = self
                .opened
                .files
                .iter()
                .filter_map(|&file| inputs[file].unit_ids().next());
            let mut shared = first_units
                .map(|unit| &inputs[unit])
                .filter(|unit| unit.form == Form::Shared);
            let on_line =
                shared.find(|unit| unit.image.name == Some(name) || inputs[unit.file].name().as_bytes() == name);
            let candidates = match on_line {
                Some(unit) => vec![inputs[unit.file].path.clone()],
                None => self.locator.needed_library(library, &inputs[library.file].path, name),
            };
            dependencies.push(Dependency {
                name: text(name),
                candidates,
                origin: Origin::Supplier,
            });
        }
        dependencies
    }

    fn add_dependency(&mut self, dependency: Dependency) {
        if self.opened.dependencies.contains_key(&dependency.name) {
            return;
        }
        let file = dependency.candidates.iter().find_map(|path| {
            let content = self.read(path, dependency.origin);
            self.suitable_slice(&content.slices)
        });
        self.opened.dependencies.insert(dependency.name, file);
    }
}
