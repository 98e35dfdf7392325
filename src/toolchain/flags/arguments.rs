//! From a compiler's words to flags with their values, sources and other inputs.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::table::{self, Dialect, Entry, Role, Value};
use crate::input::folder::has_extension;
use crate::input::text::word_from_bytes;

pub(crate) const SOURCE_EXTENSIONS: [&str; 16] = [
    "c", "cc", "cp", "cpp", "cxx", "c++", "i", "ii", "m", "mm", "s", "sx", "f", "f90", "f95", "for",
];
pub(crate) const HEADER_EXTENSIONS: [&str; 3] = ["h", "hpp", "hxx"];

#[derive(Debug)]
pub(crate) enum Argument {
    Flag(Flag),
    /// A file that the driver compiles.
    Source(Source),
    /// Any other file, such as an object or a library.
    Input(OsString),
}

#[derive(Debug)]
pub(crate) struct Flag {
    /// As the table has it: `-I` for `-Iinclude` and for `/Iinclude`. Empty for an unknown flag.
    pub name: &'static str,
    pub role: Role,
    /// Whether it was joined or separate. Empty if there is none.
    pub value: OsString,
    /// The one or two words of the command.
    pub words: Vec<OsString>,
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: OsString,
    /// From `-x`. Without one, the extension decides.
    pub language: Option<OsString>,
}

/// `words` come after the compiler's name. No `-x` is returned, since each source has its language.
pub(crate) fn parse(words: &[OsString], dialect: Dialect) -> Vec<Argument> {
    let mut arguments = Vec::new();
    let mut language: Option<OsString> = None;

    let words = match dialect {
        Dialect::Microsoft => &with_dashes(words),
        Dialect::Gnu | Dialect::GnuOrMicrosoft => words,
    };
    let mut words = words.iter();
    while let Some(word) = words.next() {
        if let Some(flag) = Flag::read(word, &mut words, dialect) {
            if flag.role == Role::Language {
                language = Some(flag.value).filter(|name| name != "none");
            } else {
                arguments.push(Argument::Flag(flag));
            }
        } else if language.is_some() || has_extension(word.as_ref(), &SOURCE_EXTENSIONS) {
            arguments.push(Argument::Source(Source {
                path: word.clone(),
                language: language.clone(),
            }));
        } else {
            arguments.push(Argument::Input(word.clone()));
        }
    }
    arguments
}

/// The words of `cl` before `/link`, with `-c` for `/c`. A word that names a file, as `/src/a.c` may, stays.
fn with_dashes(words: &[OsString]) -> Vec<OsString> {
    let respell = |word: &OsString| match word.as_encoded_bytes() {
        [b'/', rest @ ..] if !Path::new(word).exists() => word_from_bytes(&[b"-", rest].concat()),
        _ => word.clone(),
    };
    words.iter().map(respell).take_while(|word| word != "-link").collect()
}

/// Whether a compiler driver that is given these words runs the linker.
pub(crate) fn links(words: &[OsString]) -> bool {
    let arguments = parse(words, Dialect::Gnu);
    let stops_early = arguments.iter().any(|argument| argument.has_role(Role::StopsEarly));
    !stops_early && arguments.iter().any(Argument::reaches_linker)
}

impl Argument {
    pub fn flag(&self) -> Option<&Flag> {
        match self {
            Self::Flag(flag) => Some(flag),
            Self::Source(_) | Self::Input(_) => None,
        }
    }

    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Source(source) => Some(source),
            Self::Flag(_) | Self::Input(_) => None,
        }
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.flag().is_some_and(|flag| flag.role == role)
    }

    pub fn is_only_for_compiling(&self) -> bool {
        self.flag()
            .is_some_and(|flag| matches!(flag.role, Role::WritesFiles | Role::Forwards(_)))
    }

    /// As the command has them.
    pub fn words(&self) -> &[OsString] {
        match self {
            Self::Flag(flag) => &flag.words,
            Self::Source(Source { path, .. }) | Self::Input(path) => std::slice::from_ref(path),
        }
    }

    /// A header does not: `cc a.h` only precompiles it.
    fn reaches_linker(&self) -> bool {
        match self {
            Self::Flag(flag) => flag.role == Role::LinkerInput,
            Self::Source(source) => !source.is_header(),
            Self::Input(_) => !self.is_header(),
        }
    }

    /// A file that is a header by its extension.
    pub fn is_header(&self) -> bool {
        matches!(self, Self::Input(path) if has_extension(path.as_ref(), &HEADER_EXTENSIONS))
    }
}

