//! A safe face for the little of libclang that is needed.
//!
//! Every call is sound for the same reasons: a `TranslationUnit` exists only once the library is set for its
//! thread, neither it nor a `Cursor` can leave that thread, and a cursor cannot outlive its unit.

use std::ffi::{CStr, CString, OsString, c_int};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::{Arc, LazyLock};

use clang_sys::*;

use crate::input::text::path_from_bytes;
use crate::model::words::text;

const MAIN_FILE: &CStr = c"ldlint-header.cpp";

static LIBRARY: LazyLock<Option<Arc<SharedLibrary>>> = LazyLock::new(|| {
    // clang-sys panics on a path that ends in a dot.
    let is_usable = std::env::var_os("LIBCLANG_PATH").is_none_or(|path| Path::new(&path).file_name().is_some());
    if !is_usable {
        return None;
    }

    let library = load_manually().ok()?;
    (library.version() >= Some(Version::V9_0)).then(|| Arc::new(library))
});

pub(in crate::header) fn is_installed() -> bool {
    LIBRARY.is_some()
}

pub(super) struct TranslationUnit {
    index: CXIndex,
    raw: CXTranslationUnit,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'u> {
    raw: CXCursor,
    unit: PhantomData<&'u TranslationUnit>,
}

/// The file that an `#include` found.
pub(super) struct Included {
    pub path: PathBuf,
    pub is_system: bool,
    /// It was named in quotes, and not in angle brackets.
    pub is_quoted: bool,
}

impl TranslationUnit {
    /// None where libclang is missing, or refuses the flags.
    pub fn parse(source: &[u8], flags: &[OsString]) -> Option<Self> {
        set_library(Some(LIBRARY.clone()?));
        let flags: Vec<CString> = flags
            .iter()
            .map(|flag| CString::new(flag.as_encoded_bytes()).ok())
            .collect::<Option<_>>()?;
        let pointers: Vec<_> = flags.iter().map(|flag| flag.as_ptr()).collect();
        let mut main = CXUnsavedFile {
            Filename: MAIN_FILE.as_ptr(),
            Contents: source.as_ptr().cast(),
            Length: source.len().try_into().ok()?,
        };
        let count = c_int::try_from(pointers.len()).ok()?;
        let options = CXTranslationUnit_DetailedPreprocessingRecord;

        // SAFETY: each pointer is to a live value of the stated length, which libclang copies.
        let unit = unsafe {
            let index = clang_createIndex(0, 0);
            let raw = clang_parseTranslationUnit(
                index,
                main.Filename,
                pointers.as_ptr(),
                count,
                &raw mut main,
                1,
                options,
            );
            Self { index, raw }
        };
        (!unit.raw.is_null()).then_some(unit)
    }

    /// As GCC prints them. One about the command line has no file.
    pub fn errors(&self) -> Vec<String> {
        let mut errors = Vec::new();
        // SAFETY: the position is in range, and each diagnostic is disposed of after its last use.
        unsafe {
            for position in 0..clang_getNumDiagnostics(self.raw) {
                let diagnostic = clang_getDiagnostic(self.raw, position);
                if clang_getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error {
                    let style = CXDiagnostic_DisplaySourceLocation | CXDiagnostic_DisplayColumn;
                    let mut line = text(&owned(clang_formatDiagnostic(diagnostic, style)));

                    // For an `#error`, libclang gives only the text after it.
                    if owned(clang_getDiagnosticCategoryText(diagnostic)).starts_with(b"User-Defined") {
                        line = line.replacen("error: ", "error: #error ", 1);
                    }
                    errors.push(line);
                }
                clang_disposeDiagnostic(diagnostic);
            }
        }
        errors
    }

    pub fn root(&self) -> Cursor<'_> {
        // SAFETY: see the module's note.
        Cursor {
            raw: unsafe { clang_getTranslationUnitCursor(self.raw) },
            unit: PhantomData,
        }
    }

    /// None where the `#include` found no file.
    pub fn included(&self, directive: Cursor) -> Option<Included> {
        // SAFETY: the file is checked for null.
        unsafe {
            let file = clang_getIncludedFile(directive.raw);
            if file.is_null() {
                return None;
            }
            Some(Included {
                path: path_from_bytes(&owned(clang_getFileName(file))),
                is_system: clang_Location_isInSystemHeader(clang_getLocationForOffset(self.raw, file, 0)) != 0,
                is_quoted: self.last_byte(directive).is_some_and(|byte| byte != b'>'),
            })
        }
    }

    /// The last byte of a cursor's source text.
    fn last_byte(&self, cursor: Cursor) -> Option<u8> {
        let (mut file, mut end, mut size) = (null_mut(), 0, 0);
        // SAFETY: both pointers are checked for null, and the buffer is read within the size that comes with it.
        unsafe {
            let location = clang_getRangeEnd(clang_getCursorExtent(cursor.raw));
            clang_getFileLocation(location, &raw mut file, null_mut(), null_mut(), &raw mut end);
            if file.is_null() {
                return None;
            }

            let source = clang_getFileContents(self.raw, file, &raw mut size);
            let last = (end as usize).checked_sub(1)?;
            if source.is_null() || last >= size {
                return None;
            }
            Some(*source.add(last).cast::<u8>())
        }
    }
}

impl Drop for TranslationUnit {
    fn drop(&mut self) {
        // SAFETY: both are owned, and a null unit is allowed.
        unsafe {
            clang_disposeTranslationUnit(self.raw);
            clang_disposeIndex(self.index);
        }
    }
}

