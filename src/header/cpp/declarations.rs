//! The functions and variables that a parsed C++ header declares.

use std::path::{Path, PathBuf};

use clang_sys as clang;
use foldhash::HashMap;
use itertools::Itertools;

use super::libclang::{Cursor, TranslationUnit};
use crate::header::library::Library;
use crate::header::ownership::{Inclusion, own_files};
use crate::header::reading::{self, Need, Promise, Reading, undecorated};
use crate::header::sources::Sources;
use crate::input::text::path_from_bytes;
use crate::model::{Name, Target};

const BLOCKS: [clang::CXCursorKind; 2] = [clang::CXCursor_Namespace, clang::CXCursor_LinkageSpec];
const CLASSES: [clang::CXCursorKind; 3] = [
    clang::CXCursor_ClassDecl,
    clang::CXCursor_StructDecl,
    clang::CXCursor_UnionDecl,
];
const STRUCTORS: [clang::CXCursorKind; 2] = [clang::CXCursor_Constructor, clang::CXCursor_Destructor];
const OTHER_ENTITIES: [clang::CXCursorKind; 4] = [
    clang::CXCursor_FunctionDecl,
    clang::CXCursor_CXXMethod,
    clang::CXCursor_ConversionFunction,
    clang::CXCursor_VarDecl,
];
const TEMPLATES: [clang::CXCursorKind; 2] = [
    clang::CXCursor_ClassTemplate,
    clang::CXCursor_ClassTemplatePartialSpecialization,
];

/// By custom, what these hold is not for a library's users.
const DETAIL_NAMESPACES: [&[u8]; 2] = [b"detail", b"details"];

/// Remembers `Sources::identity`, which asks the file system.
struct Identities<'s> {
    sources: &'s Sources,
    known: HashMap<PathBuf, PathBuf>,
}

impl Identities<'_> {
    fn of(&mut self, path: PathBuf) -> PathBuf {
        self.known
            .entry(path)
            .or_insert_with_key(|path| self.sources.identity(path))
            .clone()
    }
}

pub(super) fn read(unit: &TranslationUnit, sources: &Sources, library: &Library) -> Reading {
    let mut identities = Identities {
        sources,
        known: HashMap::default(),
    };
    let top_level = unit.root().children();
    let inclusions = inclusions(unit, &top_level, &mut identities);
    let by_file = outside_blocks(top_level)
        .into_iter()
        .into_group_map_by(|cursor| identities.of(cursor.place().0));

    let mut promises_in = |file: &Path| {
        let cursors = by_file.get(file).cloned().unwrap_or_default();
        promises_of(cursors, library, &mut identities)
    };
    let files = own_files(sources, &inclusions, |file| {
        let promises = promises_in(file);
        let binding = promises.iter().filter(|promise| promise.need.is_binding());
        let names = binding.map(|promise| undecorated(&promise.link_name, library.index.target));
        library.defines_most_of(&names.collect_vec())
    });

    let mut promises = files.iter().flat_map(|file| promises_in(file)).collect_vec();
    promises.retain(|promise| files.contains(&promise.path));
    Reading {
        files,
        promises,
        remarks: Vec::new(),
    }
}

/// The classes, functions and variables, taken out of their namespaces and `extern "C"` blocks.
fn outside_blocks(mut pending: Vec<Cursor>) -> Vec<Cursor> {
    let mut found = Vec::new();
    while let Some(cursor) = pending.pop() {
        let kind = cursor.kind();
        // Older versions do not expose `extern "C"` blocks, which are the ones without a name.
        let is_unexposed_block = kind == clang::CXCursor_UnexposedDecl && cursor.name().is_empty();

        if BLOCKS.contains(&kind) || is_unexposed_block {
            pending.extend(cursor.children());
        } else if CLASSES.contains(&kind) || is_function_or_variable(cursor) {
            found.push(cursor);
        }
    }
    found
}

fn is_function_or_variable(cursor: Cursor) -> bool {
    STRUCTORS.contains(&cursor.kind()) || OTHER_ENTITIES.contains(&cursor.kind())
}