impl Flag {
    /// None where `word` is a file. A separate value is taken from `rest`.
    fn read(word: &OsString, rest: &mut std::slice::Iter<OsString>, dialect: Dialect) -> Option<Self> {
        let bytes = word.as_encoded_bytes();
        let mut flag = Self {
            name: "",
            role: Role::Other,
            value: OsString::new(),
            words: vec![word.clone()],
        };
        let Some(entry) = entry_for(word, dialect) else {
            return bytes.starts_with(b"-").then_some(flag);
        };
        flag.name = entry.name;
        flag.role = entry.role;

        let joined = &bytes[entry.length..];
        flag.value = match entry.value {
            Value::Absent | Value::Joined => word_from_bytes(joined),
            // `--sysroot=DIR` is `--sysroot DIR`.
            Value::JoinedOrSeparate if !joined.is_empty() => {
                word_from_bytes(joined.strip_prefix(b"=").unwrap_or(joined))
            }
            Value::JoinedOrSeparate | Value::Separate => {
                let value = rest.next().cloned().unwrap_or_default();
                flag.words.push(value.clone());
                value
            }
        };
        Some(flag)
    }

    /// The word that would run foreign code. It can be another flag's value, as in `-Xclang -load`.
    pub fn word_that_runs_code(&self) -> Option<&OsString> {
        self.words
            .iter()
            .find(|word| table::look_up(word.as_encoded_bytes()).is_some_and(|entry| entry.role == Role::RunsCode))
    }
}

fn entry_for(word: &OsStr, dialect: Dialect) -> Option<Entry> {
    let bytes = word.as_encoded_bytes();
    let microsoft = match dialect {
        Dialect::Gnu => None,
        Dialect::Microsoft => return table::look_up_cl(bytes),
        // `/Data/a.c` is a file, though it starts as `/D` does.
        Dialect::GnuOrMicrosoft => table::look_up_microsoft(bytes).filter(|_| !Path::new(word).exists()),
    };
    microsoft.or_else(|| table::look_up(bytes))
}

impl Source {
    fn is_header(&self) -> bool {
        let is_header_language = self
            .language
            .as_ref()
            .is_some_and(|name| name.as_encoded_bytes().ends_with(b"header"));
        is_header_language || has_extension(self.path.as_ref(), &HEADER_EXTENSIONS)
    }

    /// The words that give its language to a compiler.
    pub fn language_flag(&self) -> Vec<&OsStr> {
        match &self.language {
            Some(language) => vec![OsStr::new("-x"), language],
            None => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        line.split(' ').map(OsString::from).collect()
    }

    fn parsed(line: &str, dialect: Dialect) -> Vec<String> {
        let show = |argument: &Argument| match argument {
            Argument::Flag(flag) => format!("{:?} {} {}", flag.role, flag.name, flag.value.display()),
            Argument::Source(source) => format!("source {} {:?}", source.path.display(), source.language),
            Argument::Input(path) => format!("input {}", path.display()),
        };
        parse(&words(line), dialect).iter().map(show).collect()
    }

    #[test]
    fn a_value_is_joined_or_separate() {
        for line in ["--sysroot=a.c", "--sysroot a.c"] {
            assert_eq!(parsed(line, Dialect::Gnu), ["PreprocessingPath --sysroot a.c"]);
        }
    }

    #[test]
    fn a_language_holds_until_the_next() {
        assert_eq!(
            parsed("-xc a.txt -x none b.o c.c", Dialect::Gnu),
            ["source a.txt Some(\"c\")", "input b.o", "source c.c None"]
        );
    }

    #[test]
    fn a_slash_starts_a_flag_only_for_microsoft() {
        assert_eq!(parsed("/DX", Dialect::GnuOrMicrosoft), ["Preprocessing -D X"]);
        assert_eq!(parsed("/DX", Dialect::Gnu), ["input /DX"]);
    }

    #[test]
    fn the_longest_name_wins() {
        assert!(links(&words("-dumpdir d a.o")));
        assert!(!links(&words("-dumpversion a.o")));
    }

    #[test]
    fn a_plugin_is_seen_in_a_value() {
        let arguments = parse(&words("-Xclang -load -lload"), Dialect::Gnu);
        let found: Vec<_> = arguments
            .iter()
            .filter_map(|argument| argument.flag()?.word_that_runs_code())
            .collect();
        assert_eq!(found, ["-load"]);
    }
}
