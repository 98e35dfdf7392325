//! The compilers that a target usually has, for when the user names none.

use super::compiler::{Compiler, CompilerOptions};
use super::environment;
use crate::index::Index;
use crate::model::{Arch, Environment, Format, Result, Target};

/// A compiler that may or may not be installed.
pub(super) struct Candidate {
    program: String,
    flags: Vec<String>,
    pub environment: Environment,
}

impl Candidate {
    pub fn find(&self) -> Option<Compiler> {
        Some(Compiler::find(&self.program)?.with(&self.flags))
    }

    /// Any will do where the environment is not known.
    pub fn suits(&self, wanted: Option<Environment>) -> bool {
        wanted.is_none_or(|wanted| wanted == self.environment)
    }
}

/// What can read the headers of a library.
pub(crate) struct HeaderCompilers {
    /// The library's target.
    pub triple: String,
    /// The best first.
    pub compilers: Vec<Compiler>,
}

impl HeaderCompilers {
    pub fn find(options: &CompilerOptions, index: &Index) -> Result<Self> {
        let target = index.target;
        let environment = environment::of_inputs(index.inputs, index.file_ids(), target, options);
        let triple = match options.triple_for(target) {
            Some(triple) => triple.to_owned(),
            None => usual_triple(target, environment),
        };

        let (fitting, related): (Vec<_>, Vec<_>) = candidates(target, options)
            .into_iter()
            .partition(|candidate| candidate.suits(environment));
        if let Some(compiler) = options.chosen()? {
            return Ok(Self {
                triple,
                compilers: vec![compiler],
            });
        }

        // Clang compiles for any target, but may lack that system's headers.
        let clang = any_clang().map(|clang| clang.with([format!("--target={triple}")]));
        if let Some(compiler) = fitting.iter().find_map(Candidate::find) {
            // A header may use what only Clang has, such as `_Nullable`.
            let clang = clang.filter(|clang| clang.path() != compiler.path());
            return Ok(Self {
                triple,
                compilers: std::iter::once(compiler).chain(clang).collect(),
            });
        }

        let related = related.iter().find_map(Candidate::find);
        let host = ["cc", "gcc"].into_iter().find_map(Compiler::find).or_else(any_clang);
        Ok(Self {
            triple,
            compilers: [clang, related, host].into_iter().flatten().collect(),
        })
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
    let is_arm = target.arch == Arch::ARM;
    let system = match (target.format, environment) {
        (Format::MachO, _) => "apple-macos11",
        (Format::Coff, Some(Environment::Mingw)) => "w64-mingw32",
        (Format::Coff, _) => "pc-windows-msvc",
        (Format::Elf, Some(Environment::Android)) => "linux-android",
        (Format::Elf, Some(Environment::Bsd)) => "unknown-freebsd",
        (Format::Elf, Some(Environment::BareMetal)) if is_arm => "none-eabi",
        (Format::Elf, Some(Environment::BareMetal)) => "unknown-elf",
        (Format::Elf, _) if is_arm => "linux-gnueabihf",
        (Format::Elf, _) => "linux-gnu",
    };
    format!("{}-{system}", target.arch.name())
}

/// The best first: the host's own compiler, a cross GCC, and Clang.
pub(super) fn candidates(target: Target, options: &CompilerOptions) -> Vec<Candidate> {
    let mut candidates = Vec::new();

    if let Some(triple) = options.triple_for(target) {
        candidates.push(cross_gcc(triple));
    } else {
        candidates.extend(host_compilers(target));
        for system in cross_systems(target) {
            candidates.push(cross_gcc(&format!("{}-{system}", target.arch.name())));
        }
    }

    if let Some(triple) = &options.target {
        candidates.push(Candidate {
            program: "clang".into(),
            flags: vec![format!("--target={triple}")],
            environment: Environment::from_triple(triple),
        });
    }
    candidates
}

fn cross_gcc(triple: &str) -> Candidate {
    Candidate {
        program: format!("{triple}-gcc"),
        flags: Vec::new(),
        environment: Environment::from_triple(triple),
    }
}

/// What follows the processor in the names of the target's cross compilers.
fn cross_systems(target: Target) -> &'static [&'static str] {
    match target.format {
        Format::Elf if target.arch == Arch::ARM => &["linux-gnueabihf", "linux-gnueabi", "none-eabi"],
        Format::Elf => &["linux-gnu", "unknown-elf", "none-elf"],
        Format::Coff => &["w64-mingw32"],
        Format::MachO => &[],
    }
}

/// Empty where the host's own compilers cannot build for the target.
fn host_compilers(target: Target) -> Vec<Candidate> {
    let system = std::env::consts::OS.replace("macos", "apple");
    let triple = format!("{}-{system}-gnu", std::env::consts::ARCH);
    let host = Target::from_triple(&triple);
    if host.format != target.format {
        return Vec::new();
    }

    let flags = match (host.arch, target.arch.name()) {
        _ if host.arch == target.arch => Vec::new(),
        (Arch::X86_64, "i686") => vec!["-m32".to_owned()],
        (Arch::X86_64, "x32") => vec!["-mx32".to_owned()],
        _ => return Vec::new(),
    };
    ["cc", "gcc", "clang"]
        .map(|program| Candidate {
            program: program.into(),
            flags: flags.clone(),
            environment: Environment::from_triple(&triple),
        })
        .into()
}