/// Of functions and variables, and of the members and friends of classes.
fn promises_of(mut pending: Vec<Cursor>, library: &Library, identities: &mut Identities) -> Vec<Promise> {
    let mut promises = Vec::new();
    while let Some(cursor) = pending.pop() {
        if cursor.scopes().any(|scope| TEMPLATES.contains(&scope.kind())) {
            continue;
        }

        if cursor.kind() == clang::CXCursor_FriendDecl {
            // A member or a template that is made a friend has its real declaration elsewhere.
            let is_new = |friend: &Cursor| friend.kind() == clang::CXCursor_FunctionDecl && !friend.is_of_template();
            pending.extend(cursor.children().into_iter().filter(is_new));
        } else if CLASSES.contains(&cursor.kind()) {
            pending.extend(cursor.children());
        } else if is_function_or_variable(cursor) && cursor.is_external() {
            let (file, line) = cursor.place();
            let (link_name, variants) = link_names(cursor, library.index.target);
            promises.push(Promise {
                link_name,
                variants,
                need: need(cursor, library),
                path: identities.of(file),
                line,
            });
        }
    }

    promises.retain(|promise| !promise.link_name.is_empty());
    promises
}

fn inclusions(unit: &TranslationUnit, top_level: &[Cursor], identities: &mut Identities) -> Vec<Inclusion> {
    let mut inclusions = Vec::new();
    for &cursor in top_level {
        if cursor.kind() == clang::CXCursor_InclusionDirective
            && let Some(included) = unit.included(cursor)
        {
            let (includer, _) = cursor.place();
            inclusions.push(Inclusion {
                includer: identities.of(includer),
                included: identities.of(included.path),
                quoted: included.is_quoted.then(|| path_from_bytes(&cursor.name())),
                system: included.is_system,
            });
        }
    }
    inclusions
}

fn need(cursor: Cursor, library: &Library) -> Need {
    let is_settled_in_header =
        cursor.is_defined() || cursor.is_pure() || cursor.is_deleted() || cursor.is_defaulted() || cursor.is_inline();
    if is_settled_in_header || is_out_of_reach(cursor, library) || is_optional(cursor) {
        Need::Nothing
    } else if forbids_copies(cursor) || is_detail(cursor) {
        Need::Unlikely
    } else {
        Need::Definition
    }
}

/// Before `= delete`, a class forbade copies by declaring these members out of its users' reach, and not defining them.
fn forbids_copies(cursor: Cursor) -> bool {
    cursor.is_protected() && (cursor.is_copy_constructor() || cursor.name() == b"operator=")
}

/// A helper such as `void as_view(...);` may be there only to steer overload resolution, inside `decltype` or `sizeof`.
fn is_detail(cursor: Cursor) -> bool {
    let mut namespaces = cursor
        .scopes()
        .filter(|scope| scope.kind() == clang::CXCursor_Namespace);
    namespaces.any(|namespace| DETAIL_NAMESPACES.contains(&namespace.name().as_slice()))
}

/// Whether no user's code can refer to it. A private virtual function is still named by a derived class's vtable.
fn is_out_of_reach(cursor: Cursor, library: &Library) -> bool {
    let is_private = cursor.is_private() || cursor.scopes().any(Cursor::is_private);
    (is_private && !cursor.is_virtual()) || (library.is_linked && cursor.is_hidden())
}

/// Whether it is weak, or a constant with its value in the class, as in `static const int n = 1;`.
/// libclang has no function for either, so this looks at how Clang prints the declaration.
fn is_optional(cursor: Cursor) -> bool {
    let printed = cursor.printed();
    let is_weak = printed.contains("((weak") || printed.contains("gnu::weak");
    let has_initializer =
        cursor.kind() == clang::CXCursor_VarDecl && (printed.contains(" = ") || printed.contains('{'));
    is_weak || has_initializer
}

/// The name that a user's call asks for, and the others that show the definition to be there.
fn link_names(cursor: Cursor, target: Target) -> (Vec<u8>, Vec<Vec<u8>>) {
    let mut name = cursor.mangling();
    let mut variants = if STRUCTORS.contains(&cursor.kind()) {
        cursor.manglings()
    } else {
        Vec::new()
    };

    // For an abstract class, Clang lists only the base constructor (`C2`), which derived classes call.
    // GCC also emits the complete one (`C1`), so that counts too.
    if let Some(base) = variants.first()
        && !variants.contains(&name)
    {
        let complete = std::mem::replace(&mut name, base.clone());
        if cursor.kind() == clang::CXCursor_Constructor {
            variants.push(complete);
        }
    }

    if cursor.is_thread_local() {
        variants = reading::thread_local_spellings(Name::new(&name, target).bare, target);
    }

    let is_dllimport = cursor
        .children()
        .iter()
        .any(|child| child.kind() == clang::CXCursor_DLLImport);
    if is_dllimport {
        for name in variants.iter_mut().chain([&mut name]) {
            *name = Name::new(name, target).import_pointer();
        }
    }
    (name, variants)
}
