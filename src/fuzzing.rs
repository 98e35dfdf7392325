//! The parsers, as targets for the fuzzer in `fuzz/`. A new one needs a function and a line in [`TARGETS`].

use std::hint::black_box;
use std::path::Path;

use crate::format::{self, Query};
use crate::input::response::{self, Quoting};
use crate::input::{self, Part, Signature, Store, script, text};
use crate::model::{Name, Sketch, Target};

/// Feeds bytes to one parser. It fails by a panic, by taking too long, or by taking too much memory.
pub type Parser = fn(&[u8]);

/// Each target's name, with its parser.
pub const TARGETS: &[(&str, Parser)] = &[
    ("archive", archive),
    ("elf", |bytes| object_of(&[Signature::Elf], bytes)),
    ("coff", |bytes| object_of(&[Signature::Coff, Signature::CoffImport, Signature::MsvcIr, Signature::Pe], bytes)),
    ("macho", |bytes| object_of(&[Signature::MachO], bytes)),
    ("bitcode", |bytes| object_of(&[Signature::Bitcode], bytes)),
    ("tbd", |bytes| object_of(&[Signature::Tbd], bytes)),
    ("script", |bytes| drop(black_box(script::parse(bytes)))),
    ("response", response),
    ("name", name),
];

fn archive(bytes: &[u8]) {
    let store = Store::sealed();
    black_box(input::index_names(bytes));
    for part in input::unpack(&store, Path::new("fuzz.a"), bytes).unwrap_or_default() {
        if let Part::Archive(listing) = part {
            let mut positions = listing.index.iter().flatten().filter_map(|&(_, member)| member);
            assert!(positions.all(|at| at < listing.members.len()));
        }
    }
}

fn object_of(signatures: &[Signature], bytes: &[u8]) {
    if !signatures.contains(&Signature::of(bytes)) {
        return;
    }
    let wanted = [&b"area"[..]].into_iter().collect();
    black_box([Query::Sample, Query::Among(&wanted)].map(|query| format::probe(bytes, query)));
    for unit in format::read(&Store::sealed(), bytes).unwrap_or_default() {
        black_box((format::layout(&unit), format::environment(&unit), format::float_abi(&unit)));
    }
}

fn response(bytes: &[u8]) {
    let text = text::normalise(bytes);
    for quoting in [Quoting::Gnu, Quoting::Windows] {
        assert!(response::split(&text, quoting).concat().len() <= text.len());
    }
}

fn name(bytes: &[u8]) {
    for triple in ["x86_64-linux-gnu", "i686-pc-windows-msvc"] {
        let name = Name::new(bytes, Target::from_triple(triple));
        black_box((name.source(), name.convention(), name.is_compiler_made(), Sketch::of(name)));
        black_box(name.cpp().map(|cpp| (cpp.may_be_member(), cpp.without_abi())));
    }
}
