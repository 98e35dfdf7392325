//! Missing files that are no fault of the link: the build has yet to make them or has deleted them, or
//! they belong to an SDK on another machine.

use super::link::{Fault, Link};
use crate::link::Resolution;
use crate::link::command::{Input, Source, Unbuilt};
use crate::model::words::list;
use crate::toolchain::Runtime;

impl Link {
    /// Also drops the undefined names, which any missing file may have.
    pub fn excuse_missing_files(&mut self, resolution: &mut Resolution, unbuilt: &Unbuilt, runtime: &Runtime) {
        let lacks_sdk = self.command.linker.inputs.comes_with_sdk && !runtime.is_installed();
        let mut unbuilt_files: Vec<String> = Vec::new();
        let mut deleted_files: Vec<String> = Vec::new();
        let mut sdk_files: Vec<String> = Vec::new();
        self.faults.retain(|fault| {
            let Fault::MissingFile(input) = fault else { return true };
            if unbuilt.may_be_deleted(input, &self.command) {
                deleted_files.push(input.spelling.clone());
            } else if unbuilt.has(input, &self.command) {
                unbuilt_files.push(input.spelling.clone());
            } else if lacks_sdk && is_in_sdk(input, runtime) {
                sdk_files.push(input.spelling.clone());
            } else {
                return true;
            }
            false
        });

        if !deleted_files.is_empty() {
            self.unknowns.push(format!(
                "the build may have deleted {}; `ldlint run` sees a link while its files are there",
                list(deleted_files)
            ));
            resolution.unresolved.clear();
        } else if !unbuilt_files.is_empty() {
            self.unknowns
                .push(format!("the build has yet to make {}", list(unbuilt_files)));
            resolution.unresolved.clear();
        } else if self
            .faults
            .iter()
            .any(|fault| matches!(fault, Fault::MissingFile(_) | Fault::Dll(_)))
        {
            resolution.unresolved.clear();
        } else if !sdk_files.is_empty() {
            self.doubts
                .push(format!("this machine lacks the SDK with {}", list(sdk_files)));
            resolution
                .unresolved
                .retain(|missing| !missing.users.is_empty() && !runtime.supplies(missing.name));
            for missing in &mut resolution.unresolved {
                missing.doubt = Some("a library of the SDK, which is not on this machine, may supply it");
            }
        } else {
            return;
        }
        self.faults.retain(|fault| !matches!(fault, Fault::Undefined(_)));
    }
}

fn is_in_sdk(input: &Input, runtime: &Runtime) -> bool {
    match &input.source {
        Source::Path(_) => false,
        Source::Sought(name) => {
            input.implied || runtime.knows_library(&name.with_extension("").to_string_lossy().to_lowercase())
        }
        Source::Library(name) => runtime.knows_library(name),
        Source::Framework(_) => true,
    }
}
