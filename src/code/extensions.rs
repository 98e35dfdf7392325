//! The extensions of the x86 instruction set that some code uses, and the signs that it was built without them.

use std::fmt;

use iced_x86::{CpuidFeature, Decoder, DecoderOptions, Instruction, Mnemonic, Register};

use crate::model::Arch;

/// Those that compilers use unasked once a flag allows it, oldest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extension {
    Popcnt,
    Avx,
    Lzcnt,
    Bmi1,
    Bmi2,
    Fma,
    Avx2,
    Avx512,
}

impl Extension {
    const ALL: [Self; 8] = [
        Self::Popcnt,
        Self::Avx,
        Self::Lzcnt,
        Self::Bmi1,
        Self::Bmi2,
        Self::Fma,
        Self::Avx2,
        Self::Avx512,
    ];

    fn of(feature: CpuidFeature) -> Option<Self> {
        match feature {
            CpuidFeature::POPCNT => Some(Self::Popcnt),
            CpuidFeature::AVX => Some(Self::Avx),
            CpuidFeature::LZCNT => Some(Self::Lzcnt),
            CpuidFeature::BMI1 => Some(Self::Bmi1),
            CpuidFeature::BMI2 => Some(Self::Bmi2),
            CpuidFeature::FMA => Some(Self::Fma),
            CpuidFeature::AVX2 => Some(Self::Avx2),
            CpuidFeature::AVX512F | CpuidFeature::AVX512VL | CpuidFeature::AVX512BW | CpuidFeature::AVX512DQ => {
                Some(Self::Avx512)
            }
            _ => None,
        }
    }

    /// Whether the flag that allows it allows AVX too.
    fn implies_avx(self) -> bool {
        matches!(self, Self::Avx | Self::Fma | Self::Avx2 | Self::Avx512)
    }
}

impl fmt::Display for Extension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Popcnt => "POPCNT",
            Self::Avx => "AVX",
            Self::Lzcnt => "LZCNT",
            Self::Bmi1 => "BMI1",
            Self::Bmi2 => "BMI2",
            Self::Fma => "FMA",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}

/// What kinds of instruction a function or a unit has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Survey {
    /// A bit for each [`Extension`].
    extensions: u8,
    /// With AVX allowed, a compiler writes `vmulss` for every `mulss`.
    pub has_legacy_sse: bool,
    /// With BMI2 allowed, it writes `shlx` for `shl %cl, %eax`.
    pub has_legacy_shift: bool,
    /// In bytes.
    pub widest_vector: usize,
    pub has_cpuid: bool,
}

impl Survey {
    /// The bits of an address, or None for a processor other than x86.
    pub fn bitness(arch: Arch) -> Option<u32> {
        match arch {
            Arch::X86 => Some(32),
            Arch::X86_64 => Some(64),
            _ => None,
        }
    }

    pub fn of(function: &[u8], arch: Arch) -> Self {
        let mut survey = Self::default();
        if let Some(bitness) = Self::bitness(arch) {
            // What does not decode is the jump table that Clang on Mach-O, and MSVC, put after a function.
            let instructions = Decoder::new(bitness, function, DecoderOptions::NONE).into_iter();
            for instruction in instructions.take_while(|instruction| !instruction.is_invalid()) {
                survey.add(&instruction);
            }
        }
        survey
    }

    fn add(&mut self, instruction: &Instruction) {
        match instruction.mnemonic() {
            // This is also `rep bsf`, which compilers write for every processor.
            Mnemonic::Tzcnt => return,
            Mnemonic::Cpuid => self.has_cpuid = true,
            Mnemonic::Shl | Mnemonic::Shr | Mnemonic::Sar => {
                let is_wide = instruction.op0_register().size() >= 4;
                self.has_legacy_shift |= is_wide && instruction.op1_register() == Register::CL;
            }
            _ => {}
        }

        let registers = [instruction.op0_register(), instruction.op1_register()];
        let vectors = registers.iter().filter(|register| register.is_vector_register());
        let width = vectors.map(|register| register.size()).max().unwrap_or(0);
        self.widest_vector = self.widest_vector.max(width);

        for &feature in instruction.cpuid_features() {
            self.has_legacy_sse |= width > 0 && matches!(feature, CpuidFeature::SSE | CpuidFeature::SSE2);
            if let Some(extension) = Extension::of(feature) {
                self.extensions |= 1 << extension as u8;
            }
        }
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self {
            extensions: self.extensions | other.extensions,
            has_legacy_sse: self.has_legacy_sse || other.has_legacy_sse,
            has_legacy_shift: self.has_legacy_shift || other.has_legacy_shift,
            widest_vector: self.widest_vector.max(other.widest_vector),
            has_cpuid: self.has_cpuid || other.has_cpuid,
        }
    }

    pub fn uses(self, extension: Extension) -> bool {
        self.extensions & 1 << extension as u8 != 0
    }

    /// Those that it uses and `other` does not, oldest first.
    pub fn beyond(self, other: Self) -> impl Iterator<Item = Extension> {
        let all = Extension::ALL.into_iter();
        all.filter(move |&extension| self.uses(extension) && !other.uses(extension))
    }

    fn uses_any_avx(self) -> bool {
        self.beyond(Self::default()).any(Extension::implies_avx)
    }

    /// Code that has both encodings chooses between them as it runs, and is neither.
    pub fn is_built_with_avx(self) -> bool {
        self.uses_any_avx() && !self.has_legacy_sse
    }

    pub fn is_built_without_avx(self) -> bool {
        self.has_legacy_sse && !self.uses_any_avx()
    }
}
