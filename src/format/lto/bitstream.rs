//! The container of LLVM bitcode: blocks that state their length, and hold records and further blocks.

const MAGIC: &[u8] = b"BC\xc0\xde";
const WRAPPER_MAGIC: &[u8] = b"\xde\xc0\x17\x0b";
const TOP_LEVEL_WIDTH: u64 = 2;

const END_BLOCK: u64 = 0;
const ENTER_BLOCK: u64 = 1;
const DEFINE_ABBREVIATION: u64 = 2;
const PLAIN_RECORD: u64 = 3;
const FIRST_ABBREVIATION: u64 = 4;

const SIX_BIT_LETTERS: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
/// Of an abbreviation. LLVM's longest has about twenty, and each costs time in every record without taking a bit.
const MOST_FIELDS: u64 = 64;

pub(super) struct Block<'a> {
    pub id: u64,
    /// The bits that the code of each record takes.
    width: u64,
    body: &'a [u8],
}

/// None where the stream is cut short or garbled.
pub(super) fn blocks(bytes: &[u8]) -> Option<Vec<Block<'_>>> {
    let mut bits = Bits::new(unwrapped(bytes)?.strip_prefix(MAGIC)?);
    let mut blocks = Vec::new();
    // What follows the last block is an archive's padding.
    while bits.fixed(TOP_LEVEL_WIDTH) == Some(ENTER_BLOCK) {
        blocks.push(bits.block()?);
    }
    Some(blocks)
}

/// Apple's targets put a header before the stream, with its offset and size.
fn unwrapped(bytes: &[u8]) -> Option<&[u8]> {
    if !bytes.starts_with(WRAPPER_MAGIC) {
        return Some(bytes);
    }
    let mut header = Bits::new(bytes.get(8..)?);
    let (offset, size) = (header.fixed(32)?, header.fixed(32)?);
    Bits { bytes, at: offset * 8 }.take(size)
}

impl<'a> Block<'a> {
    /// They end early where the block is garbled, or uses an abbreviation that it does not define itself.
    pub fn items(&self) -> Items<'a> {
        Items {
            bits: Bits::new(self.body),
            width: self.width,
            abbreviations: Vec::new(),
        }
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'a>> + use<'a> {
        self.items().filter_map(|item| match item {
            Item::Record(record) => Some(record),
            Item::Block(_) => None,
        })
    }

    /// The bytes of a block that has one record, of a code and a blob.
    pub fn blob(&self) -> Option<&'a [u8]> {
        self.records().next()?.blob
    }
}

pub(super) enum Item<'a> {
    Block(Block<'a>),
    Record(Record<'a>),
}

pub(super) struct Record<'a> {
    pub code: u64,
    pub operands: Vec<u64>,
    pub blob: Option<&'a [u8]>,
}

impl Record<'_> {
    /// For a record that has one letter in each operand.
    pub fn text(&self) -> String {
        self.operands.iter().map(|&letter| char::from(letter as u8)).collect()
    }
}

/// How an abbreviation stores one field of a record.
#[derive(Clone, Copy)]
enum Field {
    Literal(u64),
    Fixed(u64),
    Variable(u64),
    /// A count, and that many of the next field.
    Array,
    SixBitLetter,
    Blob,
}

pub(super) struct Items<'a> {
    bits: Bits<'a>,
    width: u64,
    abbreviations: Vec<Vec<Field>>,
}

impl<'a> Iterator for Items<'a> {
    type Item = Item<'a>;

    fn next(&mut self) -> Option<Item<'a>> {
        loop {
            let fields = match self.bits.fixed(self.width)? {
                END_BLOCK => return None,
                ENTER_BLOCK => return self.bits.block().map(Item::Block),
                DEFINE_ABBREVIATION => {
                    self.abbreviations.push(self.bits.abbreviation()?);
                    continue;
                }
                PLAIN_RECORD => &[Field::Variable(6), Field::Array, Field::Variable(6)][..],
                number => self
                    .abbreviations
                    .get(usize::try_from(number - FIRST_ABBREVIATION).ok()?)?,
            };
            return self.bits.record(fields).map(Item::Record);
        }
    }
}

pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    at: u64,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    fn block(&mut self) -> Option<Block<'a>> {
        let (id, width) = (self.variable(8)?, self.variable(4)?);
        self.align();
        let words = self.fixed(32)?;
        let body = self.take(words * 4)?;
        Some(Block { id, width, body })
    }

    fn abbreviation(&mut self) -> Option<Vec<Field>> {
        let count = self.variable(5).filter(|&count| count <= MOST_FIELDS)?;
        (0..count).map(|_| self.field()).collect()
    }

    fn field(&mut self) -> Option<Field> {
        let is_literal = self.fixed(1)? == 1;
        if is_literal {
            return self.variable(8).map(Field::Literal);
        }
        match self.fixed(3)? {
            1 => self.variable(5).map(Field::Fixed),
            2 => self.variable(5).map(Field::Variable),
            3 => Some(Field::Array),
            4 => Some(Field::SixBitLetter),
            5 => Some(Field::Blob),
            _ => None,
        }
    }

    fn record(&mut self, fields: &[Field]) -> Option<Record<'a>> {
        let mut fields = fields.iter().copied();
        let mut record = Record {
            code: self.number(fields.next()?)?,
            operands: Vec::new(),
            blob: None,
        };
        while let Some(field) = fields.next() {
            match field {
                Field::Array => self.array(fields.next()?, &mut record.operands)?,
                Field::Blob => {
                    let size = self.variable(6)?;
                    self.align();
                    record.blob = Some(self.take(size)?);
                    self.align();
                }
                _ => record.operands.push(self.number(field)?),
            }
        }
        Some(record)
    }

    fn array(&mut self, element: Field, operands: &mut Vec<u64>) -> Option<()> {
        for _ in 0..self.variable(6)? {
            let start = self.at;
            // An element that takes no bits would let a few bytes claim any length.
            operands.push(self.number(element).filter(|_| self.at > start)?);
        }
        Some(())
    }

    fn number(&mut self, field: Field) -> Option<u64> {
        match field {
            Field::Literal(value) => Some(value),
            Field::Fixed(width) => self.fixed(width),
            Field::Variable(width) => self.variable(width),
            Field::SixBitLetter => Some(SIX_BIT_LETTERS[self.fixed(6)? as usize].into()),
            Field::Array | Field::Blob => None,
        }
    }

    fn fixed(&mut self, width: u64) -> Option<u64> {
        if width > 32 {
            return None;
        }
        let mut value = 0;
        for place in 0..width {
            let bit = self.bytes.get(usize::try_from(self.at / 8).ok()?)? >> (self.at % 8) & 1;
            value |= u64::from(bit) << place;
            self.at += 1;
        }
        Some(value)
    }

    /// A number in pieces of `width` bits, the highest of which says that another follows.
    pub fn variable(&mut self, width: u64) -> Option<u64> {
        if !(2..=32).contains(&width) {
            return None;
        }
        let mut value = 0;
        for shift in (0..64).step_by(width as usize - 1) {
            value |= self.fixed(width - 1)? << shift;
            if self.fixed(1)? == 0 {
                return Some(value);
            }
        }
        None
    }

    fn align(&mut self) {
        self.at = self.at.next_multiple_of(32);
    }

    fn take(&mut self, size: u64) -> Option<&'a [u8]> {
        let taken = self
            .bytes
            .get(usize::try_from(self.at / 8).ok()?..)?
            .get(..usize::try_from(size).ok()?)?;
        self.at += size * 8;
        Some(taken)
    }
}
