//! C++ headers, through libclang, with the standard library of the user's compiler.

mod declarations;
mod libclang;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::OnceLock;

pub(super) use libclang::is_installed;

use super::mirror::scratch_folder;
use super::reading::{self, Reading};
use super::sources::Sources;
use super::{HeaderError, c};
use crate::index::Index;
use crate::model::{Environment, Target};
use crate::toolchain::{Compiler, Diagnostics};
use declarations::Library;
use libclang::Unit;

const INSTALL: &str = "install libclang (libclang-dev on Debian and Ubuntu, clang-libs on Fedora, llvm in Homebrew) or set LIBCLANG_PATH to its full path; for a C header, pass --language c";

pub(super) struct Frontend<'r> {
    compiler: Compiler,
    triple: &'r str,
    sources: &'r Sources,
    library: Library,
    /// Finding them starts the compiler, which C headers must not pay for.
    flags: OnceLock<Vec<OsString>>,
}

impl<'r> Frontend<'r> {
    pub fn new(compiler: Compiler, triple: &'r str, sources: &'r Sources, index: &Index) -> Self {
        let library = Library {
            target: index.target,
            is_linked: index.subjects().next().is_none(),
        };
        Self {
            compiler,
            triple,
            sources,
            library,
            flags: OnceLock::new(),
        }
    }

    pub fn read(&self, headers: &[PathBuf], search: &[OsString]) -> Result<Reading, HeaderError> {
        if !is_installed() {
            return Err(HeaderError::new(
                "it is C++, which is read through libclang, and that is not installed",
                INSTALL,
            ));
        }
        let flags = [search, self.flags.get_or_init(|| self.find_flags())].concat();
        let unit = Unit::parse(&reading::including(headers), &flags).ok_or_else(|| {
            HeaderError::new(
                "libclang cannot start on it",
                "check the flags given with --cflag and --target",
            )
        })?;

        let diagnostics = Diagnostics::of_libclang(unit.errors());
        if diagnostics.is_empty() {
            return Ok(declarations::read(&unit, self.sources, self.library));
        }

        // After any error but an `#error`, it is not safe to ask libclang to mangle the declarations.
        let is_known_empty = diagnostics.has_only_error_directives()
            && declarations::read(&unit, self.sources, self.library)
                .promises
                .is_empty();
        Err(HeaderError::of_compiler("libclang, as C++", &diagnostics, self.sources).with_content(!is_known_empty))
    }

    /// Tells C++ from a broken header where there is no libclang to ask.
    pub fn compiler_accepts(&self, headers: &[PathBuf], search: &[OsString]) -> bool {
        let flags = [search, &["-fsyntax-only".into(), "-xc++".into()]].concat();
        scratch_folder().is_ok_and(|scratch| {
            let output = c::run(
                &self.compiler,
                &flags,
                &scratch.path().join("header.cpp"),
                &reading::including(headers),
            );
            output.is_ok_and(|output| output.status.success())
        })
    }

    /// libclang mangles for any target, so it is given the library's, whatever the compiler's is.
    fn find_flags(&self) -> Vec<OsString> {
        let system = |triple: &str| (Target::from_triple(triple).format, Environment::from_triple(triple));
        let own = self.compiler.triple().filter(|own| system(own) == system(self.triple));
        let mut flags: Vec<OsString> = ["-xc++", "-std=gnu++17", "-w"].map(OsString::from).into();
        flags.extend(self.compiler.flags().iter().cloned());
        let exact = own
            .as_deref()
            .filter(|own| Target::from_triple(own) == self.library.target);
        flags.push(format!("--target={}", exact.unwrap_or(self.triple)).into());
        flags.extend(search_flags(
            &own.map(|_| self.compiler.cpp_include_dirs()).unwrap_or_default(),
        ));
        flags
    }
}

/// The compiler's folders, with Clang's built-in headers just before the compiler's own.
fn search_flags(folders: &[PathBuf]) -> Vec<OsString> {
    let Some(built_in) = folders.iter().position(|folder| folder.join("stdarg.h").exists()) else {
        return Vec::new();
    };
    let search = |(at, folder): (usize, &PathBuf)| {
        [
            if at < built_in { "-isystem" } else { "-idirafter" }.into(),
            folder.into(),
        ]
    };
    folders
        .iter()
        .enumerate()
        .flat_map(search)
        .chain(["-nostdlibinc".into()])
        .collect()
}
