//! The processor, system and floating-point ABI that an ELF file was built for.

use object::read::elf::SectionHeader;
use object::{Endianness, elf};

use super::{Elf, Header};
use crate::model::{Arch, Environment, Format, Target};

const TAG_CPU_ARCH_PROFILE: u64 = 7;
const TAG_ABI_FP_NUMBER_MODEL: u64 = 23;
const TAG_ABI_ENUM_SIZE: u64 = 26;
const TAG_ABI_VFP_ARGS: u64 = 28;
const TAG_COMPATIBILITY: u64 = 32;

pub(super) fn target<H: Header>(header: &H, endian: Endianness) -> Target {
    let machine = header.e_machine(endian);
    let name = match (machine, header.is_type_64(), header.is_big_endian()) {
        (elf::EM_X86_64, true, _) => "x86_64",
        (elf::EM_X86_64, false, _) => "x32",
        (elf::EM_386, ..) => "i686",
        (elf::EM_ARM, _, true) => "armeb",
        (elf::EM_AARCH64, false, _) => "aarch64_32",
        (elf::EM_AARCH64, _, true) => "aarch64_be",
        (elf::EM_RISCV, true, _) => "riscv64",
        (elf::EM_RISCV, false, _) => "riscv32",
        (elf::EM_PPC, _, false) => "powerpcle",
        (elf::EM_PPC64, _, false) => "powerpc64le",
        (elf::EM_MIPS, true, true) => "mips64",
        (elf::EM_MIPS, true, false) => "mips64el",
        (elf::EM_MIPS, false, false) => "mipsel",
        (elf::EM_S390, true, _) => "s390x",
        (elf::EM_SPARC32PLUS, ..) => "sparc",
        (elf::EM_SPARCV9, ..) => "sparc64",
        (elf::EM_LOONGARCH, true, _) => "loongarch64",
        (elf::EM_LOONGARCH, false, _) => "loongarch32",
        (elf::EM_68K, ..) => "m68k",
        _ => machine.name().map_or("", |name| name.trim_start_matches("EM_")),
    };
    let arch = if name.is_empty() {
        Arch::named(&format!("machine{}", machine.0))
    } else {
        Arch::named(name)
    };
    Target {
        format: Format::Elf,
        arch,
    }
}

impl<H: Header> Elf<'_, H> {
    pub(super) fn target(&self) -> Target {
        target(self.header, self.endian)
    }

    pub(super) fn environment(&self) -> Option<Environment> {
        let comment = self.section_data(b".comment").unwrap_or_default();
        let made_by = |name: &[u8]| memchr::memmem::find(comment, name).is_some();
        if made_by(b"Android") || self.section_data(b".note.android.ident").is_some() {
            Some(Environment::Android)
        } else if matches!(
            self.header.e_ident().os_abi,
            elf::ELFOSABI_FREEBSD | elf::ELFOSABI_NETBSD | elf::ELFOSABI_OPENBSD
        ) {
            Some(Environment::Bsd)
        } else if self.arm_attribute(TAG_CPU_ARCH_PROFILE) == Some(u64::from(b'M'))
            || self.arm_attribute(TAG_ABI_ENUM_SIZE) == Some(1)
        {
            Some(Environment::BareMetal)
        } else {
            None
        }
    }

    pub(super) fn float_abi(&self) -> Option<&'static str> {
        match self.header.e_machine(self.endian) {
            // A unit that does no floating-point arithmetic suits every ABI.
            elf::EM_ARM if self.arm_attribute(TAG_ABI_FP_NUMBER_MODEL).unwrap_or(0) == 0 => None,
            elf::EM_ARM => ["soft-float", "hard-float"]
                .get(self.arm_attribute(TAG_ABI_VFP_ARGS).unwrap_or(0) as usize)
                .copied(),
            elf::EM_RISCV => {
                let has_code = self.sections.iter().any(|section| {
                    section.sh_flags(self.endian).contains(elf::SHF_EXECINSTR)
                        && section.sh_size(self.endian).into() > 0
                });
                let abi = (self.header.e_flags(self.endian).0 >> 1) & 3;
                has_code.then_some(["soft-float", "single-float", "double-float", "quad-float"][abi as usize])
            }
            _ => None,
        }
    }

    /// ARM's `Tag_ABI_VFP_args`, where the unit has it. GCC leaves it out for soft-float.
    pub(super) fn stated_float_abi(&self) -> Option<&'static str> {
        let value = self.arm_attribute(TAG_ABI_VFP_ARGS)?;
        ["soft-float", "hard-float", "of its toolchain's own float ABI"]
            .get(value as usize)
            .copied()
    }

    /// A number among the build attributes of the ARM EABI.
    fn arm_attribute(&self, wanted: u64) -> Option<u64> {
        if self.header.e_machine(self.endian) != elf::EM_ARM {
            return None;
        }
        let (_, section) = self.sections.section_by_name(self.endian, b".ARM.attributes")?;
        let mut vendors = section
            .attributes(self.endian, self.bytes)
            .ok()?
            .subsections()
            .ok()?
            .map_while(Result::ok);
        let mut reader = vendors
            .find(|vendor| vendor.vendor() == b"aeabi")?
            .subsubsections()
            .next()
            .ok()??
            .attributes();
        while let Some(tag) = reader.read_tag().ok()? {
            let is_string = matches!(tag, 4 | 5) || tag > TAG_COMPATIBILITY && tag % 2 == 1;
            let number = if is_string {
                None
            } else {
                Some(reader.read_integer().ok()?)
            };
            if tag == wanted {
                return number;
            }
            if is_string || tag == TAG_COMPATIBILITY {
                reader.read_string().ok()?;
            }
        }
        None
    }
}
