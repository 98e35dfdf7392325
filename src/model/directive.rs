//! The linker options that an object can carry, as `#pragma comment(lib, "ws2_32")` writes them.

use std::path::Path;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Directive {
    /// `/DEFAULTLIB`, with the file's extension.
    DefaultLibrary(String),
    /// `/NODEFAULTLIB:name`, with the file's extension.
    RefuseLibrary(String),
    RefuseAllLibraries,
    /// `/INCLUDE`: the link must define this name.
    Include(String),
    /// `/EXPORT`, with the name as the objects have it.
    Export(String),
    /// An export that another DLL defines.
    ForwardedExport,
    /// `/ALTERNATENAME`: if `name` stays undefined, `fallback` stands for it.
    Alternate {
        name: String,
        fallback: String,
    },
    /// `/FAILIFMISMATCH`: all objects must give the key one value.
    Setting {
        key: String,
        value: String,
    },
    Entry(String),
    NoEntry,
    /// `/SUBSYSTEM`. A windowed program starts at `WinMain`.
    Subsystem {
        is_windowed: bool,
    },
    /// Apple's `-lNAME`.
    Library(String),
    Framework(String),
    /// An entry of ELF's `.deplibs`: the `NAME` of `-lNAME`, or a file.
    DependentLibrary(String),
}

impl Directive {
    /// A word such as `/DEFAULTLIB:libcmt`. None for any other option, or a file's name.
    pub fn of_microsoft_word(word: &str) -> Option<Self> {
        let option = word.strip_prefix(['/', '-'])?;
        let (name, value) = option.split_once(':').unwrap_or((option, ""));
        Some(match name.to_ascii_lowercase().as_str() {
            "defaultlib" => Self::DefaultLibrary(library_file(value)),
            "nodefaultlib" | "nod" if value.is_empty() => Self::RefuseAllLibraries,
            "nodefaultlib" | "nod" | "disallowlib" => Self::RefuseLibrary(library_file(value)),
            "include" => Self::Include(value.to_owned()),
            "export" => export(value),
            "alternatename" => {
                let (name, fallback) = value.split_once('=')?;
                Self::Alternate {
                    name: name.to_owned(),
                    fallback: fallback.to_owned(),
                }
            }
            "failifmismatch" => {
                let (key, value) = value.split_once('=')?;
                Self::Setting {
                    key: key.to_owned(),
                    value: value.to_owned(),
                }
            }
            "entry" => Self::Entry(value.to_owned()),
            "noentry" => Self::NoEntry,
            "subsystem" => Self::subsystem(value),
            _ => return None,
        })
    }

    /// The words of one `LC_LINKER_OPTION`: `-lz`, or `-framework` and a name.
    pub fn of_apple_words(words: &[String]) -> Vec<Self> {
        let mut directives = Vec::new();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            if word == "-framework" {
                directives.extend(words.next().cloned().map(Self::Framework));
            } else if let Some(name) = word.strip_prefix("-l") {
                directives.push(Self::Library(name.to_owned()));
            }
        }
        directives
    }

    /// The library or framework that it asks for, without an extension.
    pub fn library(&self) -> Option<&str> {
        match self {
            Self::DefaultLibrary(file) => Path::new(file).file_stem()?.to_str(),
            Self::Library(name) | Self::Framework(name) => Some(name),
            _ => None,
        }
    }

    /// `value` is as `console` or `WINDOWS,6.0`.
    pub fn subsystem(value: &str) -> Self {
        Self::Subsystem {
            is_windowed: value.to_ascii_lowercase().starts_with("windows"),
        }
    }
}

/// `LIBCMT.lib` for `LIBCMT`.
pub(crate) fn library_file(name: &str) -> String {
    if Path::new(name).extension().is_some() {
        name.to_owned()
    } else {
        format!("{name}.lib")
    }
}

/// `value` is as `outer=inner,@5,DATA`, of which only `inner` is needed. `other.f` is a name in another DLL.
fn export(value: &str) -> Directive {
    let names = value.split(',').next().unwrap_or_default();
    let inner = names.rsplit('=').next().unwrap_or_default().trim_matches('"');
    if inner.contains('.') {
        Directive::ForwardedExport
    } else {
        Directive::Export(inner.to_owned())
    }
}
