//! Finding the installed toolchain of a target.

use std::path::PathBuf;

use itertools::Itertools;

use super::compiler::{Compiler, CompilerOptions};
use super::usual::{self, Candidate};
use super::{environment, names};
use crate::input::{Store, search};
use crate::load::library::LibraryReader;
use crate::model::{ApplePlatform, Environment, Result, Target};

const DEFAULT_APPLE_SDK: &str = "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk";

pub(super) struct Installation {
    pub environment: Environment,
    pub library_dirs: Vec<PathBuf>,
}

/// The first whose C library is really built for the target: that of the user's compiler, that of
/// a usual one, or an SDK.
pub(super) fn find(
    target: Target,
    wanted: Option<Environment>,
    platform: Option<ApplePlatform>,
    options: &CompilerOptions,
) -> Result<Option<Installation>> {
    if let Some(found) = Installation::of_chosen_compiler(options)?
        && wanted.is_none_or(|wanted| wanted == found.environment)
        && found.has_c_library(target)
    {
        return Ok(Some(found));
    }

    for candidate in usual::candidates(target, options) {
        if candidate.suits(wanted)
            && let Some(found) = Installation::of_candidate(&candidate, options)
            && found.has_c_library(target)
        {
            return Ok(Some(found));
        }
    }

    let sdk = Installation::of_sdk(target, wanted.unwrap_or(Environment::Linux), platform, options);
    Ok(sdk.has_c_library(target).then_some(sdk))
}

impl Installation {
    /// Keeps the folders that exist, each once.
    fn new(environment: Environment, folders: &[PathBuf]) -> Self {
        let library_dirs = folders
            .iter()
            .filter_map(|folder| dunce::canonicalize(folder).ok())
            .unique()
            .collect();
        Self {
            environment,
            library_dirs,
        }
    }

    fn of_chosen_compiler(options: &CompilerOptions) -> Result<Option<Self>> {
        let Some(compiler) = options.chosen()? else {
            return Ok(None);
        };
        let compiler = options.configure(compiler);
        Ok(compiler
            .triple()
            .map(|triple| Self::new(Environment::from_triple(&triple), &compiler.library_dirs())))
    }

    fn of_candidate(candidate: &Candidate, options: &CompilerOptions) -> Option<Self> {
        // A candidate already has the flags for its target.
        let options = CompilerOptions {
            target: None,
            ..options.clone()
        };
        let mut folders = options.configure(candidate.find()?).library_dirs();

        // The linker searches here too, though no compiler says so.
        if options.sysroot.is_none() && candidate.environment == Environment::Linux {
            folders.push("/usr/local/lib".into());
        }
        Some(Self::new(candidate.environment, &folders))
    }

    /// Libraries that are there without a compiler to ask: a sysroot, Apple's SDK, or Microsoft's `LIB`.
    fn of_sdk(
        target: Target,
        environment: Environment,
        platform: Option<ApplePlatform>,
        options: &CompilerOptions,
    ) -> Self {
        let mut root = options.sysroot.clone();
        if root.is_none() && environment == Environment::Apple {
            root = apple_sdk(platform.unwrap_or(ApplePlatform::MACOS));
        }

        let mut folders = Vec::new();
        if let Some(root) = root {
            let multiarch = names::multiarch_folders(target.arch);
            for folder in ["usr/lib", "lib", "usr/lib64", "lib64"] {
                folders.extend(multiarch.iter().map(|name| root.join(folder).join(name)));
                folders.push(root.join(folder));
            }
            folders.push(root.join("usr/lib/system"));
        }
        if environment == Environment::Msvc {
            folders.extend(search::microsoft_dirs());
        }
        Self::new(environment, &folders)
    }

    fn has_c_library(&self, target: Target) -> bool {
        let store = Store::default();
        let reader = LibraryReader {
            store: &store,
            target,
            folders: &self.library_dirs,
        };

        let files = search::file_names(environment::c_library(self.environment), target.format, true);
        search::matches(&self.library_dirs, &files).any(|path| reader.suits(&path))
    }
}

/// The one that `SDKROOT` names, or else Xcode's for the platform.
fn apple_sdk(platform: ApplePlatform) -> Option<PathBuf> {
    if let Some(root) = std::env::var_os("SDKROOT") {
        return Some(root.into());
    }

    let name = match platform.word() {
        "macos" | "mac-catalyst" => "macosx",
        "ios" => "iphoneos",
        "ios-simulator" => "iphonesimulator",
        "tvos" => "appletvos",
        "tvos-simulator" => "appletvsimulator",
        "watchos-simulator" => "watchsimulator",
        "xros-simulator" => "xrsimulator",
        same => same,
    };
    let of_xcode = Compiler::find("xcrun").and_then(|xcrun| xcrun.with(["--sdk", name]).answer("--show-sdk-path"));
    let of_command_line_tools = (name == "macosx").then(|| DEFAULT_APPLE_SDK.to_owned());
    of_xcode.or(of_command_line_tools).map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sysroot_has_debians_folder_for_the_processor() {
        for (triple, folder) in [
            ("i686-linux-gnu", "i386-linux-gnu"),
            ("armv7-linux", "arm-linux-gnueabihf"),
        ] {
            let root = tempfile::tempdir().unwrap();
            std::fs::create_dir_all(root.path().join("usr/lib").join(folder)).unwrap();
            let options = CompilerOptions {
                sysroot: Some(root.path().to_owned()),
                ..CompilerOptions::default()
            };

            let found = Installation::of_sdk(Target::from_triple(triple), Environment::Linux, None, &options);
            assert!(found.library_dirs[0].ends_with(folder), "{triple}");
        }
    }
}