impl Cursor<'_> {
    /// Calls one of libclang's functions that take a cursor and nothing else.
    fn ask<T>(self, question: unsafe fn(CXCursor) -> T) -> T {
        // SAFETY: see the module's note. These functions accept a cursor of any kind.
        unsafe { question(self.raw) }
    }

    /// Whether a function that gives a related cursor, such as the definition, finds one.
    fn leads_somewhere(self, question: unsafe fn(CXCursor) -> CXCursor) -> bool {
        let answer = Self {
            raw: self.ask(question),
            ..self
        };
        answer.ask(clang_Cursor_isNull) == 0
    }

    pub fn kind(self) -> CXCursorKind {
        self.raw.kind
    }

    pub fn name(self) -> Vec<u8> {
        owned(self.ask(clang_getCursorSpelling))
    }

    pub fn children(self) -> Vec<Self> {
        extern "C" fn collect(child: CXCursor, _: CXCursor, found: CXClientData) -> CXChildVisitResult {
            // SAFETY: `found` is the vector below, which nothing else uses during the visit.
            unsafe { &mut *found.cast::<Vec<CXCursor>>() }.push(child);
            CXChildVisit_Continue
        }
        let mut found: Vec<CXCursor> = Vec::new();
        // SAFETY: see `collect`.
        unsafe { clang_visitChildren(self.raw, collect, (&raw mut found).cast()) };
        found.into_iter().map(|raw| Self { raw, ..self }).collect()
    }

    /// The classes and namespaces that it belongs to, innermost first.
    pub fn scopes(self) -> impl Iterator<Item = Self> {
        let parent = |cursor: &Self| {
            let raw = cursor.ask(clang_getCursorSemanticParent);
            // SAFETY: it only compares a number.
            (unsafe { clang_isDeclaration(raw.kind) } != 0).then_some(Self { raw, ..*cursor })
        };
        std::iter::successors(parent(&self), parent)
    }

    /// The file as libclang names it, and the line. For a macro's product, where the macro was used.
    pub fn place(self) -> (PathBuf, u64) {
        let (location, mut file, mut line) = (self.ask(clang_getCursorLocation), null_mut(), 0);
        // SAFETY: null stands for an output that is not wanted, and a null file has no name.
        let name = unsafe {
            clang_getExpansionLocation(location, &raw mut file, &raw mut line, null_mut(), null_mut());
            clang_getFileName(file)
        };
        (path_from_bytes(&owned(name)), line.into())
    }

    pub fn is_external(self) -> bool {
        self.ask(clang_getCursorLinkage) == CXLinkage_External
    }

    pub fn is_defined(self) -> bool {
        self.leads_somewhere(clang_getCursorDefinition)
    }

    pub fn is_of_template(self) -> bool {
        self.leads_somewhere(clang_getSpecializedCursorTemplate)
    }

    pub fn is_inline(self) -> bool {
        self.ask(clang_Cursor_isFunctionInlined) != 0
    }

    pub fn is_deleted(self) -> bool {
        self.ask(clang_getCursorAvailability) == CXAvailability_NotAvailable
    }

    pub fn is_defaulted(self) -> bool {
        self.ask(clang_CXXMethod_isDefaulted) != 0
    }

    pub fn is_virtual(self) -> bool {
        self.ask(clang_CXXMethod_isVirtual) != 0
    }

    pub fn is_pure(self) -> bool {
        self.ask(clang_CXXMethod_isPureVirtual) != 0
    }

    pub fn is_private(self) -> bool {
        self.ask(clang_getCXXAccessSpecifier) == CX_CXXPrivate
    }

    pub fn is_protected(self) -> bool {
        self.ask(clang_getCXXAccessSpecifier) == CX_CXXProtected
    }

    pub fn is_copy_constructor(self) -> bool {
        self.ask(clang_CXXConstructor_isCopyConstructor) != 0
    }

    pub fn is_hidden(self) -> bool {
        self.ask(clang_getCursorVisibility) == CXVisibility_Hidden
    }

    pub fn is_thread_local(self) -> bool {
        self.ask(clang_getCursorTLSKind) != CXTLS_None
    }

    /// The declaration as Clang prints it, with macros expanded.
    pub fn printed(self) -> String {
        // SAFETY: a null policy stands for the default one.
        text(&owned(unsafe { clang_getCursorPrettyPrinted(self.raw, null_mut()) }))
    }

    /// Only for a function or variable outside any template.
    pub fn mangling(self) -> Vec<u8> {
        owned(self.ask(clang_Cursor_getMangling))
    }

    /// Every entry point of a constructor or destructor.
    pub fn manglings(self) -> Vec<Vec<u8>> {
        let set = self.ask(clang_Cursor_getCXXManglings);
        // SAFETY: a set that is not null has `Count` strings, which are copied before it is disposed of.
        unsafe {
            let Some(found) = set.as_ref() else { return Vec::new() };
            let names = (0..found.Count as usize)
                .map(|at| copied(*found.Strings.add(at)))
                .collect();
            clang_disposeStringSet(set);
            names
        }
    }
}

fn copied(string: CXString) -> Vec<u8> {
    // SAFETY: libclang gives null, or a terminated string that lives until it is disposed of.
    unsafe {
        let letters = clang_getCString(string);
        if letters.is_null() {
            Vec::new()
        } else {
            CStr::from_ptr(letters).to_bytes().to_vec()
        }
    }
}

fn owned(string: CXString) -> Vec<u8> {
    let bytes = copied(string);
    // SAFETY: every caller passes a string that it has just been given.
    unsafe { clang_disposeString(string) };
    bytes
}
