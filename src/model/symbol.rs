//! One entry of a unit's symbol table.

use std::hash::{BuildHasher, Hasher};

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Binding {
    Local,
    Global,
    /// A definition that gives way, or a reference that may stay null.
    Weak,
    /// A tentative definition, which merges with others of its name.
    Common,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Function,
    Data,
    ThreadLocal,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Symbol<'a> {
    /// As the file spells it, with any ELF version.
    pub name: &'a [u8],
    /// In bytes; zero where the format does not record it.
    pub size: u32,
    /// Of [`Self::key`], taken while the name is in the processor's cache. Zero for a local.
    pub hash: u32,
    pub binding: Binding,
    pub kind: Kind,
    pub defined: bool,
    /// Kept out of a shared library's exports. It still collides in a static link.
    pub hidden: bool,
    /// One of many copies, of which the linker keeps any: a template, an inline function, a literal.
    pub merged: bool,
    /// A number, with no place in a section.
    pub absolute: bool,
    /// Spelled `name@@VERSION`, and so the definition of plain `name`.
    default_version: bool,
}

impl<'a> Symbol<'a> {
    pub fn reference(name: &'a [u8], binding: Binding) -> Self {
        Self {
            name,
            size: 0,
            hash: if binding == Binding::Local { 0 } else { hash_name(name) },
            binding,
            kind: Kind::Unknown,
            defined: false,
            hidden: false,
            merged: false,
            absolute: false,
            default_version: false,
        }
    }

    pub fn definition(name: &'a [u8], binding: Binding, kind: Kind) -> Self {
        Self { kind, defined: true, ..Self::reference(name, binding) }
    }

    /// Reads a `@@VERSION` suffix as ELF does.
    pub fn versioned(mut self) -> Self {
        self.default_version = true;
        self.hash = hash_name(self.key());
        self
    }

    pub fn set_size(&mut self, size: u64) {
        self.size = size.try_into().unwrap_or(u32::MAX);
    }

    /// The name that references must use to reach this symbol.
    pub fn key(&self) -> &'a [u8] {
        if !self.default_version {
            return self.name;
        }
        memchr::memmem::find(self.name, b"@@").map_or(self.name, |at| &self.name[..at])
    }

    /// A definition that tolerates no second one.
    pub fn is_strong(&self) -> bool {
        self.defined && self.binding == Binding::Global && !self.merged
    }

    /// A reference that must be resolved.
    pub fn is_needed(&self) -> bool {
        !self.defined && self.binding == Binding::Global
    }
}

pub(crate) fn hash_name(name: &[u8]) -> u32 {
    let mut hasher = foldhash::fast::FixedState::default().build_hasher();
    hasher.write(name);
    hasher.finish() as u32
}
