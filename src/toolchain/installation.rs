//! Finding the installed toolchain of a target.

use std::path::PathBuf;

use itertools::Itertools;

use super::runtime::shown_environment;
use super::{Compiler, CompilerOptions};
use crate::index::Index;
use crate::input::{Store, search};
use crate::load::library::Shelf;
use crate::model::{Arch, Environment, Format, Result, Target};

pub(super) struct Installation {
    pub environment: Environment,
    pub library_dirs: Vec<PathBuf>,
}

/// The first candidate whose C library is really built for the target.
pub(super) fn find(
    target: Target,
    environment: Option<Environment>,
    options: &CompilerOptions,
) -> Result<Option<Installation>> {
    let chosen = options
        .chosen()?
        .map(|compiler| options.configure(compiler))
        .and_then(|compiler| {
            let environment = Environment::from_triple(&compiler.triple()?);
            Some(Installation {
                environment,
                library_dirs: compiler.library_dirs(),
            })
        });
    let usual = usual_compilers(target, options)
        .into_iter()
        .filter(|(_, _, found)| environment.is_none_or(|wanted| wanted == *found));
    let usual = usual.filter_map(|(program, flags, environment)| {
        let compiler = CompilerOptions {
            target: None,
            ..options.clone()
        }
        .configure(Compiler::find(program)?.with(flags));
        let mut library_dirs = compiler.library_dirs();
        // The linker searches here too, though no compiler says so.
        library_dirs
            .extend((options.sysroot.is_none() && environment == Environment::Linux).then(|| "/usr/local/lib".into()));
        Some(Installation {
            environment,
            library_dirs,
        })
    });
    let sdk = std::iter::once_with(|| sdk(target, environment.unwrap_or(Environment::Linux), options));
    let candidates = chosen
        .into_iter()
        .chain(usual)
        .chain(sdk)
        .filter(|found| environment.is_none_or(|wanted| wanted == found.environment));
    Ok(candidates
        .map(Installation::tidied)
        .find(|found| found.has_c_library(target)))
}

impl CompilerOptions {
    /// The triple of the audited units, and the compilers that may read their headers, best first.
    pub fn for_headers(&self, index: &Index) -> Result<(String, Vec<Compiler>)> {
        let target = index.target;
        let stated = self
            .target
            .clone()
            .filter(|triple| Target::from_triple(triple) == target);
        let environment = stated
            .as_deref()
            .map(Environment::from_triple)
            .or_else(|| shown_environment(index.inputs, target));
        let triple = stated.unwrap_or_else(|| usual_triple(target, environment));
        if let Some(chosen) = self.chosen()? {
            return Ok((triple, vec![chosen]));
        }
        let (fitting, related): (Vec<_>, Vec<_>) = usual_compilers(target, self)
            .into_iter()
            .partition(|(_, _, found)| environment.is_none_or(|wanted| wanted == *found));
        let first = |compilers: Vec<(String, Vec<String>, Environment)>| {
            compilers
                .into_iter()
                .find_map(|(program, flags, _)| Some(Compiler::find(program)?.with(flags)))
        };
        if let Some(compiler) = first(fitting) {
            return Ok((triple, vec![compiler]));
        }
        let clang = any_clang().map(|clang| clang.with([format!("--target={triple}")]));
        let host = ["cc", "gcc"].into_iter().find_map(Compiler::find).or_else(any_clang);
        Ok((triple, [clang, first(related), host].into_iter().flatten().collect()))
    }
}

/// Debian installs Clang only under a numbered name, unless it is the default version.
fn any_clang() -> Option<Compiler> {
    Compiler::find("clang").or_else(|| {
        (10..40)
            .rev()
            .find_map(|version| Compiler::find(format!("clang-{version}")))
    })
}

fn usual_triple(target: Target, environment: Option<Environment>) -> String {
    let system = match (target.format, environment) {
        (Format::MachO, _) => "apple-macos11",
        (Format::Coff, Some(Environment::Mingw)) => "w64-mingw32",
        (Format::Coff, _) => "pc-windows-msvc",
        (_, Some(Environment::Android)) => "linux-android",
        (_, Some(Environment::Bsd)) => "unknown-freebsd",
        (_, Some(Environment::BareMetal)) if target.arch == Arch::ARM => "none-eabi",
        (_, Some(Environment::BareMetal)) => "unknown-elf",
        _ if target.arch == Arch::ARM => "linux-gnueabihf",
        _ => "linux-gnu",
    };
    format!("{}-{system}", target.arch.name())
}

