//! Expands `*.o` where the shell does not.
//!
//! This is for arguments that name ldlint's own inputs. A glob over symbols is not a path, and the command
//! after `--` must reach its program as it was typed.

use std::path::{Path, PathBuf};

use crate::input::search;
use crate::model::{Error, Host, Pattern, Result};

pub(super) fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    expand_on(Host::CURRENT, paths)
}

fn expand_on(host: Host, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if host.shell_expands_wildcards() {
        return Ok(paths.to_vec());
    }

    let mut expanded = Vec::new();
    for path in paths {
        expanded.extend(files_meant_by(path)?);
    }
    Ok(expanded)
}

/// As for `dir` and Microsoft's compiler, only the last part of a path may have wildcards.
fn files_meant_by(path: &Path) -> Result<Vec<PathBuf>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if !name.contains(['*', '?']) {
        return Ok(vec![path.to_owned()]);
    }

    let files = search::matching(&path.with_file_name(""), &Pattern::of_windows_file(&name));
    if files.is_empty() {
        return Err(Error::file(path, "no file matches"));
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names that `argument` stands for, in a folder of a few files.
    fn names(host: Host, argument: &str) -> Result<Vec<String>> {
        let folder = tempfile::tempdir().unwrap();
        for name in ["b.obj", "a.obj", "a[1].obj", "User32.Lib"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let paths = expand_on(host, &[folder.path().join(argument)])?;
        let name = |path: &PathBuf| path.strip_prefix(&folder).unwrap().display().to_string();
        Ok(paths.iter().map(name).collect())
    }

    #[test]
    fn windows_has_two_wildcards_and_ignores_case() {
        let names = |argument| names(Host::Windows, argument).unwrap();
        assert_eq!(names("*.obj"), ["a.obj", "a[1].obj", "b.obj"]);
        assert_eq!(names("?.obj"), ["a.obj", "b.obj"]);
        assert_eq!(names("a[1].*"), ["a[1].obj"]);
        assert_eq!(names("*.lib"), ["User32.Lib"]);
        assert_eq!(names("missing.obj"), ["missing.obj"]);
    }

    #[test]
    fn a_wildcard_that_matches_nothing_is_an_error() {
        let error = names(Host::Windows, "*.a").unwrap_err();
        assert!(error.to_string().ends_with("*.a: no file matches"), "{error}");
    }

    #[test]
    fn what_a_posix_shell_left_alone_stays() {
        assert_eq!(names(Host::Posix, "*.obj").unwrap(), ["*.obj"]);
    }
}
