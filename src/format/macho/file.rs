//! A Mach-O file with its load commands parsed. The modules beside this one read the rest.

use object::read::macho::{LoadCommandData, LoadCommandVariant, MachHeader, Section as _, Segment, SymbolTable};
use object::{Endianness, macho};

use crate::format::Result;
use crate::model::{ApplePlatform, Arch, Content, Deployment, Format, OsVersion, Target};

pub(super) trait Header: MachHeader<Endian = Endianness> {}

impl<H: MachHeader<Endian = Endianness>> Header for H {}

pub(super) struct MachO<'a, H: Header> {
    pub bytes: &'a [u8],
    pub header: &'a H,
    pub endian: Endianness,
    pub commands: Vec<LoadCommandData<'a, Endianness>>,
    /// Section number one comes first.
    pub sections: Vec<&'a H::Section>,
    pub symbols: SymbolTable<'a, H>,
}

impl<'a, H: Header> MachO<'a, H> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let header = H::parse(bytes, 0)?;
        let endian = header.endian()?;
        let mut file = Self {
            bytes,
            header,
            endian,
            commands: Vec::new(),
            sections: Vec::new(),
            symbols: SymbolTable::default(),
        };
        for command in header.load_commands(endian, bytes, 0)? {
            let command = command?;
            if let Some((segment, sections)) = H::Segment::from_command(command)? {
                file.sections.extend(segment.sections(endian, sections)?);
            } else if let Some(table) = command.symtab()? {
                file.symbols = table.symbols(endian, bytes)?;
            }
            file.commands.push(command);
        }
        Ok(file)
    }

    pub fn target(&self) -> Target {
        let cpu = self.header.cputype(self.endian);
        let arch = match cpu {
            macho::CPU_TYPE_ARM64 if self.header.cpusubtype(self.endian).0 & 0xff == macho::CPU_SUBTYPE_ARM64E.0 => {
                Arch::named("arm64e")
            }
            _ => Arch::named(
                cpu.name()
                    .map_or("unknown", |name| name.trim_start_matches("CPU_TYPE_")),
            ),
        };
        Target {
            format: Format::MachO,
            arch,
        }
    }

    pub fn deployments(&self) -> Vec<Deployment> {
        self.commands
            .iter()
            .filter_map(|command| self.deployment(command))
            .collect()
    }

    fn deployment(&self, command: &LoadCommandData<Endianness>) -> Option<Deployment> {
        let (platform, oldest) = match command.variant().ok()? {
            LoadCommandVariant::BuildVersion(build, ..) => (
                ApplePlatform::numbered(build.platform.get(self.endian).0)?,
                build.minos.get(self.endian),
            ),
            LoadCommandVariant::VersionMin(minimum) => {
                let device = match command.cmd() {
                    macho::LC_VERSION_MIN_IPHONEOS => ApplePlatform::IOS,
                    macho::LC_VERSION_MIN_TVOS => ApplePlatform::TVOS,
                    macho::LC_VERSION_MIN_WATCHOS => ApplePlatform::WATCHOS,
                    _ => ApplePlatform::MACOS,
                };
                (device.on(self.target().arch), minimum.version.get(self.endian))
            }
            _ => return None,
        };
        Some(Deployment {
            platform,
            oldest: OsVersion(oldest.0),
        })
    }

    pub fn content(&self, section: &H::Section) -> Content {
        let flags = section.flags(self.endian);
        match (flags.typ(), section.segment_name(), section.name()) {
            (_, _, b"__eh_frame" | b"__compact_unwind") => Content::Unwind,
            (_, b"__DWARF" | b"__LLVM", _) => Content::Metadata,
            _ if flags.intersects(macho::S_ATTR_PURE_INSTRUCTIONS | macho::S_ATTR_SOME_INSTRUCTIONS) => Content::Code,
            (macho::S_MOD_INIT_FUNC_POINTERS, ..) => Content::Initializers,
            (macho::S_MOD_TERM_FUNC_POINTERS, ..) => Content::Finalizers,
            (_, b"__TEXT" | b"__DATA_CONST", _) | (_, _, b"__const") => Content::Constants,
            _ => Content::Variables,
        }
    }
}
