//! One entry of a unit's symbol table.

use serde::Serialize;

use super::Sketch;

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
    /// Of [`Self::key`], taken while the name is in the processor's cache. Not set for a local.
    pub fingerprint: Fingerprint,
    /// Set for the definitions that are not merged.
    pub sketch: Sketch,
    pub binding: Binding,
    pub kind: Kind,
    pub defined: bool,
    /// Kept out of a shared library's exports. It still collides in a static link.
    pub hidden: bool,
    /// On ELF: exported, but never replaced by another image's definition.
    pub protected: bool,
    /// One of many copies, of which the linker keeps any: a template, an inline function, a literal.
    pub merged: bool,
    /// A number, with no place in a section.
    pub absolute: bool,
    /// Spelled `name@@VERSION`, and so the definition of plain `name`.
    default_version: bool,
}

impl<'a> Symbol<'a> {
    #[inline(always)]
    pub fn reference(name: &'a [u8], binding: Binding) -> Self {
        Self {
            name,
            size: 0,
            fingerprint: if binding == Binding::Local {
                Fingerprint::default()
            } else {
                Fingerprint::of(name)
            },
            sketch: Sketch::default(),
            binding,
            kind: Kind::Unknown,
            defined: false,
            hidden: false,
            protected: false,
            merged: false,
            absolute: false,
            default_version: false,
        }
    }

    #[inline(always)]
    pub fn definition(name: &'a [u8], binding: Binding, kind: Kind) -> Self {
        Self {
            kind,
            defined: true,
            ..Self::reference(name, binding)
        }
    }

    /// Reads a `@@VERSION` suffix as ELF does.
    pub fn versioned(mut self) -> Self {
        self.default_version = true;
        self.fingerprint = Fingerprint::of(self.key());
        self
    }

    #[inline]
    pub fn set_size(&mut self, size: u64) {
        self.size = size.try_into().unwrap_or(u32::MAX);
    }

    /// The name that references must use to reach this symbol.
    #[inline(always)]
    pub fn key(&self) -> &'a [u8] {
        if !self.default_version {
            return self.name;
        }
        memchr::memmem::find(self.name, b"@@").map_or(self.name, |at| &self.name[..at])
    }

    /// On ELF, the `V1` of `f@V1` and of `f@@V1`.
    pub fn version(&self) -> Option<&'a [u8]> {
        let at = memchr::memrchr(b'@', self.name)?;
        Some(&self.name[at + 1..]).filter(|version| !version.is_empty())
    }

    /// A definition that tolerates no second one.
    pub fn is_strong(&self) -> bool {
        self.defined && self.binding == Binding::Global && !self.merged
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.kind, Kind::Data | Kind::ThreadLocal)
    }

    /// A reference that must be resolved.
    pub fn is_needed(&self) -> bool {
        !self.defined && self.binding == Binding::Global
    }
}

/// Stands for a name in every comparison, so that its bytes are fetched only once.
///
/// It has 96 bits: among ten million names, the odds that two share one are 1 in 10^15.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fingerprint([u32; 3]);

impl Fingerprint {
    #[inline(always)]
    pub fn of(name: &[u8]) -> Self {
        let hash = xxhash_rust::xxh3::xxh3_128(name);
        Self([hash as u32, (hash >> 32) as u32, (hash >> 64) as u32])
    }

    pub fn hash(self) -> u64 {
        u64::from(self.0[0]) << 32 | u64::from(self.0[1])
    }
}

impl std::hash::Hash for Fingerprint {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(Self::hash(*self));
    }
}
