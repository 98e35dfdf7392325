//! The words of a `.pc` file's `Cflags` and `Libs`.

use std::path::{Path, PathBuf};

/// What changes the meaning of a header. Other flags are left out, since some make a compiler run or write a file.
const HEADER_FLAGS: [&str; 6] = ["-D", "-U", "-std=", "-fms-extensions", "-fshort-", "-fpack-struct"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    IncludeDir(PathBuf),
    /// One of [`HEADER_FLAGS`].
    ForHeaders(String),
    LibraryDir(PathBuf),
    /// As `-l` takes it.
    Library(String),
    /// A library that is given by its path or file name.
    File(PathBuf),
    Framework(String),
}

impl Flag {
    pub fn parse_all(value: &str) -> Vec<Self> {
        let words = shlex::split(value).unwrap_or_else(|| value.split_whitespace().map(String::from).collect());
        // As in `-Wl,-framework,Security` and `-Wl,--push-state,--as-needed,-latomic,--pop-state`.
        let mut words = words.iter().flat_map(|word| match word.strip_prefix("-Wl,") {
            Some(list) => list.split(',').collect(),
            None => vec![word.as_str()],
        });

        let mut flags = Vec::new();
        while let Some(word) = words.next() {
            let mut value_of = |option: &str| match word.strip_prefix(option)? {
                "" => words.next(),
                joined => Some(joined),
            };

            if let Some(folder) = value_of("-I").or_else(|| value_of("-isystem")) {
                flags.push(Self::IncludeDir(folder.into()));
            } else if let Some(definition) = value_of("-D") {
                flags.push(Self::ForHeaders(format!("-D{definition}")));
            } else if let Some(folder) = value_of("-L") {
                flags.push(Self::LibraryDir(folder.into()));
            } else if let Some(name) = value_of("-l") {
                flags.push(Self::Library(name.to_owned()));
            } else if let Some(name) = value_of("-framework").or_else(|| value_of("-weak_framework")) {
                flags.push(Self::Framework(name.to_owned()));
            } else {
                flags.extend(Self::of_plain_word(word));
            }
        }
        flags
    }

    fn of_plain_word(word: &str) -> Option<Self> {
        match word {
            // The compiler adds a library for each of these.
            "-pthread" => Some(Self::Library("pthread".into())),
            "-fopenmp" => Some(Self::Library("gomp".into())),
            "-fopenmp=libomp" => Some(Self::Library("omp".into())),
            "-U" => None,
            _ if HEADER_FLAGS.iter().any(|flag| word.starts_with(flag)) => Some(Self::ForHeaders(word.to_owned())),
            _ if !word.starts_with('-') => Some(Self::File(word.into())),
            _ => None,
        }
    }
}

/// From where a package was meant to be installed to where it lies, as after `make install DESTDIR=stage`
/// or the unpacking of a vendor's archive. pkg-config does the same with `--define-prefix`.
pub(super) struct Move<'a> {
    from: &'a Path,
    to: &'a Path,
}

impl<'a> Move<'a> {
    /// `folder` holds the `.pc` file. It is `LIBDIR/pkgconfig` or `PREFIX/share/pkgconfig`.
    pub fn of_package(folder: &'a Path, prefix: &'a str, libdir: Option<&String>) -> Self {
        let from = Path::new(prefix);
        let libdir_in_prefix = libdir.and_then(|libdir| Path::new(libdir).strip_prefix(from).ok());
        let depth = match libdir_in_prefix {
            Some(libdir) if folder.ends_with(libdir.join("pkgconfig")) => libdir.components().count() + 1,
            _ => 2,
        };
        let to = folder.ancestors().nth(depth).unwrap_or(from);
        Self { from, to }
    }

    /// A path stays as it is unless the moved one exists.
    pub fn apply(&self, flag: &mut Flag) {
        if let Flag::IncludeDir(path) | Flag::LibraryDir(path) | Flag::File(path) = flag
            && let Ok(rest) = path.strip_prefix(self.from)
            && self.to.join(rest).exists()
        {
            *path = self.to.join(rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_that_run_code_are_left_out() {
        let flags = Flag::parse_all("-fplugin=x.so -D A=1 -B/tmp -Wl,-framework,Security");
        assert_eq!(
            flags,
            [Flag::ForHeaders("-DA=1".into()), Flag::Framework("Security".into())]
        );
    }
}
