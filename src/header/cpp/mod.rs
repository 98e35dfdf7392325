//! C++ headers, through libclang, with the standard library of the user's compiler.

mod declarations;
mod libclang;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::OnceLock;

pub(super) use libclang::is_installed;

use super::c::compile;
use super::failure::HeaderError;
use super::library::Library;
use super::mirror::scratch_folder;
use super::reading::{self, Reading};
use super::sources::Sources;
use crate::model::{Environment, Target};
use crate::toolchain::{Compiler, Diagnostics};
use libclang::TranslationUnit;

const INSTALL: &str = "install libclang (libclang-dev on Debian and Ubuntu, clang-libs on Fedora, llvm in Homebrew) or set LIBCLANG_PATH to its full path; for a C header, pass --language c";
/// The host's headers cannot stand in, as they do for C. They give other link names: `int64_t` is `long`
/// in glibc, and `long long` on Apple's systems.
const OTHER_SYSTEM: &str = "the errors are in system headers, which must be those of the library's target: name its SDK with --sysroot, or its compiler with --cc";

pub(super) struct Frontend<'r> {
    compiler: Compiler,
    triple: &'r str,
    sources: &'r Sources,
    library: &'r Library<'r>,
    /// Finding them starts the compiler, which C headers must not pay for.
    flags: OnceLock<Vec<OsString>>,
}

impl reading::Frontend for Frontend<'_> {
    fn read(&self, source: &[u8], search: &[OsString]) -> Result<Reading, HeaderError> {
        if !is_installed() {
            return Err(HeaderError::new(
                "it is C++, which is read through libclang, and that is not installed",
                INSTALL,
            ));
        }

        // Both may have `-idirafter` folders, and the system's must come first. Otherwise the `endian.h`
        // of a library, such as protobuf's, would stand in for the one that the standard headers include.
        let flags = [self.flags.get_or_init(|| self.find_flags()), search].concat();
        let unit = TranslationUnit::parse(source, &flags).ok_or_else(|| {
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
        let mut error = HeaderError::of_compiler("libclang, as C++", &diagnostics, self.sources);
        if !error.files.is_empty() && error.lies_outside(self.sources) {
            error.help = OTHER_SYSTEM;
        }
        Err(error.with_content(!is_known_empty))
    }
}

impl<'r> Frontend<'r> {
    pub fn new(compiler: Compiler, triple: &'r str, sources: &'r Sources, library: &'r Library<'r>) -> Self {
        Self {
            compiler,
            triple,
            sources,
            library,
            flags: OnceLock::new(),
        }
    }

    /// Tells C++ from a broken header where there is no libclang to ask.
    pub fn compiler_accepts(&self, source: &[u8], search: &[OsString]) -> bool {
        let Ok(scratch) = scratch_folder() else { return false };
        let path = scratch.path().join("header.cpp");
        let flags = [search, &["-fsyntax-only".into(), "-xc++".into()]].concat();
        compile::run(&self.compiler, &flags, &path, source).is_ok_and(|output| output.status.success())
    }

    /// libclang mangles for any target, so it is given the library's, whatever the compiler's is.
    fn find_flags(&self) -> Vec<OsString> {
        let mut flags: Vec<OsString> = ["-xc++", "-std=gnu++17", "-w"].map(OsString::from).into();
        flags.extend(self.compiler.flags().iter().cloned());

        // The compiler's standard library is of use only if it is for the library's system.
        let compiler_triple = self
            .compiler
            .triple()
            .filter(|triple| is_same_system(triple, self.triple));
        let triple = match &compiler_triple {
            Some(triple) if Target::from_triple(triple) == self.library.index.target => triple,
            _ => self.triple,
        };
        flags.push(format!("--target={triple}").into());

        if compiler_triple.is_some() {
            flags.extend(search_flags(&self.compiler.cpp_include_dirs()));
        }
        flags
    }
}

/// Whether two triples differ in no more than their processor.
fn is_same_system(a: &str, b: &str) -> bool {
    Environment::from_triple(a) == Environment::from_triple(b)
}

/// The compiler's folders, with Clang's built-in headers just before the compiler's own.
fn search_flags(folders: &[PathBuf]) -> Vec<OsString> {
    let Some(built_in) = folders.iter().position(|folder| folder.join("stdarg.h").exists()) else {
        return Vec::new();
    };

    let mut flags: Vec<OsString> = Vec::new();
    for (position, folder) in folders.iter().enumerate() {
        let flag = if position < built_in { "-isystem" } else { "-idirafter" };
        flags.extend([flag.into(), folder.into()]);
    }
    flags.push("-nostdlibinc".into());
    flags
}
