//! What each processor's relocation types say about the use of a symbol.

use object::elf::*;

use crate::format::is_x86_branch;
use crate::model::Usage;

/// What lies around the place that a relocation patches.
#[derive(Clone, Copy)]
pub(super) enum Surroundings<'a> {
    Data,
    Code {
        bytes: &'a [u8],
        offset: u64,
    },
    /// Code that is not worth fetching. What may be a call then counts as one.
    UnreadCode,
}

impl Surroundings<'_> {
    fn is(self, instruction: fn(&[u8], u64) -> bool) -> bool {
        match self {
            Self::Data => false,
            Self::Code { bytes, offset } => instruction(bytes, offset),
            Self::UnreadCode => true,
        }
    }
}

#[inline(always)]
pub(super) fn of(machine: Machine, kind: RelocationType, around: Surroundings) -> Usage {
    match (machine, kind) {
        (EM_X86_64, R_X86_64_PLT32) | (EM_386, R_386_PLT32) if around.is(is_x86_branch) => Usage::Call,
        (EM_386, R_386_PC32) if around.is(is_x86_branch) => Usage::CallWithoutPlt,
        (EM_X86_64, R_X86_64_GOTPCRELX) if around.is(is_indirect_branch) => Usage::Call,
        (EM_AARCH64, R_AARCH64_CALL26 | R_AARCH64_JUMP26)
        | (EM_ARM, R_ARM_CALL | R_ARM_JUMP24 | R_ARM_THM_PC22 | R_ARM_THM_JUMP24)
        | (EM_RISCV, R_RISCV_CALL | R_RISCV_CALL_PLT | R_RISCV_JAL)
        | (EM_PPC, R_PPC_REL24 | R_PPC_PLTREL24)
        | (EM_PPC64, R_PPC64_REL24)
        | (EM_MIPS, R_MIPS_26 | R_MIPS_CALL16)
        | (EM_S390, R_390_PLT32DBL)
        | (EM_LOONGARCH, R_LARCH_B26) => Usage::Call,

        (EM_X86_64, R_X86_64_32 | R_X86_64_32S | R_X86_64_16 | R_X86_64_8)
        | (EM_AARCH64, R_AARCH64_ABS32 | R_AARCH64_ABS16 | R_AARCH64_MOVW_UABS_G0_NC)
        | (EM_ARM, R_ARM_MOVW_ABS_NC | R_ARM_THM_MOVW_ABS_NC)
        | (EM_RISCV, R_RISCV_HI20) => Usage::FixedAddress,

        (EM_X86_64, R_X86_64_PC32) | (EM_AARCH64, R_AARCH64_ADR_PREL_PG_HI21 | R_AARCH64_ADR_PREL_LO21)
        | (EM_AARCH64, R_AARCH64_PREL16 | R_AARCH64_PREL32 | R_AARCH64_PREL64)
        // The low bits that go with the distance to a page.
        | (EM_AARCH64, R_AARCH64_ADD_ABS_LO12_NC | R_AARCH64_LDST8_ABS_LO12_NC | R_AARCH64_LDST16_ABS_LO12_NC)
        | (EM_AARCH64, R_AARCH64_LDST32_ABS_LO12_NC | R_AARCH64_LDST64_ABS_LO12_NC) => {
            Usage::Relative
        }

        (EM_X86_64, R_X86_64_64)
        | (EM_386, R_386_32)
        | (EM_AARCH64, R_AARCH64_ABS64)
        | (EM_ARM, R_ARM_ABS32)
        | (EM_RISCV, R_RISCV_64) => Usage::Pointer,

        (EM_X86_64, R_X86_64_GOTPCREL | R_X86_64_GOTPCRELX | R_X86_64_REX_GOTPCRELX)
        | (EM_386, R_386_GOT32 | R_386_GOT32X)
        | (EM_AARCH64, R_AARCH64_LD64_GOT_LO12_NC | R_AARCH64_LD64_GOTPAGE_LO15) => Usage::GotEntry,
        (EM_386, R_386_GOTOFF) => Usage::FromGot,

        (EM_X86_64, R_X86_64_TPOFF32)
        | (EM_AARCH64, R_AARCH64_TLSLE_ADD_TPREL_HI12)
        | (EM_ARM, R_ARM_TLS_LE32)
        | (EM_RISCV, R_RISCV_TPREL_HI20) => Usage::FixedThreadLocal,

        _ => Usage::Other,
    }
}

/// `call *f@GOTPCREL(%rip)`, as `-fno-plt` writes it.
fn is_indirect_branch(code: &[u8], offset: u64) -> bool {
    matches!(
        usize::try_from(offset).ok().and_then(|offset| code.get(..offset)),
        Some([.., 0xff, 0x15 | 0x25])
    )
}
