//! What a unit was built for.

use std::fmt;

use super::words::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Format {
    Elf,
    Coff,
    MachO,
}

impl Format {
    /// Whether a name can carry a version, as in `memcpy@GLIBC_2.2.5`.
    pub fn has_symbol_versions(self) -> bool {
        match self {
            Self::Elf => true,
            Self::Coff | Self::MachO => false,
        }
    }

    /// Whether code reaches a shared library's `f` through a pointer that is named `__imp_f`.
    pub fn has_dll_imports(self) -> bool {
        match self {
            Self::Coff => true,
            Self::Elf | Self::MachO => false,
        }
    }

    /// Whether a C name can state its calling convention and argument bytes, as in `_add@8`.
    pub fn has_decorated_names(self) -> bool {
        match self {
            Self::Coff => true,
            Self::Elf | Self::MachO => false,
        }
    }
}

/// A processor with its width and byte order, under the name that target triples use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Arch([u8; 16]);

impl Arch {
    pub const X86: Self = Self::spelled("i686");
    pub const X86_64: Self = Self::spelled("x86_64");
    pub const ARM: Self = Self::spelled("arm");
    pub const AARCH64: Self = Self::spelled("aarch64");
    /// A COFF unit with no code, which suits every processor.
    pub const ANY: Self = Self::spelled("any");

    const fn spelled(name: &str) -> Self {
        let mut letters = [0; 16];
        let mut at = 0;
        while at < name.len() && at < letters.len() {
            letters[at] = name.as_bytes()[at];
            at += 1;
        }
        Self(letters)
    }

    /// Accepts the spellings of triples, Apple's `-arch` and Microsoft's `/machine`.
    pub fn named(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "i386" | "i486" | "i586" | "x86" => Self::X86,
            "amd64" | "x64" | "x86-64" | "x86_64h" => Self::X86_64,
            "arm64" => Self::AARCH64,
            "bpfel" | "bpfeb" => Self::spelled("bpf"),
            "sparcv9" => Self::spelled("sparc64"),
            "ppc" => Self::spelled("powerpc"),
            "ppc64" => Self::spelled("powerpc64"),
            "ppc64le" => Self::spelled("powerpc64le"),
            name if name.starts_with("armeb") || name.starts_with("thumbeb") => Self::spelled("armeb"),
            name if name.starts_with("armv") || name.starts_with("thumb") => Self::ARM,
            name if name.starts_with("riscv32") => Self::spelled("riscv32"),
            name if name.starts_with("riscv64") => Self::spelled("riscv64"),
            name => Self::spelled(name),
        }
    }

    /// Whether both are widths or byte orders of one processor, which one build of a tool usually serves.
    pub fn is_akin_to(self, other: Self) -> bool {
        const FAMILIES: [&str; 7] = [
            "i686 x86_64 x32",
            "arm* aarch64*",
            "mips*",
            "powerpc*",
            "riscv*",
            "s390*",
            "sparc*",
        ];
        let has_both = |family: &&str| listed(family, self.name()) && listed(family, other.name());
        self == other || FAMILIES.iter().any(has_both)
    }

    pub fn name(&self) -> &str {
        str::from_utf8(&self.0).map_or("unknown", |name| name.trim_end_matches('\0'))
    }
}

/// Units of different targets never link together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Target {
    pub format: Format,
    pub arch: Arch,
}

impl Target {
    pub fn from_triple(triple: &str) -> Self {
        let has = |parts: &[&str]| parts.iter().any(|part| triple.contains(part));
        let format = if has(&["-apple", "-darwin", "-macho"]) {
            Format::MachO
        } else if has(&["-windows", "-mingw", "-cygwin", "-win32", "-uefi"]) && !triple.ends_with("-elf") {
            Format::Coff
        } else {
            Format::Elf
        };
        let processor = if triple.ends_with("x32") {
            "x32"
        } else {
            triple.split('-').next().unwrap_or(triple)
        };
        Self {
            format,
            arch: Arch::named(processor),
        }
    }

    /// Whether a unit built for `other` can join a link for this target.
    pub fn accepts(self, other: Self) -> bool {
        self.format == other.format && (self.arch == other.arch || other.arch == Arch::ANY)
    }

    /// Whether the compiler puts `_` before every C name.
    pub fn has_underscore(self) -> bool {
        match self.format {
            Format::Elf => false,
            Format::Coff => self.arch == Arch::X86,
            Format::MachO => true,
        }
    }

    /// Whether functions have a choice of calling conventions that shows in their names.
    pub fn has_conventions(self) -> bool {
        self.format.has_decorated_names() && self.arch == Arch::X86
    }

    /// Whether units may differ in how they pass floating-point arguments.
    pub fn has_float_abis(self) -> bool {
        match self.format {
            Format::Elf => self.arch == Arch::ARM || self.arch.name().starts_with("riscv"),
            Format::Coff | Format::MachO => false,
        }
    }

    /// The link name of a plain C name.
    pub fn link_name(self, name: &str) -> String {
        let prefix = if self.has_underscore() { "_" } else { "" };
        format!("{prefix}{name}")
    }

    /// [`Self::link_name`], as symbol tables have it.
    pub fn spell(self, name: &str) -> Vec<u8> {
        self.link_name(name).into_bytes()
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.format, self.arch.name()) {
            (Format::Elf, arch) => write!(f, "{arch}-elf"),
            (Format::Coff, arch) => write!(f, "{arch}-coff"),
            (Format::MachO, "aarch64") => write!(f, "arm64-macho"),
            (Format::MachO, arch) => write!(f, "{arch}-macho"),
        }
    }
}

/// The system around a target, which decides what its runtime supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Environment {
    Linux,
    Android,
    Bsd,
    BareMetal,
    Mingw,
    Msvc,
    Apple,
}

