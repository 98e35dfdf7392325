//! Running a compiler, never through a shell.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use super::diagnostics::Diagnostics;
use super::{names, sandbox};
use crate::model::{Error, Result, Target};

/// With these, GCC or Clang writes a file or takes more flags, though its command does not show it.
const VARIABLES_THAT_WRITE: [&str; 12] = [
    "DEPENDENCIES_OUTPUT",
    "SUNPRO_DEPENDENCIES",
    "GCC_COMPARE_DEBUG",
    "CC_PRINT_OPTIONS",
    "CC_PRINT_HEADERS",
    "CC_PRINT_HEADERS_FORMAT",
    "CC_PRINT_PROC_STAT",
    "CC_PRINT_INTERNAL_STAT",
    "CC_LOG_DIAGNOSTICS",
    "CCC_OVERRIDE_OPTIONS",
    "CL",
    "_CL_",
];
/// These say where temporary files and caches go.
const SCRATCH_VARIABLES: [&str; 4] = ["TMPDIR", "TMP", "TEMP", "XDG_CACHE_HOME"];

/// How the user's compiler is to be called.
#[derive(Clone, Debug, Default)]
pub(crate) struct CompilerOptions {
    /// From `--cc`: a program, perhaps with a launcher and flags.
    pub cc: Option<String>,
    pub flags: Vec<String>,
    pub target: Option<String>,
    pub sysroot: Option<PathBuf>,
}

impl CompilerOptions {
    /// The compiler that `--cc` or `CC` names. Only the flag must name one that exists.
    pub fn chosen(&self) -> Result<Option<Compiler>> {
        let Some(line) = &self.cc else {
            return Ok(std::env::var("CC").ok().and_then(|line| Compiler::from_line(&line)));
        };
        let missing = || Error::Tool {
            program: line.clone(),
            cause: "--cc names a compiler that is not installed".into(),
        };
        Compiler::from_line(line).map(Some).ok_or_else(missing)
    }

    /// `--target`, if it is for this target. The inputs may be for several.
    pub(super) fn triple_for(&self, target: Target) -> Option<&str> {
        self.target
            .as_deref()
            .filter(|triple| Target::from_triple(triple) == target)
    }

    /// Adds the user's flags, target and sysroot.
    pub fn configure(&self, mut compiler: Compiler) -> Compiler {
        // A GCC is built for one target, and refuses the flag.
        if let Some(target) = &self.target
            && compiler.is_clang()
        {
            compiler.words.push(format!("--target={target}").into());
        }
        if let Some(sysroot) = &self.sysroot {
            compiler
                .words
                .push([OsStr::new("--sysroot="), sysroot.as_os_str()].into_iter().collect());
        }
        compiler.with(&self.flags)
    }
}

/// An installed compiler with its flags. A linker or `xcrun` that must be asked something is run in the same way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Compiler {
    program: PathBuf,
    words: Vec<OsString>,
    folder: Option<PathBuf>,
}

impl Compiler {
    /// None where no such program is installed.
    pub fn find(program: impl AsRef<OsStr>) -> Option<Self> {
        Some(Self {
            program: std::path::absolute(which::which(program).ok()?).ok()?,
            words: Vec::new(),
            folder: None,
        })
    }

    /// `line` is a program's path, which may have spaces, or a command such as `ccache gcc -m32`.
    fn from_line(line: &str) -> Option<Self> {
        if let Some(compiler) = Self::find(line) {
            return Some(compiler);
        }

        let words = shlex::split(line)?;
        // A cache cannot work in the sandbox, and sccache would leave its server running in there.
        let caches = words.iter().take_while(|word| names::is_cache(word.as_ref())).count();
        let (program, rest) = words[caches..].split_first()?;
        Some(Self::find(program)?.with(rest))
    }

    pub fn with(mut self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words
            .extend(words.into_iter().map(|word| word.as_ref().to_owned()));
        self
    }

    /// Without the flags that `keep` refuses.
    pub fn retain(mut self, keep: impl Fn(&OsString) -> bool) -> Self {
        self.words.retain(keep);
        self
    }

    /// Its words from the first flag on: `-m32` for `xcrun clang -m32`.
    pub fn flags(&self) -> &[OsString] {
        let launched = self
            .words
            .iter()
            .take_while(|word| !word.as_encoded_bytes().starts_with(b"-"))
            .count();
        &self.words[launched..]
    }

