//! The processor that a GNU-style linker links for.

use std::env::consts::{ARCH, OS};
use std::path::Path;

use crate::link::command::program::cross_prefix;
use crate::model::{Arch, Format, Target};

/// Each emulation's prefix, the longest first, with its processor.
const EMULATIONS: [(&str, &str); 14] = [
    ("elf_x86_64", "x86_64"),
    ("elf32_x86_64", "x32"),
    ("elf_i386", "i686"),
    ("i386pep", "x86_64"),
    ("i386pe", "i686"),
    ("arm64pe", "aarch64"),
    ("thumb2pe", "arm"),
    ("aarch64linuxb", "aarch64_be"),
    ("aarch64elfb", "aarch64_be"),
    ("aarch64", "aarch64"),
    ("armelfb", "armeb"),
    ("armelf", "arm"),
    ("elf64lriscv", "riscv64"),
    ("elf32lriscv", "riscv32"),
];

/// For the value of `-m`.
pub(super) fn arch(emulation: &str) -> Option<Arch> {
    let (_, arch) = EMULATIONS.iter().find(|(prefix, _)| emulation.starts_with(prefix))?;
    Some(Arch::named(arch))
}

/// The processor that the installed `program` was built to link for, where its name or place shows that.
pub(super) fn default_arch(program: &Path, format: Format) -> Option<Arch> {
    if let Some(emulation) = std::env::var_os("LDEMULATION") {
        return arch(emulation.to_str()?);
    }
    let default = match cross_prefix(program) {
        Some(triple) => Target::from_triple(&triple),
        None if program.parent() == Some(Path::new("/usr/bin")) => Target::from_triple(&format!("{ARCH}-{OS}")),
        None => return None,
    };
    // For other processors, a triple does not settle the word size and byte order.
    let is_settled = [Arch::X86_64, Arch::X86, Arch::AARCH64, Arch::ARM].contains(&default.arch);
    (is_settled && default.format == format).then_some(default.arch)
}
