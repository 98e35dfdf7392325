//! The outer layer of LLVM bitcode: a row of blocks, each of which states its length.

const MAGIC: &[u8] = b"BC\xc0\xde";
const WRAPPER_MAGIC: &[u8] = b"\xde\xc0\x17\x0b";
const TOP_LEVEL_WIDTH: u64 = 2;
const ENTER_BLOCK: u64 = 1;
const DEFINE_ABBREVIATION: u64 = 2;
const FIRST_ABBREVIATION: u64 = 4;
const BLOB_ENCODING: u64 = 5;

pub(super) struct Block<'a> {
    pub id: u64,
    /// The bits that the code of each record takes.
    width: u64,
    body: &'a [u8],
}

/// None where the stream is cut short or garbled.
pub(super) fn blocks(bytes: &[u8]) -> Option<Vec<Block<'_>>> {
    let mut bits = Bits {
        bytes: unwrapped(bytes)?.strip_prefix(MAGIC)?,
        at: 0,
    };
    let mut blocks = Vec::new();
    // What follows the last block is an archive's padding.
    while bits.fixed(TOP_LEVEL_WIDTH) == Some(ENTER_BLOCK) {
        let (id, width) = (bits.variable(8)?, bits.variable(4)?);
        bits.align();
        let words = bits.fixed(32)?;
        blocks.push(Block {
            id,
            width,
            body: bits.take(words * 4)?,
        });
    }
    Some(blocks)
}

/// Apple's targets put a header before the stream, with its offset and size.
fn unwrapped(bytes: &[u8]) -> Option<&[u8]> {
    if !bytes.starts_with(WRAPPER_MAGIC) {
        return Some(bytes);
    }
    let mut header = Bits {
        bytes: bytes.get(8..)?,
        at: 0,
    };
    let (offset, size) = (header.fixed(32)?, header.fixed(32)?);
    Bits { bytes, at: offset * 8 }.take(size)
}

impl<'a> Block<'a> {
    /// The bytes of a block that defines the form "a code and a blob", and has one record of it.
    pub fn blob(&self) -> Option<&'a [u8]> {
        let mut bits = Bits {
            bytes: self.body,
            at: 0,
        };
        let (definition, operands) = (bits.fixed(self.width)?, bits.variable(5)?);
        let (first_is_literal, _code) = (bits.fixed(1)?, bits.variable(8)?);
        let (second_is_literal, encoding) = (bits.fixed(1)?, bits.fixed(3)?);
        let form = [
            definition,
            operands,
            first_is_literal,
            second_is_literal,
            encoding,
            bits.fixed(self.width)?,
        ];
        let size = bits
            .variable(6)
            .filter(|_| form == [DEFINE_ABBREVIATION, 2, 1, 0, BLOB_ENCODING, FIRST_ABBREVIATION])?;
        bits.align();
        bits.take(size)
    }
}

struct Bits<'a> {
    bytes: &'a [u8],
    at: u64,
}

impl<'a> Bits<'a> {
    fn fixed(&mut self, width: u64) -> Option<u64> {
        (0..width).try_fold(0, |value, place| {
            let bit = self.bytes.get(usize::try_from(self.at / 8).ok()?)? >> (self.at % 8) & 1;
            self.at += 1;
            (place < 32).then(|| value | u64::from(bit) << place)
        })
    }

    /// A number in pieces of `width` bits, the highest of which says that another follows.
    fn variable(&mut self, width: u64) -> Option<u64> {
        let mut value = 0;
        for shift in (0..32).step_by(width as usize - 1) {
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
