//! One entry of the tree, with the attributes that say what it is and where it was written.

use gimli::{
    AttributeValue as Value, DebuggingInformationEntry, DwAte, DwTag, Endianity, Operation, Reader, Result, Section,
    SectionId, UnitOffset,
};

use super::reader::{Bytes, Dwarf, Unit};

/// How one entry names another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EntryRef {
    Info(usize),
    Types(usize),
    Signature(u64),
}

impl EntryRef {
    pub fn within(unit: &Unit, offset: UnitOffset) -> Self {
        let offset = unit.header.offset().0.wrapping_add(offset.0);
        if unit.header.section() == SectionId::DebugTypes {
            Self::Types(offset)
        } else {
            Self::Info(offset)
        }
    }

    fn of(unit: &Unit, value: Value<Bytes>) -> Option<Self> {
        match value {
            Value::UnitRef(offset) => Some(Self::within(unit, offset)),
            Value::DebugInfoRef(offset) => Some(Self::Info(offset.0)),
            Value::DebugTypesRef(signature) => Some(Self::Signature(signature.0)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(in crate::debug) struct Entry<'a> {
    pub tag: Option<DwTag>,
    pub name: Option<&'a [u8]>,
    pub link_name: Option<&'a [u8]>,
    pub(super) file: Option<u32>,
    pub(super) line: Option<u32>,
    pub(super) ty: Option<EntryRef>,
    /// The entry that this one completes, is a copy of, or stands for.
    pub(super) origin: Option<EntryRef>,
    pub is_declaration: bool,
    /// A function with code, of its own or inlined.
    pub has_body: bool,
    pub is_external: bool,
    pub is_artificial: bool,
    pub is_prototyped: bool,
    pub is_virtual: bool,
    pub is_thread_local: bool,
    pub encoding: Option<DwAte>,
    pub size: Option<u64>,
    /// The width of a bit-field.
    pub bits: Option<u32>,
    /// A member's offset in bits, an array's length, an enumerator's value or a variable's address.
    pub number: Option<u64>,
}

impl<'a> Dwarf<'a> {
    pub(super) fn entry(&self, at: usize, raw: &DebuggingInformationEntry<Bytes<'a>>) -> Result<Entry<'a>> {
        let unit = &self.units[at];
        let mut entry = Entry {
            tag: Some(raw.tag),
            ..Entry::default()
        };
        self.spend(size_of::<Entry>() + raw.attrs().len())?;

        for attribute in raw.attrs() {
            let value = attribute.raw_value();
            let number = value.udata_value();
            let is_set = value == Value::Flag(true);

            match attribute.name() {
                gimli::DW_AT_name => entry.name = Some(self.string(unit, value)?),
                gimli::DW_AT_linkage_name | gimli::DW_AT_MIPS_linkage_name => {
                    entry.link_name = Some(self.string(unit, value)?)
                }
                gimli::DW_AT_decl_file => entry.file = number.and_then(|index| self.file_number(at, index)),
                gimli::DW_AT_decl_line => entry.line = number.map(|line| line as u32),
                gimli::DW_AT_type => entry.ty = EntryRef::of(unit, value),
                gimli::DW_AT_specification | gimli::DW_AT_abstract_origin | gimli::DW_AT_signature => {
                    entry.origin = EntryRef::of(unit, value);
                }
                gimli::DW_AT_declaration => entry.is_declaration = is_set,
                gimli::DW_AT_low_pc | gimli::DW_AT_ranges => entry.has_body = true,
                gimli::DW_AT_inline => {
                    let inlining = value.u8_value().map(gimli::DwInl);
                    entry.has_body |= matches!(inlining, Some(gimli::DW_INL_inlined | gimli::DW_INL_declared_inlined));
                }
                gimli::DW_AT_external => entry.is_external = is_set,
                gimli::DW_AT_artificial => entry.is_artificial = is_set,
                gimli::DW_AT_prototyped => entry.is_prototyped = is_set,
                gimli::DW_AT_virtuality => entry.is_virtual = number != Some(0),
                gimli::DW_AT_encoding => entry.encoding = value.u8_value().map(DwAte),
                gimli::DW_AT_byte_size => entry.size = number,
                gimli::DW_AT_bit_size => entry.bits = number.map(|bits| bits as u32),
                gimli::DW_AT_count | gimli::DW_AT_data_bit_offset => entry.number = number,
                gimli::DW_AT_upper_bound => entry.number = number.map(|last| last.wrapping_add(1)),
                gimli::DW_AT_const_value if raw.tag == gimli::DW_TAG_enumerator => entry.number = signed(&value),
                gimli::DW_AT_data_member_location => {
                    // DWARF 2 gives the offset as an expression.
                    let bytes = number.or_else(|| self.operand(unit, &value));
                    entry.number = bytes.map(|bytes| bytes.wrapping_mul(8));
                }
                gimli::DW_AT_location if raw.tag == gimli::DW_TAG_variable => {
                    entry.number = self.operand(unit, &value);
                    entry.is_thread_local = operations(unit, &value).any(|operation| operation == Operation::TLS);
                }
                _ => {}
            }
        }

        if let Some(from_top) = raw.attr_value_raw(gimli::DW_AT_bit_offset).as_ref().and_then(signed) {
            entry.number = self.bit_field_offset(&entry, from_top);
        }
        Ok(entry)
    }

    /// Older DWARF counts a bit-field's place from the most significant bit of its word.
    fn bit_field_offset(&self, entry: &Entry, from_top: u64) -> Option<u64> {
        let word_start = entry.number.unwrap_or(0);
        let word_bits = entry.size?.wrapping_mul(8);
        let from_bottom = word_bits.wrapping_sub(from_top).wrapping_sub(entry.bits?.into());

        let is_little_endian = self.sections.debug_info.reader().endian().is_little_endian();
        let within_word = if is_little_endian { from_bottom } else { from_top };
        Some(word_start.wrapping_add(within_word))
    }

    /// The fixed address or offset that an expression starts with.
    fn operand(&self, unit: &Unit<'a>, value: &Value<Bytes<'a>>) -> Option<u64> {
        let terms = operations(unit, value).map_while(|operation| match operation {
            Operation::Address { address: value } | Operation::PlusConstant { value } => Some(value),
            Operation::AddressIndex { index } => self.sections.address(unit, index).ok(),
            _ => None,
        });
        terms.reduce(u64::wrapping_add)
    }
}

fn signed(value: &Value<Bytes>) -> Option<u64> {
    value
        .udata_value()
        .or_else(|| value.sdata_value().map(i64::cast_unsigned))
}

fn operations<'a>(unit: &Unit, value: &Value<Bytes<'a>>) -> impl Iterator<Item = Operation<Bytes<'a>>> {
    let mut operations = value
        .exprloc_value()
        .map(|expression| expression.operations(unit.encoding()));
    std::iter::from_fn(move || operations.as_mut()?.next().ok()?)
}