/// Each as its program, flags and environment.
fn usual_compilers(target: Target, options: &CompilerOptions) -> Vec<(String, Vec<String>, Environment)> {
    let arch = target.arch.name();
    let mut triples: Vec<String> = options
        .target
        .iter()
        .filter(|triple| Target::from_triple(triple) == target)
        .cloned()
        .collect();
    let mut compilers = Vec::new();
    if triples.is_empty() {
        let systems: &[&str] = match target.format {
            Format::Elf if target.arch == Arch::ARM => &["linux-gnueabihf", "linux-gnueabi", "none-eabi"],
            Format::Elf => &["linux-gnu", "unknown-elf", "none-elf"],
            Format::Coff => &["w64-mingw32"],
            Format::MachO => &[],
        };
        triples.extend(systems.iter().map(|system| format!("{arch}-{system}")));
        if let Some((flags, environment)) = host_flags(target) {
            compilers.extend(["cc", "gcc", "clang"].map(|program| (program.to_owned(), flags.clone(), environment)));
        }
    }
    compilers.extend(
        triples
            .iter()
            .map(|triple| (format!("{triple}-gcc"), Vec::new(), Environment::from_triple(triple))),
    );
    compilers.extend(options.target.iter().map(|triple| {
        (
            "clang".to_owned(),
            vec![format!("--target={triple}")],
            Environment::from_triple(triple),
        )
    }));
    compilers
}

/// The flags with which the host's own compiler builds for the target, if it can.
fn host_flags(target: Target) -> Option<(Vec<String>, Environment)> {
    let triple = format!(
        "{}-{}-gnu",
        std::env::consts::ARCH,
        std::env::consts::OS.replace("macos", "apple")
    );
    let host = Target::from_triple(&triple);
    let flags = match (host.arch, target.arch.name()) {
        _ if host.format != target.format => return None,
        _ if host.arch == target.arch => Vec::new(),
        (Arch::X86_64, "i686") => vec!["-m32".to_owned()],
        (Arch::X86_64, "x32") => vec!["-mx32".to_owned()],
        _ => return None,
    };
    Some((flags, Environment::from_triple(&triple)))
}

/// Libraries that are there without a compiler to ask: a sysroot, Apple's SDK, or Microsoft's `LIB`.
fn sdk(target: Target, environment: Environment, options: &CompilerOptions) -> Installation {
    let apple = || {
        std::env::var_os("SDKROOT").map_or(
            "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk".into(),
            PathBuf::from,
        )
    };
    let root = options
        .sysroot
        .clone()
        .or_else(|| (environment == Environment::Apple).then(apple));
    let multiarch = format!("{}-linux-gnu", target.arch.name());
    let folders = ["usr/lib", "lib", "usr/lib64", "lib64"].map(PathBuf::from);
    let folders = folders
        .iter()
        .flat_map(|folder| [folder.join(&multiarch), folder.clone()])
        .chain(["usr/lib/system".into()]);
    let mut library_dirs: Vec<PathBuf> = folders.filter_map(|folder| Some(root.as_ref()?.join(folder))).collect();
    if environment == Environment::Msvc {
        library_dirs.extend(search::microsoft_dirs());
    }
    Installation {
        environment,
        library_dirs,
    }
}

impl Installation {
    fn tidied(self) -> Self {
        let library_dirs = self
            .library_dirs
            .iter()
            .filter_map(|folder| dunce::canonicalize(folder).ok())
            .unique()
            .collect();
        Self { library_dirs, ..self }
    }

    fn has_c_library(&self, target: Target) -> bool {
        let name = match self.environment {
            Environment::Mingw | Environment::Msvc => "msvcrt",
            Environment::Apple => "System",
            _ => "c",
        };
        let (store, names) = (Store::default(), search::file_names(name, target.format, true));
        search::matches(&self.library_dirs, &names).any(|path| {
            Shelf {
                store: &store,
                target,
                folders: &self.library_dirs,
            }
            .suits(&path)
        })
    }
}
