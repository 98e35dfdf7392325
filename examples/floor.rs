//! The least that any audit of ELF archives must do: map them, and hash each global name once.
//! `scripts/bench` measures ldlint against it.

use std::error::Error;
use std::fs::File;
use std::hash::BuildHasher;

use memmap2::Mmap;
use object::LittleEndian;
use object::elf::{FileHeader64, SHT_SYMTAB};
use object::read::archive::ArchiveFile;
use object::read::elf::{FileHeader, Sym};
use rayon::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Result<()> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    let hashes: Vec<u64> = paths.par_iter().map(|path| hash_archive(path)).collect::<Result<_>>()?;
    println!("{:x}", hashes.into_iter().fold(0, u64::wrapping_add));
    Ok(())
}

fn hash_archive(path: &str) -> Result<u64> {
    // SAFETY: the mapping is read-only, and the benchmark's archives do not change.
    let mapping = unsafe { Mmap::map(&File::open(path)?) }?;
    // An audit needs all its files until it ends, so it cannot unmap one early.
    let bytes: &[u8] = Box::leak(Box::new(mapping));

    let mut members: Vec<&[u8]> = Vec::new();
    for member in ArchiveFile::parse(bytes)?.members() {
        members.push(member?.data(bytes)?);
    }
    members
        .into_par_iter()
        .map(hash_object)
        .try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))
}

fn hash_object(bytes: &[u8]) -> Result<u64> {
    let sections = FileHeader64::<LittleEndian>::parse(bytes)?.sections(LittleEndian, bytes)?;
    let table = sections.symbols(LittleEndian, bytes, SHT_SYMTAB)?;
    let hasher = foldhash::fast::FixedState::default();

    let mut total: u64 = 0;
    for symbol in table.iter().filter(|symbol| !symbol.is_local()) {
        total = total.wrapping_add(hasher.hash_one(table.symbol_name(LittleEndian, symbol)?));
    }
    Ok(total)
}
