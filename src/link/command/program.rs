//! Tells compiler drivers and linkers by their names, and links from other commands.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::words::text;
use crate::build::kinds::is_linker_input;
use crate::input::response::Quoting;
use crate::link::linkers::{self, Linker, Syntax};
use crate::toolchain::flags;
use crate::toolchain::names::{self, stem};

#[derive(Clone, Copy)]
pub(super) enum Program {
    Driver,
    /// None for a plain `ld`, which may be any linker.
    Linker(Option<&'static Linker>),
}

impl Program {
    /// The program, its name and its arguments, after any launcher and variable settings.
    pub fn split(words: &[OsString]) -> Option<(Self, &OsStr, &[OsString])> {
        let (program, arguments) = names::without_launchers(words).split_first()?;
        Some((Self::named(program)?, program, arguments))
    }

    pub fn named(program: &OsStr) -> Option<Self> {
        let stem = stem(program);
        let without_prefix = stem.rsplit('-').next().unwrap_or_default();
        if names::is_driver(program) {
            Some(Self::Driver)
        } else if without_prefix == "ld" || without_prefix == "collect2" {
            Some(Self::Linker(None))
        } else {
            Some(Self::Linker(Some(linkers::named(&stem)?)))
        }
    }

    /// How it reads a response file.
    pub fn quoting(self, name: &OsStr) -> Quoting {
        match self {
            Self::Driver => names::driver_quoting(name),
            Self::Linker(Some(linker)) => quoting_of(linker),
            Self::Linker(None) => Quoting::Gnu,
        }
    }
}

pub(super) fn quoting_of(linker: &Linker) -> Quoting {
    match linker.syntax {
        Syntax::Microsoft => Quoting::Windows,
        Syntax::Gnu(_) | Syntax::Apple => Quoting::Gnu,
    }
}

/// The `arm-none-eabi` of `arm-none-eabi-ld`.
pub(super) fn cross_prefix(program: &Path) -> Option<String> {
    let stem = stem(program.as_os_str());
    let (prefix, _) = stem.rsplit_once('-')?;
    prefix.contains('-').then(|| prefix.to_owned())
}

/// Whether a line of a build log links, as opposed to compiling or anything else.
pub(crate) fn is_link_command(words: &[OsString]) -> bool {
    let Some((program, _, arguments)) = Program::split(words) else {
        return false;
    };
    // `cc = s.len` is source code, and `LINK : fatal error` a message.
    if arguments.first().is_some_and(|word| word == "=" || word == ":") {
        return false;
    }

    let names_output = arguments.iter().any(|word| word == "-o");
    match program {
        // `gcc is required` is no command, and names no file.
        Program::Driver => {
            flags::links(arguments) && (names_output || arguments.iter().any(|word| looks_like_file(word)))
        }
        Program::Linker(linker) => {
            let words: Vec<String> = arguments.iter().map(|word| text(word).to_lowercase()).collect();
            let has_input = words.iter().any(|word| looks_like_linker_input(word));
            match linker.map(|linker| &linker.syntax) {
                // `link A B` is also the POSIX way to make a hard link, and `link /lib` makes an archive.
                Some(Syntax::Microsoft) => has_input && !words.iter().any(|word| word == "/lib" || word == "-lib"),
                Some(Syntax::Gnu(_) | Syntax::Apple) | None => has_input || names_output,
            }
        }
    }
}

fn looks_like_file(word: &OsStr) -> bool {
    let has_extension = Path::new(word)
        .extension()
        .is_some_and(|extension| text(extension).starts_with(char::is_alphabetic));
    has_extension || text(word).starts_with('@')
}

fn looks_like_linker_input(word: &str) -> bool {
    word.starts_with('@') || is_linker_input(word.as_ref())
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
            "cc $OBJECTS -o a",
            "env -u X A=1 nice -n 5 timeout 10m xcrun --sdk macosx clang a.o",
            "gcc13 a.o",
            "g++-mp-13 a.o",
            "mpicc.openmpi a.o",
            "icx a.o",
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
            "cc1 a.c -o a.s",
            "cc = s.len",
            "LINK : fatal error LNK1181: cannot open input file a.lib",
        ] {
            assert!(!links(line), "{line}");
        }
    }
}