    /// The compiler that a build's command names. It runs in `folder`, as it did there.
    pub fn of_build(program: &OsStr, folder: &Path) -> Result<Self> {
        let is_path = Path::new(program).components().count() > 1;
        let found = if is_path {
            Self::find(folder.join(program))
        } else {
            Self::find(program)
        };
        let Some(mut compiler) = found else {
            return Err(Error::Tool {
                program: program.display().to_string(),
                cause: "this compiler is not installed, and ldlint has to ask it".into(),
            });
        };

        if !folder.as_os_str().is_empty() {
            compiler.folder = Some(folder.to_owned());
        }
        Ok(compiler)
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new("."))
    }

    pub(super) fn in_folder(mut self, folder: &Path) -> Self {
        self.folder = Some(folder.to_owned());
        self
    }

    /// The error for a run that went wrong: in the compiler's own words, or else in those of `otherwise`.
    pub fn error(&self, output: &Output, otherwise: &str) -> Error {
        let diagnostics = Diagnostics::new(&output.stderr);
        let (program, line) = (self.name(), diagnostics.driver_error().unwrap_or(otherwise));
        let cause = line.strip_prefix(&format!("{program}: ")).unwrap_or(line).to_owned();
        Error::Tool { program, cause }
    }

    pub fn path(&self) -> &Path {
        &self.program
    }

    pub fn name(&self) -> String {
        self.program
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    pub fn is_clang(&self) -> bool {
        self.name().contains("clang")
            || self
                .answer("--version")
                .is_some_and(|version| version.contains("clang"))
    }

    /// Runs it to its end, for what it prints. A failure to compile is in the output's status, not an error.
    pub fn run(&self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Output> {
        // GCC makes temporary files even for `-###`. Most questions are answered without any.
        let scratch = tempfile::tempdir().ok();
        self.start(words, scratch.as_ref().map(TempDir::path))
    }

    /// As `run`, away from the build's files. None if it does not start.
    pub fn run_in_empty_folder(&self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Option<Output> {
        let scratch = tempfile::tempdir().ok()?;
        let elsewhere = self.clone().in_folder(scratch.path());
        elsewhere.start(words, Some(scratch.path())).ok()
    }

    /// As `run`, where it is to write files in `scratch`.
    pub fn run_with_scratch(
        &self,
        words: impl IntoIterator<Item = impl AsRef<OsStr>>,
        scratch: &Path,
    ) -> Result<Output> {
        self.start(words, Some(scratch))
    }

    fn start(&self, words: impl IntoIterator<Item = impl AsRef<OsStr>>, scratch: Option<&Path>) -> Result<Output> {
        let mut command = Command::new(&self.program);
        command.args(&self.words).args(words).stdin(Stdio::null());
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }

        // Its output is parsed, so it must not be translated.
        command.env("LC_ALL", "C");
        // `gcc` may be a link to ccache, whose cache is out of bounds.
        command.env("CCACHE_DISABLE", "1");
        for name in VARIABLES_THAT_WRITE {
            command.env_remove(name);
        }
        if let Some(scratch) = scratch {
            command.envs(SCRATCH_VARIABLES.map(|name| (name, scratch)));
        }

        sandbox::output(&mut command, scratch).map_err(|error| Error::Tool {
            program: self.name(),
            cause: format!("it does not start: {error}"),
        })
    }

    pub fn triple(&self) -> Option<String> {
        self.answer("-dumpmachine")
    }

    /// The folders in which its links search for `-lNAME`.
    pub fn library_dirs(&self) -> Vec<PathBuf> {
        let answer = self.answer("-print-search-dirs").unwrap_or_default();
        let list = answer
            .lines()
            .find_map(|line| line.strip_prefix("libraries: ="))
            .unwrap_or_default();
        std::env::split_paths(list).collect()
    }

    /// The folders in which it searches for `<header>` in C++. Empty if it has no C++.
    pub fn cpp_include_dirs(&self) -> Vec<PathBuf> {
        let log = self
            .run(["-E", "-v", "-xc++", "-"])
            .map(|output| output.stderr)
            .unwrap_or_default();
        let log = String::from_utf8_lossy(&log);

        // The folders follow `#include <...> search starts here:`, each indented by a space.
        let listed = log.lines().skip_while(|line| !line.starts_with("#include <")).skip(1);
        listed
            .map_while(|line| line.strip_prefix(' '))
            .map(PathBuf::from)
            .filter(|folder| folder.is_dir())
            .collect()
    }

    pub(super) fn answer(&self, question: &str) -> Option<String> {
        let output = self.run([question]).ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }
}
