//! Tells compiler drivers and linkers by their names.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::Path;

use super::words::{listed, text};
use crate::input::Signature;
use crate::input::response::Quoting;
use crate::model::Format;
use crate::toolchain::flags;
use crate::toolchain::names::{self, stem};

const APPLE_OPTIONS: &str =
    "-arch -platform_version -syslibroot -dylib -bundle -dead_strip -framework -macos* -force_load -all_load -ObjC";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Linker {
    #[default]
    Bfd,
    Gold,
    Lld,
    Mold,
    MingwBfd,
    MingwLld,
    LldLink,
    Microsoft,
    Apple,
    AppleLld,
}

impl Linker {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bfd | Self::MingwBfd => "ld.bfd",
            Self::Gold => "ld.gold",
            Self::Lld | Self::MingwLld => "ld.lld",
            Self::Mold => "mold",
            Self::LldLink => "lld-link",
            Self::Microsoft => "link.exe",
            Self::Apple => "ld64",
            Self::AppleLld => "ld64.lld",
        }
    }

    pub fn format(self) -> Format {
        match self {
            Self::Bfd | Self::Gold | Self::Lld | Self::Mold => Format::Elf,
            Self::MingwBfd | Self::MingwLld | Self::LldLink | Self::Microsoft => Format::Coff,
            Self::Apple | Self::AppleLld => Format::MachO,
        }
    }

    pub fn is_microsoft_style(self) -> bool {
        matches!(self, Self::LldLink | Self::Microsoft)
    }

    pub fn is_mingw(self) -> bool {
        matches!(self, Self::MingwBfd | Self::MingwLld)
    }

    /// `named` is None for a plain `ld`, which may be any of them.
    pub(super) fn identify(named: Option<Self>, program: &Path, arguments: &[OsString], folder: &Path) -> Self {
        let words: Vec<String> = arguments.iter().map(|word| text(word)).collect();
        let chosen = words
            .iter()
            .rev()
            .find_map(|word| Self::named(&format!("ld.{}", word.strip_prefix("-fuse-ld=")?)));
        let flavour = words
            .first()
            .filter(|word| *word == "-flavor")
            .and(words.get(1))
            .map(|flavour| match flavour.as_str() {
                "link" => Self::LldLink,
                "darwin" => Self::AppleLld,
                _ => Self::Lld,
            });
        let installed = || {
            Self::named(&stem(
                dunce::canonicalize(which::which_in(program, std::env::var_os("PATH"), folder.join(".")).ok()?)
                    .ok()?
                    .as_os_str(),
            ))
        };
        let linker = flavour.or(chosen).or(named);
        let is_windows = program.to_string_lossy().contains("mingw")
            || words
                .iter()
                .any(|word| listed("i386pe* arm64pe thumb2pe", word.trim_start_matches("-m")));
        let shown = words
            .iter()
            .filter(|word| word.ends_with(".o") || word.ends_with(".obj"))
            .find_map(|word| format_of(&folder.join(word)));
        if linker.is_none() && (shown == Some(Format::MachO) || words.iter().any(|word| listed(APPLE_OPTIONS, word))) {
            return Self::Apple;
        }
        match linker.or_else(installed).unwrap_or(Self::Bfd) {
            Self::Bfd
                if is_windows || shown == Some(Format::Coff) && !words.iter().any(|word| word.starts_with("-m")) =>
            {
                Self::MingwBfd
            }
            Self::Lld if is_windows => Self::MingwLld,
            linker => linker,
        }
    }

    fn named(stem: &str) -> Option<Self> {
        let is = |name: &str| stem == name || stem.strip_suffix(name).is_some_and(|prefix| prefix.ends_with('-'));
        let names = [
            ("lld-link", Self::LldLink),
            ("ld64.lld", Self::AppleLld),
            ("ld.bfd", Self::Bfd),
            ("ld.gold", Self::Gold),
            ("gold", Self::Gold),
            ("ld.lld", Self::Lld),
            ("lld", Self::Lld),
            ("ld.mold", Self::Mold),
            ("mold", Self::Mold),
            ("ld64", Self::Apple),
        ];
        names
            .iter()
            .find(|(name, _)| is(name))
            .map(|&(_, linker)| linker)
            .or((stem == "link").then_some(Self::Microsoft))
    }
}