impl Environment {
    pub fn from_triple(triple: &str) -> Self {
        let has = |part: &str| triple.contains(part);
        match Target::from_triple(triple).format {
            Format::MachO => Self::Apple,
            Format::Coff if has("mingw") || has("gnu") || has("cyg") => Self::Mingw,
            Format::Coff => Self::Msvc,
            Format::Elf if has("android") => Self::Android,
            Format::Elf if has("bsd") => Self::Bsd,
            Format::Elf if has("linux") => Self::Linux,
            Format::Elf => Self::BareMetal,
        }
    }
}

/// One of Apple's systems. They share processors, yet code for one does not link with code for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ApplePlatform(u32);

/// In the order of their numbers in `LC_BUILD_VERSION`, from one: the word of `-platform_version`, and the name.
const APPLE_PLATFORMS: [(&str, &str); 12] = [
    ("macos", "macOS"),
    ("ios", "iOS"),
    ("tvos", "tvOS"),
    ("watchos", "watchOS"),
    ("bridgeos", "bridgeOS"),
    ("mac-catalyst", "Mac Catalyst"),
    ("ios-simulator", "the iOS Simulator"),
    ("tvos-simulator", "the tvOS Simulator"),
    ("watchos-simulator", "the watchOS Simulator"),
    ("driverkit", "DriverKit"),
    ("xros", "visionOS"),
    ("xros-simulator", "the visionOS Simulator"),
];

impl ApplePlatform {
    pub const MACOS: Self = Self(1);
    pub const IOS: Self = Self(2);
    pub const TVOS: Self = Self(3);
    pub const WATCHOS: Self = Self(4);

    /// By its number in `LC_BUILD_VERSION`.
    pub fn numbered(number: u32) -> Option<Self> {
        (1..=APPLE_PLATFORMS.len() as u32)
            .contains(&number)
            .then_some(Self(number))
    }

    /// Accepts the words and numbers of `-platform_version`, and the spellings of triples and stubs.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace(' ', "-").replace("visionos", "xros");
        let word = match name.as_str() {
            "macosx" | "osx" => "macos",
            "maccatalyst" | "ios-macabi" => "mac-catalyst",
            word => word,
        };
        match APPLE_PLATFORMS.iter().position(|&(known, _)| known == word) {
            Some(at) => Self::numbered(at as u32 + 1),
            None => Self::numbered(word.parse().ok()?),
        }
    }

    /// As `-platform_version` has it.
    pub fn word(self) -> &'static str {
        APPLE_PLATFORMS[self.0 as usize - 1].0
    }

    /// The device that a simulator stands for. Any other platform is its own.
    pub fn device(self) -> Self {
        Self::named(self.word().trim_end_matches("-simulator")).unwrap_or(self)
    }

    /// Before `LC_BUILD_VERSION`, only the processor told a simulator from its device.
    pub fn on(self, arch: Arch) -> Self {
        let is_intel = [Arch::X86, Arch::X86_64].contains(&arch);
        let simulator = Self::named(&format!("{}-simulator", self.word()));
        simulator.filter(|_| is_intel).unwrap_or(self)
    }
}

impl fmt::Display for ApplePlatform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(APPLE_PLATFORMS[self.0 as usize - 1].1)
    }
}

/// A release of one of Apple's systems, packed as load commands have it: `0x000d_0100` is 13.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct OsVersion(pub u32);

impl OsVersion {
    /// `13`, `13.1` or `13.1.2`. Any other text is version zero.
    pub fn parse(text: &str) -> Self {
        let mut parts = text.split('.').map(|part| part.parse().unwrap_or(0));
        let [major, minor, patch] = [0xffff, 0xff, 0xff].map(|most: u32| parts.next().unwrap_or(0).min(most));
        Self(major << 16 | minor << 8 | patch)
    }
}

impl fmt::Display for OsVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0 >> 16, self.0 >> 8 & 0xff)?;
        match self.0 & 0xff {
            0 => Ok(()),
            patch => write!(f, ".{patch}"),
        }
    }
}

/// Apple's "deployment target": the system that code is for, and the oldest release on which it may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Deployment {
    pub platform: ApplePlatform,
    /// Zero where it is not stated.
    pub oldest: OsVersion,
}

impl Deployment {
    /// As `arm64-apple-ios14.0.0-simulator`. None for a triple that names none of Apple's platforms.
    pub fn from_triple(triple: &str) -> Option<Self> {
        let mut parts = triple.split('-').skip(2);
        let system = parts.next()?;
        let (name, version) = system.split_at(
            system
                .find(|letter: char| letter.is_ascii_digit())
                .unwrap_or(system.len()),
        );
        let variant = parts
            .next()
            .and_then(|variant| ApplePlatform::named(&format!("{name}-{variant}")));
        let platform = variant.or(ApplePlatform::named(name))?;
        Some(Self {
            platform: platform.on(Target::from_triple(triple).arch),
            oldest: OsVersion::parse(version),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triple_gives_apples_platform_and_release() {
        let shown = |triple| Deployment::from_triple(triple).map(|it| format!("{} {}", it.platform.word(), it.oldest));
        assert_eq!(shown("arm64-apple-macosx13.1.0").unwrap(), "macos 13.1");
        assert_eq!(
            shown("arm64-apple-ios14.0.2-simulator").unwrap(),
            "ios-simulator 14.0.2"
        );
        assert_eq!(shown("x86_64-apple-ios12").unwrap(), "ios-simulator 12.0");
        assert_eq!(shown("x86_64-apple-ios14-macabi").unwrap(), "mac-catalyst 14.0");
        assert_eq!(shown("x86_64-apple-darwin"), None);
        assert_eq!(shown("x86_64-unknown-linux-gnu"), None);
    }
}
