//! The functions and variables that a parsed C++ header declares.

use std::path::PathBuf;

use clang_sys as clang;
use foldhash::HashMap;

use super::libclang::{Cursor, Unit};
use crate::header::reading::{self, Inclusion, Need, Promise, Reading};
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

/// What the declarations are held against.
#[derive(Clone, Copy)]
pub(super) struct Library {
    pub target: Target,
    /// It is a linked image, which offers no hidden name.
    pub is_linked: bool,
}

pub(super) fn read(unit: &Unit, sources: &Sources, library: Library) -> Reading {
    let mut identities: HashMap<PathBuf, PathBuf> = HashMap::default();
    let mut identity = |path: PathBuf| {
        identities
            .entry(path)
            .or_insert_with_key(|path| sources.identity(path))
            .clone()
    };
    let mut open = unit.root().children();
    let directives = open
        .iter()
        .filter(|cursor| cursor.kind() == clang::CXCursor_InclusionDirective);
    let inclusion = |&directive: &Cursor| {
        let (included, system, quoted) = unit.included(directive)?;
        let quoted = quoted.then(|| path_from_bytes(&directive.name()));
        Some(Inclusion {
            includer: identity(directive.place().0),
            included: identity(included),
            quoted,
            system,
        })
    };
    let files = reading::own_files(sources, &directives.filter_map(inclusion).collect::<Vec<_>>());

    let mut promises = Vec::new();
    while let Some(cursor) = open.pop() {
        let kind = cursor.kind();
        // Older versions do not expose `extern "C"` blocks, which are the ones without a name.
        if BLOCKS.contains(&kind) || kind == clang::CXCursor_UnexposedDecl && cursor.name().is_empty() {
            open.extend(cursor.children());
        } else if kind == clang::CXCursor_FriendDecl {
            // A member or a template that is made a friend has its real declaration elsewhere.
            let is_new = |friend: &Cursor| friend.kind() == clang::CXCursor_FunctionDecl && !friend.is_of_template();
            open.extend(cursor.children().into_iter().filter(is_new));
        } else if CLASSES.contains(&kind) || STRUCTORS.contains(&kind) || OTHER_ENTITIES.contains(&kind) {
            let (file, line) = cursor.place();
            let path = identity(file);
            if !files.contains(&path) || cursor.scopes().any(|scope| TEMPLATES.contains(&scope.kind())) {
                continue;
            }
            if CLASSES.contains(&kind) {
                open.extend(cursor.children());
            } else if cursor.is_external() {
                let (link_name, variants) = link_names(cursor, library.target);
                promises.push(Promise {
                    link_name,
                    variants,
                    need: need(cursor, library),
                    path,
                    line,
                });
            }
        }
    }
    promises.retain(|promise| !promise.link_name.is_empty());
    Reading {
        files,
        promises,
        remarks: Vec::new(),
    }
}

fn need(cursor: Cursor, library: Library) -> Need {
    let has_no_body = || cursor.is_pure() || cursor.is_deleted() || cursor.is_defaulted() || cursor.is_inline();
    // A vtable needs its private functions too.
    let is_out_of_reach = || {
        (cursor.is_private() || cursor.scopes().any(Cursor::is_private)) && !cursor.is_virtual()
            || library.is_linked && cursor.is_hidden()
    };
    // libclang has no question for `weak`, or for a constant's value given in its class.
    let is_optional = || {
        let printed = cursor.printed();
        ["((weak", "gnu::weak"].iter().any(|mark| printed.contains(mark))
            || cursor.kind() == clang::CXCursor_VarDecl && (printed.contains(" = ") || printed.contains('{'))
    };
    if cursor.is_defined() || has_no_body() || is_out_of_reach() || is_optional() {
        Need::Nothing
    } else {
        Need::Definition
    }
}

/// The name that a user's call asks for, and the others that show the definition to be there.
fn link_names(cursor: Cursor, target: Target) -> (Vec<u8>, Vec<Vec<u8>>) {
    let mut name = cursor.mangling();
    let mut variants = if STRUCTORS.contains(&cursor.kind()) {
        cursor.manglings()
    } else {
        Vec::new()
    };
    // An abstract class needs only the constructor that its heirs call, though GCC makes both.
    if let Some(base) = variants.first().filter(|_| !variants.contains(&name)) {
        let complete = std::mem::replace(&mut name, base.clone());
        variants.extend((cursor.kind() == clang::CXCursor_Constructor).then_some(complete));
    }
    if cursor.is_thread_local() {
        variants = reading::thread_local_spellings(Name::new(&name, target).bare, target);
    }
    if cursor
        .children()
        .iter()
        .any(|child| child.kind() == clang::CXCursor_DLLImport)
    {
        for name in variants.iter_mut().chain([&mut name]) {
            *name = Name::new(name, target).import_pointer();
        }
    }
    (name, variants)
}