fn format_of(path: &Path) -> Option<Format> {
    let mut start = Vec::new();
    std::fs::File::open(Some(path).filter(|path| path.is_file())?)
        .ok()?
        .take(64)
        .read_to_end(&mut start)
        .ok()?;
    match Signature::of(&start) {
        Signature::Elf => Some(Format::Elf),
        Signature::Coff => Some(Format::Coff),
        Signature::MachO => Some(Format::MachO),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(super) enum Program {
    Driver,
    Linker(Option<Linker>),
}

impl Program {
    /// The program, its name and its arguments, after any launcher and variable settings.
    pub fn split(words: &[OsString]) -> Option<(Self, &OsStr, &[OsString])> {
        let (program, arguments) = names::without_launchers(words).split_first()?;
        Some((Self::named(program)?, program, arguments))
    }

    pub fn named(program: &OsStr) -> Option<Self> {
        let stem = stem(program);
        let last = stem.rsplit('-').next().unwrap_or_default();
        if names::is_driver(program) {
            Some(Self::Driver)
        } else if last == "ld" || last == "collect2" {
            Some(Self::Linker(None))
        } else {
            Linker::named(&stem).map(|linker| Self::Linker(Some(linker)))
        }
    }

    pub fn quoting(self, name: &OsStr) -> Quoting {
        match self {
            Self::Linker(Some(linker)) if linker.is_microsoft_style() => Quoting::Windows,
            Self::Driver => names::driver_quoting(name),
            _ => Quoting::Gnu,
        }
    }
}

pub(super) fn cross_prefix(program: &Path) -> Option<String> {
    stem(program.as_os_str())
        .rsplit_once('-')
        .map(|(prefix, _)| prefix.to_owned())
        .filter(|prefix| prefix.contains('-'))
}

/// Whether a line of a build log links, as opposed to compiling or anything else.
pub(crate) fn is_link_command(words: &[OsString]) -> bool {
    let has_objects = |arguments: &[OsString]| {
        let is_object = |word: &str| {
            word.starts_with('@')
                || [".o", ".obj", ".a", ".lib", ".so"]
                    .iter()
                    .any(|extension| word.ends_with(extension))
        };
        arguments.iter().any(|word| is_object(&text(word).to_lowercase()))
    };
    match Program::split(words) {
        // `gcc is required` is no command, and names no file.
        Some((Program::Driver, _, arguments)) => {
            flags::links(arguments)
                && arguments.iter().any(|word| {
                    text(word).starts_with('@')
                        || Path::new(word)
                            .extension()
                            .is_some_and(|extension| text(extension).starts_with(char::is_alphabetic))
                })
        }
        // `link A B` is also the POSIX way to make a hard link.
        Some((Program::Linker(Some(Linker::Microsoft)), _, arguments)) => {
            has_objects(arguments)
                && !arguments
                    .iter()
                    .any(|word| listed("/lib -lib", &text(word).to_lowercase()))
        }
        Some((Program::Linker(_), _, arguments)) => has_objects(arguments),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    fn links(line: &str) -> bool {
        super::is_link_command(&line.split(' ').map(Into::into).collect::<Vec<_>>())
    }

    #[test]
    fn link_commands_are_told_from_other_lines() {
        for line in [
            "CCACHE_DIR=x ccache /opt/arm-none-eabi-g++-12.2 a.o",
            "cc a.c -o a",
            "ld.lld-19 a.o",
            "LINK.EXE /out:a.exe @a.rsp",
        ] {
            assert!(links(line), "{line}");
        }
        for line in [
            "CC a.o",
            "LD vmlinux.o",
            "cc -c a.c",
            "gcc version 12.2.0",
            "gcc: error: a.o",
            "link a b",
            "rm a.o",
        ] {
            assert!(!links(line), "{line}");
        }
    }
}
