//! A set of names from the built-in tables: some spelled out, and some known by their start.

use foldhash::HashSet;

use crate::model::Name;

pub(super) const FRAMEWORKS: &str = include_str!("frameworks.txt");
const TABLES: [&str; 3] = [include_str!("families.txt"), FRAMEWORKS, include_str!("exports.txt")];

/// An Objective-C class goes by its own name, whichever of these a symbol has before it.
const CLASS_MARKS: [&[u8]; 4] = [
    b"OBJC_CLASS_$_",
    b"OBJC_METACLASS_$_",
    b"OBJC_EHTYPE_$_",
    b"OBJC_IVAR_$_",
];
/// A shorter name of a library, such as `z` or `rt`, starts too many names by chance.
const SHORTEST_TELLING_NAME: usize = 3;

#[derive(Default)]
pub(in crate::toolchain) struct KnownNames {
    exact: HashSet<&'static [u8]>,
    prefixes: Vec<Prefix>,
    /// MSVC spells a scope from the inside out, so its standard library has no common prefix.
    msvc_std: bool,
}

enum Prefix {
    /// `sqlite3_*`.
    Plain(&'static [u8]),
    /// `CF^`, which is followed by words in capitals: `CFRelease`, but not `CFG_read`.
    BeforeWords(&'static [u8]),
    /// A library's own name in either case, as in `nghttp2_submit` or `ZSTD_compress`.
    Library(String),
    /// A Swift name starts with its module, and that with its length, as in `$s10Foundation4DataV`.
    SwiftModule(String),
}

/// Each `[name]` of a table, with the text below it. A heading may have several names.
pub(super) fn sections(table: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let headed = table.split('[').filter_map(|section| section.split_once(']'));
    headed.flat_map(|(heading, body)| heading.split(' ').map(move |name| (name, body)))
}

impl KnownNames {
    pub fn of(wanted: &[&str]) -> Self {
        let mut known = Self {
            msvc_std: wanted.contains(&"msvc"),
            ..Self::default()
        };
        let lines = TABLES
            .into_iter()
            .flat_map(sections)
            .filter(|(name, _)| wanted.contains(name))
            .flat_map(|(_, body)| body.lines());
        let without_comments = lines.filter(|line| !line.starts_with('#'));
        known.add(without_comments.flat_map(str::split_ascii_whitespace));
        known
    }

    pub fn of_framework(name: &str) -> Self {
        let mut known = Self::of(&[name]);
        known.prefixes.push(Prefix::swift_module(name));
        known
    }

    /// For a library of which nothing is known but its name.
    pub fn named_after(library: &str) -> Self {
        // As in `-lglib-2.0` and `-lswiftDispatch`.
        let name = library.split(['-', '.']).next().unwrap_or(library);
        let mut known = Self::default();
        if name.len() >= SHORTEST_TELLING_NAME {
            let module = name.strip_prefix("swift").unwrap_or(name);
            known.prefixes = vec![Prefix::Library(name.to_owned()), Prefix::swift_module(module)];
        }
        known
    }

    pub(super) fn add(&mut self, words: impl Iterator<Item = &'static str>) {
        for word in words.map(str::as_bytes) {
            match word {
                [prefix @ .., b'*'] => self.prefixes.push(Prefix::Plain(prefix)),
                [prefix @ .., b'^'] => self.prefixes.push(Prefix::BeforeWords(prefix)),
                _ => {
                    self.exact.insert(word);
                }
            }
        }
    }

    pub fn exact(&self) -> impl Iterator<Item = &'static [u8]> {
        self.exact.iter().copied()
    }

    pub fn contains(&self, name: Name) -> bool {
        let source = without_class_mark(name.bare);
        // Apple's libraries have variants such as `stat$INODE64`.
        let plain = source.split(|&byte| byte == b'$').next().unwrap_or_default();
        [plain, name.bare, name.direct()]
            .iter()
            .any(|spelling| self.exact.contains(spelling))
            || self
                .prefixes
                .iter()
                .any(|prefix| prefix.starts(source) || prefix.starts(name.direct()))
            || self.msvc_std && name.bare.starts_with(b"?") && is_msvc_std(name)
    }

    /// A library that defines more names with a prefix than it lacks has that prefix for its own,
    /// so what it lacks are holes. `CGIParse` is then not taken for a function of Core Graphics.
    pub fn forget_prefixes_of<'n>(&mut self, defined: &(impl Iterator<Item = Name<'n>> + Clone), lacking: &[Name]) {
        self.prefixes.retain(|prefix| {
            let has_it = |name: &Name| prefix.starts(without_class_mark(name.bare));
            let lacked = lacking.iter().filter(|name| has_it(name)).count();
            lacked > 0 && defined.clone().filter(has_it).nth(lacked).is_none()
        });
    }
}

impl Prefix {
    fn swift_module(name: &str) -> Self {
        Self::SwiftModule(format!("$s{}{name}", name.len()))
    }

    fn starts(&self, name: &[u8]) -> bool {
        match self {
            Self::Plain(prefix) => name.starts_with(prefix),
            Self::BeforeWords(prefix) => name
                .strip_prefix(*prefix)
                .is_some_and(|rest| rest.first().is_some_and(u8::is_ascii_uppercase) && !rest.contains(&b'_')),
            Self::Library(library) => name
                .get(..library.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(library.as_bytes())),
            Self::SwiftModule(module) => name.starts_with(module.as_bytes()),
        }
    }
}

fn without_class_mark(name: &[u8]) -> &[u8] {
    CLASS_MARKS
        .iter()
        .find_map(|mark| name.strip_prefix(*mark))
        .unwrap_or(name)
}

fn is_msvc_std(name: Name) -> bool {
    match name.cpp() {
        Some(cpp) => cpp.path[0] == "std" || cpp.path[0] == "Concurrency",
        None => memchr::memmem::find(name.bare, b"@std@@").is_some(),
    }
}
