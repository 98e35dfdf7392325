//! The syntax of one `.pc` file, as pc(5) gives it.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::flags::{Flag, Move};
use crate::input::{folder, text};
use crate::model::{Error, Result};

/// Of all values together. Each `b=${a}${a}` doubles one, so a short file could fill the memory.
const MOST_EXPANDED_BYTES: usize = 1 << 20;

#[derive(Debug, Default)]
pub(crate) struct PackageFile {
    pub path: PathBuf,
    /// `Cflags` and `Cflags.private`.
    pub cflags: Vec<Flag>,
    pub libs: Vec<Flag>,
    pub private_libs: Vec<Flag>,
    /// The packages of `Requires` and `Requires.private`, without their versions.
    pub requires: Vec<String>,
    /// The `Libs.private` field as it is written.
    pub private_libs_line: Option<Line>,
}

/// With its continuations, and without its comment.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub number: u64,
    pub text: String,
}

struct Variables {
    values: HashMap<String, String>,
    bytes_left: usize,
}

impl PackageFile {
    pub fn read(path: &Path) -> Result<Self> {
        let folder = folder::identity(&Path::new(".").join(path.with_file_name("")));
        let file = Self::parse(&text::read(path)?, &folder)
            .ok_or_else(|| Error::file(path, "its variables expand to more than 1 MiB"))?;
        Ok(Self {
            path: path.to_owned(),
            ..file
        })
    }

    pub fn parse(text: &str, folder: &Path) -> Option<Self> {
        let mut file = Self::default();
        let mut variables = Variables::new(folder);

        for line in lines(text) {
            let Some(at) = line.text.find([':', '=']) else {
                continue;
            };
            let key = line.text[..at].trim();
            let value = variables.expand(line.text[at + 1..].trim())?;
            if line.text[at..].starts_with('=') {
                variables.values.insert(key.to_owned(), value);
                continue;
            }

            match key.to_ascii_lowercase().as_str() {
                "cflags" | "cflags.private" => file.cflags.extend(Flag::parse_all(&value)),
                "libs" => file.libs.extend(Flag::parse_all(&value)),
                "libs.private" => {
                    file.private_libs.extend(Flag::parse_all(&value));
                    file.private_libs_line = Some(line);
                }
                "requires" | "requires.private" => file.requires.extend(package_names(&value)),
                _ => {}
            }
        }

        if let Some(prefix) = variables.values.get("prefix") {
            let moved = Move::of_package(folder, prefix, variables.values.get("libdir"));
            for flag in file
                .cflags
                .iter_mut()
                .chain(&mut file.libs)
                .chain(&mut file.private_libs)
            {
                moved.apply(flag);
            }
        }
        Some(file)
    }
}

impl Variables {
    fn new(folder: &Path) -> Self {
        // Values are split into words later, as a shell would.
        let folder = folder.to_string_lossy().replace('\\', "/").replace(' ', "\\ ");
        Self {
            values: HashMap::from_iter([("pcfiledir".to_owned(), folder)]),
            bytes_left: MOST_EXPANDED_BYTES,
        }
    }

    /// An unknown variable is empty, as in pkgconf. None once the values have grown too large.
    fn expand(&mut self, value: &str) -> Option<String> {
        let mut expanded = String::new();
        let mut rest = value;
        while let Some((before, reference)) = rest.split_once("${")
            && let Some((name, after)) = reference.split_once('}')
        {
            let replacement = self.values.get(name).map_or("", String::as_str);
            self.bytes_left = self.bytes_left.checked_sub(replacement.len())?;
            expanded.extend([before, replacement]);
            rest = after;
        }
        Some(expanded + rest)
    }
}

fn lines(text: &str) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let mut continues = false;
    for (number, written) in (1..).zip(text.lines()) {
        let comment = written
            .match_indices('#')
            .find(|&(at, _)| !written[..at].ends_with('\\'));
        let code = comment.map_or(written, |(at, _)| &written[..at]);
        let continued = code.strip_suffix('\\');
        let part = continued.unwrap_or(code);

        match lines.last_mut() {
            Some(line) if continues => line.text += part,
            _ => lines.push(Line {
                number,
                text: part.to_owned(),
            }),
        }
        continues = continued.is_some();
    }
    lines
}

/// `glib-2.0` and `zlib` for `glib-2.0 >= 2.50, zlib`.
fn package_names(list: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut awaits_version = false;
    for word in list.split([',', ' ', '\t']).filter(|word| !word.is_empty()) {
        let is_operator = |letter: char| "<>=!".contains(letter);
        let name = word.split(is_operator).next().unwrap_or_default();
        if !awaits_version && !name.is_empty() {
            names.push(name.to_owned());
        }
        awaits_version = word.ends_with(is_operator);
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Option<PackageFile> {
        PackageFile::parse(text, Path::new("/my sdk/lib/pkgconfig"))
    }

    #[test]
    fn variables_comments_and_continuations() {
        let file =
            parse("libdir=${pcfiledir}/..\nLibs: -L${libdir} \\\n -ltag # -lold\nLibs.private: -lz${none}").unwrap();
        let folder = Flag::LibraryDir("/my sdk/lib/pkgconfig/..".into());
        assert_eq!(file.libs, [folder, Flag::Library("tag".into())]);
        assert_eq!(file.private_libs, [Flag::Library("z".into())]);
        assert_eq!(file.private_libs_line.unwrap().number, 4);
    }

    #[test]
    fn versions_are_no_packages() {
        assert_eq!(package_names("a >= 1.2, b c = 3 d>=4,e"), ["a", "b", "c", "d", "e"]);
    }

    #[test]
    fn a_value_cannot_double_for_ever() {
        assert!(parse(&format!("a=x\n{}", "a=${a}${a}\n".repeat(64))).is_none());
    }
}
