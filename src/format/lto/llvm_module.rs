//! What only the module of LLVM bitcode says, and its symbol table does not.

use foldhash::HashMap;

use super::bitstream::{Bits, Block, Item, Record};
use crate::model::words::text;

const METADATA_BLOCK: u64 = 15;
const TRIPLE: u64 = 2;

const NODE: u64 = 3;
const NAME: u64 = 4;
const NAMED_NODE: u64 = 10;
const STRINGS: u64 = 35;
/// Every other record of metadata takes the next number: these are kinds, attachments and an index.
const UNNUMBERED: [u64; 4] = [6, 36, 38, 39];

pub(super) fn triple(module: &Block) -> Option<String> {
    Some(module.records().find(|record| record.code == TRIPLE)?.text())
}

/// The words of each entry of `llvm.linker.options`, which become `LC_LINKER_OPTION` in Apple's objects.
pub(super) fn linker_options(module: &Block) -> Option<Vec<Vec<String>>> {
    let metadata = module.items().find_map(|item| match item {
        Item::Block(block) if block.id == METADATA_BLOCK => Some(block),
        _ => None,
    })?;
    let mut records = metadata.records();
    let strings = strings(&records.next().filter(|record| record.code == STRINGS)?)?;
    // The rest is mostly debug information, and long.
    if !strings
        .iter()
        .any(|string| string.starts_with(b"-l") || *string == b"-framework")
    {
        return None;
    }

    let mut nodes: HashMap<u64, Vec<u64>> = HashMap::default();
    let mut next_number = strings.len() as u64;
    let mut name = String::new();
    for record in records {
        match record.code {
            NAME => name = record.text(),
            NAMED_NODE if name == "llvm.linker.options" => {
                let entries = record.operands.iter().filter_map(|number| nodes.remove(number));
                return Some(entries.map(|node| words(&node, &strings)).collect());
            }
            code if code == NAMED_NODE || UNNUMBERED.contains(&code) => {}
            code => {
                if code == NODE {
                    nodes.insert(next_number, record.operands);
                }
                next_number += 1;
            }
        }
    }
    None
}

/// A node counts its operands from one. An option has at most a word and a value.
fn words(node: &[u64], strings: &[&[u8]]) -> Vec<String> {
    const LONGEST_WORD: usize = 1024;
    let string = |&number: &u64| strings.get(usize::try_from(number.checked_sub(1)?).ok()?);
    let words = node.iter().take(2).filter_map(string);
    words
        .filter(|word| word.len() <= LONGEST_WORD)
        .map(|word| text(word))
        .collect()
}

/// The blob has each string's length, and from an offset on their letters.
fn strings<'a>(record: &Record<'a>) -> Option<Vec<&'a [u8]>> {
    let &[count, offset] = record.operands.as_slice() else {
        return None;
    };
    let (lengths, mut letters) = record.blob?.split_at_checked(usize::try_from(offset).ok()?)?;
    let mut lengths = Bits::new(lengths);

    let mut strings = Vec::new();
    for _ in 0..count {
        let (string, rest) = letters.split_at_checked(usize::try_from(lengths.variable(6)?).ok()?)?;
        strings.push(string);
        letters = rest;
    }
    Some(strings)
}
